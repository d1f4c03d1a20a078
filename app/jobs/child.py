"""The process that runs one job. A new one each time keeps the worker's memory flat."""

import importlib
import logging
import multiprocessing
import os
import signal
import sys
import threading
from contextlib import suppress

from app._collector import collect_less_often
from app.db import Database
from app.errors import Refusal, Unavailable
from app.jobs.queue import Job, LeaseLost, RunningJob
from app.logs import configure_logging
from app.timekeeping.agreement import follow

_log = logging.getLogger(__name__)
# An exit status: the job is unfinished, through no fault of its own.
DATABASE_AWAY = 75
# Each has `run(job: RunningJob)`. They are imported only here, since they bring in JAX.
_MODULES = {
    "refresh": "app.models.refresh_job",
    "report": "app.validation.report_job",
    "unit_fit": "app.tuning.proposing",
}


def exit_with_parent() -> None:
    """For a spawned process: never outlive the parent, even one that was killed."""
    parent = multiprocessing.parent_process()

    def watch() -> None:
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def run_job(database_url: str, job: Job) -> None:
    exit_with_parent()
    collect_less_often()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the worker decides what Ctrl-C means
    if hasattr(os, "nice"):
        os.nice(10)  # alerts on the same machine come first
    configure_logging()
    running = RunningJob(Database(database_url), job)
    follow(running.db)
    try:
        with suppress(LeaseLost):
            _attempt(running)
    except Unavailable:
        sys.exit(DATABASE_AWAY)


def _attempt(running: RunningJob) -> None:
    try:
        importlib.import_module(_MODULES[running.job.kind]).run(running)
    except (LeaseLost, Unavailable):
        raise
    except Exception as error:
        if not isinstance(error, Refusal):
            _log.exception("job %s failed", running.job.id)
        with running.db.write() as tx:
            running.finish(tx, error=str(error) or type(error).__name__)
