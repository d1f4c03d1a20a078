"""A patient's sessions, each with its counts."""

from collections import defaultdict

from pydantic import BaseModel, Field
from sqlalchemy import func, select

from app.access.caller import Caller
from app.db import Transaction
from app.http.fields import TimeOut
from app.http.paging import Page, Pager
from app.sessions.tables import episodes, sessions
from inference.onsets import Behavior


class CountedSession(BaseModel):
    id: str
    patient_id: str
    ward: str
    started_at: TimeOut
    start_known: bool
    ended_at: TimeOut | None
    abandoned: bool
    observer: str | None
    void: bool
    episodes: int
    by_behavior: dict[Behavior, int] = Field(description="The episodes of each class that has any.")


def list_sessions(tx: Transaction, caller: Caller, patient_id: str, paging: Pager) -> Page[CountedSession]:
    query = sessions.select().filter_by(patient_id=patient_id, second=False)
    query = query.where(caller.ward_filter(sessions.c.ward))
    rows, cursor = paging.fetch(tx, query, sessions.c.started_at, sessions.c.key, descending=True)
    groups = (episodes.c.session_key, episodes.c.behavior)
    tally = select(*groups, func.count()).filter_by(retracted_at=None).group_by(*groups)
    counts: dict[int, dict[Behavior, int]] = defaultdict(dict)
    for key, behavior, count in tx.execute(tally.where(episodes.c.session_key.in_([r.key for r in rows]))):
        counts[key][behavior] = count
    items = [
        CountedSession(
            **row._mapping,
            void=row.voided_at is not None,
            episodes=sum(counts[row.key].values()),
            by_behavior=counts[row.key],
        )
        for row in rows
    ]
    return Page(items=items, next=cursor)
