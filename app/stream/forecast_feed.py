"""Finds the `session` and `forecast` messages that subscribers have not had yet."""

import json
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from pydantic import BaseModel

from app.alerts.policies import basis_under, policies_in_force, recent_outlook_under
from app.db import Transaction
from app.forecasts.outlook import Outlook
from app.forecasts.recent import FORECAST_LASTS
from app.models.registry import active_model_id
from app.services import Services
from app.sessions import store
from app.sessions.history import read_last_changes
from app.sessions.schemas import SessionOut
from app.sessions.store import Session
from app.sessions.tables import sessions


class _Sent(NamedTuple):
    ward: str
    facts: object = None
    basis: object = None
    made_at: int = 0
    revision: int = 0
    contact: int | None = None


@dataclass
class WardNews:
    sessions: dict[str, Session | None] = field(default_factory=dict)  # None if erased or transferred
    outlooks: list[Outlook] = field(default_factory=list)

    def messages(self, give_way: Callable[[], None] = lambda: None) -> list[tuple[Hashable, str]]:
        """Each with its topic. This computes the forecasts, so it runs after the transaction."""
        changed = [
            _message("session", id, SessionOut.of(s) if s else None) for id, s in self.sessions.items()
        ]
        for outlook in self.outlooks:
            give_way()
            changed.append(_message("forecast", outlook.session.id, outlook.standard_forecast))
        return changed


class ForecastFeed:
    def __init__(self, services: Services) -> None:
        self._services = services
        self._sent: dict[str, _Sent] = {}

    def news(self, resend: Mapping[str, Iterable[str]]) -> dict[str, WardNews]:
        """For the wards that are the keys of `resend`, in one read however many they are.

        Its values name the sessions in new subscribers' snapshots, which may have changed since.
        """
        self._sent = {id: sent for id, sent in self._sent.items() if sent.ward in resend}
        self._sent |= {id: _Sent(ward) for ward, ids in resend.items() for id in ids}
        news = {ward: WardNews() for ward in resend}
        with self._services.db.read() as tx:
            sent = self._note_open(tx, news)
            self._note_gone(tx, news, self._sent.keys() - sent.keys())
        self._sent = sent
        return {ward: found for ward, found in news.items() if found.sessions or found.outlooks}

    def _note_open(self, tx: Transaction, news: dict[str, WardNews]) -> dict[str, _Sent]:
        model_id, policy_of, sent = active_model_id(tx), policies_in_force(tx, list(news)), {}
        observed = store.open_sessions(tx, *news)
        read_last_changes(
            tx, [s for s in observed if s.id in self._sent and s.revision != self._sent[s.id].revision]
        )
        for session in observed:
            before = self._sent.get(session.id, _Sent(session.ward))
            if before.ward != session.ward:
                news[before.ward].sessions[session.id] = None
                before = _Sent(session.ward)
            policy = policy_of(session.ward, session.patient_id)
            facts = (session.in_episode, session.handover_id, session.patient_id)
            basis = basis_under(session, tx.now, model_id, policy)
            due = basis != before.basis or tx.now - before.made_at >= FORECAST_LASTS
            # Contact alone is no news, and waits for the next forecast.
            if facts != before.facts or (due and session.last_contact_at != before.contact):
                news[session.ward].sessions[session.id] = session
                before = before._replace(facts=facts, contact=session.last_contact_at)
            if due:
                outlook = recent_outlook_under(tx, self._services.forecaster, session, model_id, policy)
                news[session.ward].outlooks.append(outlook)
                before = before._replace(basis=basis, made_at=outlook.made_at, revision=session.revision)
            sent[session.id] = before
        return sent

    def _note_gone(self, tx: Transaction, news: dict[str, WardNews], gone: set[str]) -> None:
        ended = {(s.ward, s.id): s for s in store.find(tx, sessions.c.id.in_(gone))} if gone else {}
        for session_id in gone:
            ward = self._sent[session_id].ward
            news[ward].sessions[session_id] = ended.get((ward, session_id))


def _message(kind: str, session_id: str, content: BaseModel | None) -> tuple[Hashable, str]:
    payload = "null" if content is None else content.model_dump_json()
    return (kind, session_id), f'{{"type":"{kind}","session_id":{json.dumps(session_id)},"{kind}":{payload}}}'
