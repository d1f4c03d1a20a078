"""Judges a session after a recorder's request, and gathers what the recorder is told."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from app.access.caller import Caller
from app.alerts.monitor import Judgement, reconsider
from app.alerts.policies import model_and_policy, outlook_under
from app.db import Transaction
from app.errors import Unavailable
from app.forecasts.outlook import Outlook
from app.services import Services
from app.sessions import client_clock, store
from app.sessions.access import left_behind
from app.sessions.store import Session
from app.sessions.tables import sessions

_CATCH_UP_WAIT_S = 1


def judge_for(
    tx: Transaction,
    services: Services,
    caller: Caller,
    session: Session,
    taken_back: bool = False,
    *,
    in_a_hurry: bool = False,
) -> Callable[[], dict[str, Any]]:
    """Returns the fields of a `Standing`, to be computed after the commit.

    `in_a_hurry` answers with a forecast that is `catching_up`, as others are queueing behind the request.
    """
    client_clock.note_arrival(tx, caller, session)
    warning = _trouble(services) or client_clock.warning(tx, caller, session)
    judgement = Judgement(tx, services, session)
    if taken_back:
        judgement.withdraw_if_groundless()
    outlook, alerts = judgement.finish().outlook, judgement.alerts
    if taken_back and not session.is_open:
        reconsider(tx, services, session.patient_id)
    if left_behind(caller, session):
        then = max(session.transferred_at or 0, session.started_at)
        outlook = replace(services.forecaster.outlook(tx, session, outlook.model.ref.id, 0, then), stale=True)
        return lambda: {"forecast": outlook.standard_forecast, "alert": None}
    fields: dict[str, Any] = {"alert": alerts.get("risk"), "help": alerts.get("help"), "warning": warning}
    fields |= {"revision": session.revision}
    if in_a_hurry:
        return lambda: fields | {"forecast": outlook.standard_forecast}
    return lambda: fields | {"forecast": _caught_up(services, outlook).standard_forecast}


def _trouble(services: Services) -> str | None:
    """A nearly full disk can take a heartbeat and refuse an onset."""
    trouble = services.db.writes.trouble
    return trouble and f"Entries may not get through, because {trouble}."


def _caught_up(services: Services, outlook: Outlook) -> Outlook:
    """The entry is stored and judged by now, so its answer can afford a moment's wait."""
    key, catch_up = outlook.session.key, services.forecaster.catch_up
    if outlook.catching_up and catch_up.request(key, outlook.model).wait(_CATCH_UP_WAIT_S):
        with suppress(Unavailable), services.db.read() as tx:
            for session in store.find(tx, sessions.c.key == key):
                return outlook_under(tx, services.forecaster, session, *model_and_policy(tx, session))
    return outlook
