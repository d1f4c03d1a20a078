"""The offline worker: takes jobs from the database and runs each in a child process."""

import logging
import multiprocessing
import signal
import threading
import time
import uuid
from contextlib import suppress
from multiprocessing.process import BaseProcess

from app.background import Loop
from app.clock import DAY, SECOND
from app.db import Database
from app.errors import Unavailable
from app.jobs import queue
from app.jobs.child import DATABASE_AWAY, exit_with_parent, run_job
from app.jobs.queue import LeaseLost, RunningJob
from app.jobs.tables import workers
from app.logs import configure_logging
from app.models.schedule import start_if_due
from app.operations.housekeeping import keep_house
from app.settings import Settings
from app.timekeeping.agreement import follow

_log = logging.getLogger(__name__)
_POLL_S = 0.5
_CHORES_EVERY_S = 30
_SIGN_OF_LIFE_S = 5
# JAX deadlocks after a fork.
_SPAWN = multiprocessing.get_context("spawn")


class Worker:
    def __init__(self, db: Database, settings: Settings) -> None:
        self._db = db
        self._settings = settings
        self._id = str(uuid.uuid4())
        self._lease = round(settings.job_lease_s * SECOND)
        self._stopping = threading.Event()
        self._seen_at = float("-inf")

    def run(self) -> None:
        """Until SIGINT or SIGTERM, which hands a running job back to the queue."""
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: self._stopping.set())
        _log.info("worker started")
        # In a thread, so that neither a long fit nor a long backup holds the other up.
        housekeeping = Loop("housekeeping", lambda: keep_house(self._db, self._settings), _CHORES_EVERY_S)
        housekeeping.wake()
        housekeeping.start()
        while not self._stopping.is_set():
            with suppress(Unavailable):
                self._show_life()
                start_if_due(self._db)
                if job := queue.claim(self._db, self._lease):
                    self._supervise(job)
            time.sleep(_POLL_S)
        housekeeping.stop()
        with suppress(Unavailable), self._db.write() as tx:
            tx.execute(workers.delete().filter_by(id=self._id))

    def _supervise(self, running: RunningJob) -> None:
        _log.info("job %s started", running.job.id)
        child = _SPAWN.Process(target=run_job, args=(self._settings.database_url, running.job))
        child.start()
        try:
            with suppress(LeaseLost):
                self._hold_lease(running, child)
                child.kill()
                child.join()
                self._hand_back(running, self._stopping.is_set() or child.exitcode == DATABASE_AWAY)
        finally:
            child.kill()
            child.join()
        _log.info("job %s stopped", running.job.id)

    def _hand_back(self, running: RunningJob, blameless: bool) -> None:
        """Does nothing if the child finished the job. An outage is waited out, or it costs an attempt."""
        while True:
            with suppress(Unavailable):
                with self._db.write() as tx:
                    running.hand_back(tx, on_purpose=blameless)
                return
            if self._stopping.wait(_POLL_S):
                return

    def _hold_lease(self, running: RunningJob, child: BaseProcess) -> None:
        while child.is_alive() and not self._stopping.is_set():
            child.join(min(2, self._settings.job_lease_s / 4))
            with suppress(Unavailable):
                self._show_life()
                with self._db.write() as tx:
                    running.renew(tx, self._lease)

    def _show_life(self) -> None:
        if time.monotonic() - self._seen_at < _SIGN_OF_LIFE_S:
            return
        follow(self._db)
        with self._db.write() as tx:
            tx.execute(
                workers.delete().where((workers.c.id == self._id) | (workers.c.seen_at < tx.now - DAY))
            )
            tx.execute(workers.insert().values(id=self._id, seen_at=tx.now))
        self._seen_at = time.monotonic()


class SupervisedWorker:
    """The worker process that `wardcast serve` keeps running."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._process: BaseProcess | None = None

    def keep_alive(self) -> None:
        if self._process is not None:
            if self._process.is_alive():
                return
            _log.warning("the worker exited with status %s: starting another", self._process.exitcode)
        self._process = _SPAWN.Process(target=_run_supervised, args=(self._settings,))
        self._process.start()

    def stop(self) -> None:
        if self._process is not None:
            self._process.terminate()
            self._process.join(10)
            self._process.kill()


def _run_supervised(settings: Settings) -> None:
    exit_with_parent()
    configure_logging()
    Worker(Database(settings.database_url), settings).run()
