"""Why Apprise failed. It says so only in its log, among keys and the receiver's own words."""

import logging
import re
import threading

_CAUSES = {
    r"error=(\d{3,5})\b": r"the service answered \1",
    r"Connection refused": "cannot reach the service: the connection was refused",
    r"not known|name resolution|Failed to resolve": "cannot reach the service: its name is not known",
    r"CERTIFICATE_VERIFY_FAILED": "cannot reach the service: its certificate is not trusted",
    r"\((53[045]), b": r"the mail server refused the login (\1)",
    r"(?:\(|was refused: )([45]\d\d),? b": r"the mail server answered \1",
    r"(?i)connection error": "cannot reach the service",
}
_this_thread = threading.local()


def take_over_the_log() -> None:
    """Nothing that Apprise logs goes any further."""
    log = logging.getLogger("apprise")
    log.setLevel(logging.DEBUG)
    log.addFilter(_keep_complaint)


def _keep_complaint(record: logging.LogRecord) -> bool:
    if record.levelno >= logging.WARNING or str(record.msg).startswith("Socket Exception"):
        _this_thread.log = f"{getattr(_this_thread, 'log', '')[-2000:]}\n{record.getMessage()}"
    return False


def cause() -> str:
    """Of the failure on this thread, which made only one attempt."""
    for pattern, words in _CAUSES.items():
        if match := re.search(pattern, getattr(_this_thread, "log", "")):
            return match.expand(words)
    return "the service did not accept the message"
