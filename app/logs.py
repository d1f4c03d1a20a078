"""One JSON object a line on standard error, without patient ids, session ids or tokens.

Nothing can tell an id from other text, so text that may quote data is left out: the messages of
exceptions, warnings and libraries. Their types and places in the code are kept. The service's own log
calls take only its own values, such as a job's id.
"""

import json
import logging
import sys
import threading
import traceback
import warnings
from pathlib import Path
from typing import Any

from app.clock import SECOND, rfc3339

_log = logging.getLogger(__name__)
# Codes that name the cause of a failure without quoting data.
_ERROR_CODES = ("errno", "sqlstate", "sqlite_errorname")
_MOST_CAUSES = 5


def configure_logging() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonFormatter())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.getLogger("app").setLevel(logging.INFO)
    logging.raiseExceptions = False  # or a faulty log call prints its arguments
    sys.excepthook = lambda _kind, error, _trace: _log_uncaught(error)
    threading.excepthook = lambda failure: _log_uncaught(failure.exc_value)
    sys.unraisablehook = lambda failure: _log_uncaught(failure.exc_value)
    warnings.showwarning = _log_warning


class _JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry: dict[str, Any] = {
            "time": rfc3339(round(record.created * SECOND)),
            "level": record.levelname.lower(),
            "logger": record.name,
            "process": record.process,
            "message": _message(record),
        }
        if record.exc_info and record.exc_info[1] is not None:
            entry["error"] = _describe(record.exc_info[1], _MOST_CAUSES)
        return json.dumps(entry)


def _message(record: logging.LogRecord) -> str:
    if record.name.partition(".")[0] == "app":
        return record.getMessage()
    if record.name == "uvicorn.error":  # its first lines are fixed text, and paths come as arguments
        return str(record.msg).partition("\n")[0]
    return f"a library's message, from {_place(record.pathname, record.lineno)}"


def _describe(error: BaseException, depth: int) -> dict[str, Any]:
    frames = traceback.walk_tb(error.__traceback__)
    described: dict[str, Any] = {
        "type": f"{type(error).__module__}.{type(error).__qualname__}".removeprefix("builtins."),
        **{name: code for name in _ERROR_CODES if isinstance(code := getattr(error, name, None), int | str)},
        "stack": [f"{_place(f.f_code.co_filename, line)} in {f.f_code.co_name}" for f, line in frames],
    }
    causes = list(error.exceptions[:_MOST_CAUSES]) if isinstance(error, BaseExceptionGroup) else []
    if not causes and (cause := error.__cause__ or error.__context__):
        causes = [cause]
    if causes and depth:
        described["causes"] = [_describe(cause, depth - 1) for cause in causes]
    return described


def _place(file: str, line: int) -> str:
    return f"{'/'.join(Path(file).parts[-3:])}:{line}"


def _log_uncaught(error: BaseException | None) -> None:
    _log.critical("uncaught exception", exc_info=error)


def _log_warning(
    message: Warning | str,
    category: type[Warning],
    filename: str,
    lineno: int,
    file: object = None,
    line: str | None = None,
) -> None:
    _log.warning("%s at %s", category.__name__, _place(filename, lineno))
