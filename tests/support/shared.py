"""Data sets that are not part of the repository."""

import os
from pathlib import Path

import pytest


def shared_path(relative):
    root = os.environ.get("WARDCAST_TEST_DATA")
    if not root:
        pytest.skip("WARDCAST_TEST_DATA does not name the folder of reference data sets")
    return Path(root).resolve() / relative
