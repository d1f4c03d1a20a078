"""The patients that a ward has observed."""

from pydantic import BaseModel
from sqlalchemy import case, func, select

from app.db import Transaction
from app.http.fields import TimeOut
from app.http.paging import Page, Pager
from app.sessions.tables import COUNTED, sessions


class Patient(BaseModel):
    patient_id: str
    open_session_id: str | None
    sessions: int
    last_started_at: TimeOut | None


def list_patients(tx: Transaction, ward: str, paging: Pager) -> Page[Patient]:
    """Those with the most recently added session come first."""
    patients = (
        select(
            sessions.c.patient_id,
            func.max(case((sessions.c.ended_at.is_(None), sessions.c.id))).label("open_session_id"),
            func.count().label("sessions"),
            func.max(case((sessions.c.start_known, sessions.c.started_at))).label("last_started_at"),
            func.max(sessions.c.key).label("last_key"),
        )
        .where(sessions.c.ward == ward, COUNTED)
        .group_by(sessions.c.patient_id)
        .subquery()
    )
    rows, cursor = paging.fetch(tx, patients.select(), patients.c.last_key, descending=True)
    return Page(items=[Patient(**row._mapping) for row in rows], next=cursor)
