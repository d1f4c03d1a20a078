"""Logging."""

import logging


def configure_logging() -> None:
    logging.basicConfig(level=logging.WARNING)
    logging.getLogger("app").setLevel(logging.INFO)
