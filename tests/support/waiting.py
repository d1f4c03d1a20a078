import os
import time

import pytest


def wait_for(condition, seconds=60, sleep=time.sleep):
    """The first true value of `condition()`. The limit only keeps a broken test from hanging."""
    started = time.monotonic()
    while not (value := condition()):
        waited = time.monotonic() - started
        assert waited < seconds, "the condition never held"
        sleep(min(0.01 + waited / 10, 0.5))  # asking often would take a core from what is awaited
    return value


def missing(what):
    """A missing program skips a test on a developer's machine, and fails it in CI."""
    if os.environ.get("CI"):
        pytest.fail(f"{what} is missing")
    pytest.skip(f"{what} is missing")
