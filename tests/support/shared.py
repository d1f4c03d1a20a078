"""Data sets that are not part of the repository."""

import os
from pathlib import Path

import pytest

from tests.support.waiting import missing

_BESIDE_THE_CHECKOUT = Path(__file__).parents[3] / "shared"


def shared_path(relative):
    """Without the folder a test is skipped. With it, a missing file must not let CI pass unnoticed."""
    named = os.environ.get("WARDCAST_TEST_DATA")
    if not named and not _BESIDE_THE_CHECKOUT.is_dir():
        pytest.skip("WARDCAST_TEST_DATA does not name the folder of reference data sets")
    path = Path(named or _BESIDE_THE_CHECKOUT).resolve() / relative
    if not path.exists():
        missing(path)
    return path
