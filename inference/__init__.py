"""The mathematics of Wardcast: no database, no web and no clock. Times are minutes.

The names below are the interface that docs/python.md describes.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from inference.interface import Model, fit, forecast, log_likelihood, published, session, simulate
else:
    # Every module of the package passes through here, so the interface is loaded only when it is used.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'inference' has no attribute {name!r}")
        from inference import interface

        return getattr(interface, name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = ["Model", "fit", "forecast", "log_likelihood", "published", "session", "simulate"]
