"""ArviZ, without the notice about its next version that it prints on import."""

import tempfile
import warnings

import platformdirs

with warnings.catch_warnings():
    warnings.filterwarnings("ignore", r"\s*ArviZ is undergoing", FutureWarning)
    try:
        import arviz as az
    except OSError:
        from unittest.mock import patch

        # It notes the date of that notice in the user's cache, which a service's account may not have.
        with (
            tempfile.TemporaryDirectory() as cache,
            patch.object(platformdirs, "user_cache_dir", lambda *_: cache),
        ):
            import arviz as az

__all__ = ["az"]
