"""A leased queue. A job whose lease runs out, because its worker died, is taken up by another."""

import time
import uuid
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, Literal

from pydantic import BaseModel, Field, computed_field
from sqlalchemy import and_, func, or_, select

from app.audit import log
from app.clock import SECOND
from app.db import Database, Transaction
from app.errors import NotFound, Unavailable
from app.http.fields import TimeOut
from app.jobs.tables import jobs, workers

_MAX_ATTEMPTS = 5
_WORKER_GONE_AFTER = 30 * SECOND


class Job(BaseModel):
    id: str
    kind: str
    params: dict[str, Any]
    state: Literal["queued", "running", "succeeded", "failed"]
    progress: float = Field(description="From 0 to 1.")
    attempts: int
    created_at: TimeOut
    created_by: str
    finished_at: TimeOut | None
    model_id: str | None
    activated: bool
    result: dict[str, Any] | None
    error: str | None

    @computed_field  # type: ignore[prop-decorator]
    @property
    def reason(self) -> str | None:
        """Why a finished refresh did or did not activate its model."""
        reason: str | None = (self.result or {}).get("reason", self.error)
        return reason


class LeaseLost(Exception):
    """Another worker has the job now, so this attempt must store nothing."""


def enqueue(tx: Transaction, actor: log.Actor, kind: str, params: Mapping[str, Any]) -> Job:
    new = {"id": str(uuid.uuid4()), "kind": kind, "params": params, "state": "queued"}
    row = tx.execute(
        jobs.insert().values(**new, created_at=tx.now, created_by=actor.name).returning(jobs)
    ).one()
    log.record(tx, actor, f"job.{kind}_queued", subject=row.id, detail=params)
    return Job(**row._mapping)


def get_job(tx: Transaction, job_id: str) -> Job:
    row = tx.execute(jobs.select().filter_by(id=job_id)).first()
    if row is None:
        raise NotFound(f"there is no job {job_id!r}")
    return Job(**row._mapping)


def workers_alive(tx: Transaction) -> int:
    return tx.execute(
        select(func.count()).where(workers.c.seen_at > tx.now - _WORKER_GONE_AFTER)
    ).scalar_one()


def claim(db: Database, lease: int) -> "RunningJob | None":
    with db.write() as tx:
        free = or_(jobs.c.state == "queued", and_(jobs.c.state == "running", jobs.c.leased_until < tx.now))
        row = tx.execute(
            jobs.select().where(free).order_by(jobs.c.key).limit(1).with_for_update(skip_locked=True)
        ).first()
        if row is None:
            return None
        this_job = jobs.update().filter_by(key=row.key)
        if row.attempts >= _MAX_ATTEMPTS:
            error = f"its worker died in each of {row.attempts} attempts, perhaps from lack of memory"
            tx.execute(this_job.values(state="failed", error=error, finished_at=tx.now))
            return None
        tx.execute(
            this_job.values(
                state="running", progress=0, attempts=row.attempts + 1, leased_until=tx.now + lease
            )
        )
        return RunningJob(db, get_job(tx, row.id))


class RunningJob:
    """One attempt at a job. Its writes count only while no later attempt has begun."""

    def __init__(self, db: Database, job: Job) -> None:
        self.db = db
        self.job = job
        self.params = job.params
        self.actor = log.Actor(job.created_by)
        self._reported_at = 0.0

    def report(self, progress: float) -> None:
        if time.monotonic() - self._reported_at < 0.5:
            return
        self._reported_at = time.monotonic()
        with suppress(Unavailable, LeaseLost), self.db.write() as tx:
            self._update(tx, progress=min(float(progress), 0.99))

    def renew(self, tx: Transaction, lease: int) -> None:
        self._update(tx, leased_until=tx.now + lease)

    def hand_back(self, tx: Transaction, on_purpose: bool) -> None:
        """Call it once the attempt's process is dead. One given up on purpose is not counted."""
        self._update(tx, state="queued", progress=0, attempts=self.job.attempts - on_purpose)

    def finish(
        self,
        tx: Transaction,
        *,
        error: str | None = None,
        model_id: str | None = None,
        activated: bool = False,
        result: Mapping[str, Any] | None = None,
    ) -> None:
        """Call it in the transaction that stores the job's results, so that they are stored once."""
        outcome = {"model_id": model_id, "activated": activated, "result": result, "error": error}
        self._update(tx, state="failed" if error else "succeeded", progress=1, finished_at=tx.now, **outcome)

    def _update(self, tx: Transaction, **values: object) -> None:
        ours = jobs.update().filter_by(id=self.job.id, attempts=self.job.attempts, state="running")
        if not tx.execute(ours.values(values)).rowcount:
            raise LeaseLost
