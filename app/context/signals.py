"""Stored context in the form that the mathematics takes, and what a change to it outdates."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from sqlalchemy import Row, bindparam, select

from app.clock import MINUTE
from app.context.reading import NOT_RETRACTED
from app.context.tables import context_entries
from app.db import Transaction
from app.prepared import Prepared
from app.sessions import store
from app.sessions.store import MAX_DURATION, Session
from app.sessions.tables import COUNTED, sessions
from inference.context import CUE_LOOKBACK_MS, Kind, Signal

# An entry that comes later than this makes every replica replay the session.
TIMELY_WITHIN = MINUTE

_OWN = select(*context_entries.c["key", "at", "name", "ended_at", "value"]).where(
    context_entries.c.patient_id == bindparam("patient"), NOT_RETRACTED
)
_IN_SPAN = _OWN.where(context_entries.c.at.between(bindparam("since"), bindparam("until")))
_BETWEEN = _IN_SPAN.where(context_entries.c.name.in_(bindparam("names", expanding=True)))
_ADDED = Prepared(_IN_SPAN.where(context_entries.c.key > bindparam("after_key")))
_REVISE = (
    sessions.update()
    .where(sessions.c.patient_id == bindparam("patient"), sessions.c.ended_at.is_(None), COUNTED)
    .values(revision=sessions.c.revision + 1)
)
_REVISE_IN_ORDER = Prepared(_REVISE)
_LATEST_BEFORE = (
    _OWN.where(context_entries.c.name == bindparam("name"), context_entries.c.at < bindparam("since"))
    .order_by(context_entries.c.at.desc(), context_entries.c.key.desc())
    .limit(1)
)


class Signals(NamedTuple):
    """In the order of time. A patient's entries are stored under their lock, so keys only rise."""

    found: list[Signal]
    last_key: int = 0


def signals_of(tx: Transaction, session: Session, kinds: Mapping[str, Kind]) -> Signals:
    """With the cues shortly before the session, and the states and levels that held at its start."""
    if not (kinds and session.start_known and session.counts):
        return Signals([])
    cues = [name for name, kind in kinds.items() if kind == "cue"]
    lasting = [name for name in kinds if name not in cues]
    rows = _between(tx, session, cues, session.started_at - CUE_LOOKBACK_MS)
    rows += _between(tx, session, lasting, session.started_at)
    for name in lasting:
        rows += tx.execute(
            _LATEST_BEFORE, {"patient": session.patient_id, "name": name, "since": session.started_at}
        )
    return _in_order(rows, session)


def signals_added(
    tx: Transaction, session: Session, kinds: Mapping[str, Kind], after_key: int, since: int
) -> Signals:
    if not (kinds and session.counts):
        return Signals([], after_key)
    rows = tx.run(_ADDED, _span(tx, session, since) | {"after_key": after_key})
    return _in_order([row for row in rows if row.name in kinds], session, after_key)


def context_changed(tx: Transaction, patient_id: str, since: int, only_added: bool = False) -> None:
    """A cue, state or level differs from `since` on. The caller has locked the patient."""
    store.outdate(tx, patient_id, since + 1)
    if only_added and since >= tx.now - TIMELY_WITHIN:
        tx.run(_REVISE_IN_ORDER, {"patient": patient_id})
        return
    next_check_at = {} if only_added else {"next_check_at": tx.now}
    replay = _REVISE.values(rewritten_revision=sessions.c.revision + 1, **next_check_at)
    tx.execute(replay, {"patient": patient_id})


def _between(tx: Transaction, session: Session, names: list[str], since: int) -> list[Row[*tuple[Any, ...]]]:
    return list(tx.execute(_BETWEEN, _span(tx, session, since) | {"names": names})) if names else []


def _span(tx: Transaction, session: Session, since: int) -> dict[str, Any]:
    goes_on = session.ended_at is None or session.cut_off
    until = max(session.started_at + MAX_DURATION, tx.now) if goes_on else session.ended_at
    return {"patient": session.patient_id, "since": since, "until": until}


def _in_order(rows: list[Row[*tuple[Any, ...]]], session: Session, last_key: int = 0) -> Signals:
    start = session.started_at
    found = [
        Signal(row.at - start, row.name, None if row.ended_at is None else row.ended_at - start, row.value)
        for row in sorted(rows, key=lambda row: (row.at, row.key))
    ]
    return Signals(found, max((row.key for row in rows), default=last_key))
