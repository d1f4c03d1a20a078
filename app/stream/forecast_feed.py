"""Finds the `session` and `forecast` messages that a ward's subscribers have not had yet."""

import json
from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple

from app.alerts.policies import ward_policies
from app.clock import SECOND
from app.models.registry import active_model_id
from app.services import Services
from app.sessions import store
from app.sessions.schemas import SessionOut
from app.sessions.tables import sessions

# Risk decays without any episode, so a forecast is sent again at this age.
_REFRESH_AFTER = 5 * SECOND


class _Sent(NamedTuple):
    session: object = None
    basis: object = None
    at: int = 0


class ForecastFeed:
    def __init__(self, services: Services, ward: str) -> None:
        self._services = services
        self._ward = ward
        self._sent: dict[str, _Sent] = {}

    def news(self, resend: Iterable[str]) -> list[tuple[Hashable, str]]:
        """`resend` names the sessions in new subscribers' snapshots, which may have changed since."""
        self._sent |= dict.fromkeys(resend, _Sent())
        sent = dict(self._sent)
        messages = list(self._messages(sent))
        self._sent = sent
        return messages

    def _messages(self, sent: dict[str, _Sent]) -> Iterator[tuple[Hashable, str]]:
        outlooks = []
        with self._services.db.read() as tx:
            model_id, policy_of = active_model_id(tx), ward_policies(tx, self._ward)
            current = store.open_sessions(tx, self._ward)
            gone = sent.keys() - {session.id for session in current}
            ended = (
                {s.id: s for s in store.find(tx, sessions.c.id.in_(gone), sessions.c.ward == self._ward)}
                if gone
                else {}
            )
            for session in current:
                before, stale_after = (
                    sent.get(session.id, _Sent()),
                    policy_of(session.patient_id).stale_after_ms,
                )
                facts = (session.last_contact_at, session.in_episode)
                basis = (model_id, session.revision, tx.now - session.observed_until >= stale_after)
                due = basis != before.basis or tx.now - before.at >= _REFRESH_AFTER
                sent[session.id] = _Sent(facts, basis, tx.now if due else before.at)
                if facts != before.session:
                    yield _message("session", session.id, SessionOut.of(session).model_dump_json())
                if due:
                    outlooks.append(self._services.forecaster.outlook(tx, session, model_id, stale_after))
        for session_id in gone:
            del sent[session_id]
            last = ended.get(session_id)  # or it was erased
            yield _message("session", session_id, SessionOut.of(last).model_dump_json() if last else "null")
        for outlook in outlooks:
            yield _message("forecast", outlook.session.id, outlook.standard_forecast.model_dump_json())


def _message(kind: str, session_id: str, payload: str) -> tuple[Hashable, str]:
    return (kind, session_id), f'{{"type":"{kind}","session_id":{json.dumps(session_id)},"{kind}":{payload}}}'
