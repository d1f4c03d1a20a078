"""What every forked command finds loaded: the libraries, and the part of Wardcast that all commands load."""

import gc
import importlib
import warnings

from app import cli

_LIBRARIES = "arviz fastapi httpx numba openpyxl psycopg pytest sklearn.linear_model sklearn.metrics uvicorn"

gc.disable()
cli._build()
with warnings.catch_warnings(action="ignore", category=FutureWarning):
    for library in _LIBRARIES.split():
        importlib.import_module(library)
gc.freeze()
gc.enable()
