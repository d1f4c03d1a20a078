"""Judges a session: moves its alerts, appends their events and sets its next deadline, in one transaction."""

import uuid
from collections.abc import Callable

from app.alerts import events, lifecycle, store, wording
from app.alerts.lifecycle import Alert, Kind, Step
from app.alerts.policies import model_policy_and_alerts
from app.alerts.policy import Level
from app.alerts.risk import Risk, forecast_reader, judge_risk
from app.clock import SECOND
from app.db import Transaction
from app.forecasts.outlook import Outlook
from app.services import Services
from app.sessions import observation
from app.sessions import store as session_store
from app.sessions.store import MAX_DURATION, Session


def judge(tx: Transaction, services: Services, session: Session) -> tuple[Outlook, Alert | None]:
    """Saves the session, which the caller has locked. Returns its outlook and its unresolved risk alert."""
    judgement = _Judgement(tx, services, session)
    judgement.finish()
    return judgement.outlook, judgement.alerts.get("risk")


def respond(
    tx: Transaction,
    services: Services,
    session: Session,
    alert_id: str,
    response: Callable[[Alert], Step | None],
) -> Step | None:
    """Apply a person's response, unless the alert was resolved first."""
    judgement = _Judgement(tx, services, session)
    step = next((response(alert) for alert in judgement.alerts.values() if alert.id == alert_id), None)
    if step is not None:
        judgement.take(step)
    judgement.finish()
    return step


def _abandon_at(services: Services, session: Session) -> int:
    silence = round(services.settings.abandon_after_s * SECOND)
    return min(session.observed_until + silence, session.started_at + MAX_DURATION + 1)


def check_due(tx: Transaction, services: Services, session: Session) -> None:
    if session.is_open and tx.now >= _abandon_at(services, session):
        observation.abandon(tx, session)
    judge(tx, services, session)


class _Judgement:
    def __init__(self, tx: Transaction, services: Services, session: Session) -> None:
        self._tx, self._services, self._session = tx, services, session
        model_id, self._policy, self.alerts = model_policy_and_alerts(tx, session)
        self.outlook = services.forecaster.outlook(tx, session, model_id, self._policy.stale_after_ms)

    def finish(self) -> None:
        session = self._session
        if session.is_open:
            deadlines = [self._follow_risk(), self._follow_silence(), _abandon_at(self._services, session)]
            deadlines += [self._follow_timers(kind) for kind in list(self.alerts)]
            session.next_check_at = min(deadline for deadline in deadlines if deadline is not None)
        else:
            for kind in list(self.alerts):
                self._resolve(kind, "session_abandoned" if session.abandoned else "session_ended")
            session.next_check_at = None
        session_store.save(self._tx, session)

    def take(self, step: Step) -> None:
        store.save(self._tx, self._session, step.alert, is_new=step.type == "alert.raised")
        forecast = self.outlook.standard_forecast.model_dump()
        evidence = {"forecast": forecast, "model": forecast["model"], "policy": self._policy.model_dump()}
        events.append(self._tx, step, evidence)
        self._tx.after_commit(self._services.wake_stream)
        self.alerts[step.alert.kind] = step.alert
        if step.type == "alert.resolved":
            del self.alerts[step.alert.kind]

    def _follow_risk(self) -> int:
        alert, outlook, now = self.alerts.get("risk"), self.outlook, self._tx.now
        before = Risk(alert.level, alert.below_since) if alert else Risk()
        read = forecast_reader(
            outlook.model.engine, outlook.progress.state, self._session.started_at, outlook.at
        )
        risk, cause, next_at = judge_risk(before, self._policy, read, now, outlook.in_episode)
        alert = alert and alert.model_copy(update={"below_since": risk.below_since})
        if cause is not None:
            explanation = wording.explain_risk(cause, read(cause, now), outlook)
            if alert is None:
                self._raise("risk", cause.level, explanation)
            else:
                self.take(lifecycle.change_level(alert, cause.level, explanation, now))
        elif risk.level is None:
            self._resolve("risk", "risk_fell")
        elif alert is not None and risk != before:
            store.save(self._tx, self._session, alert)
            self.alerts["risk"] = alert
        return next_at

    def _follow_silence(self) -> int | None:
        if self._policy.unobserved_after_s is None:
            self._resolve("unobserved", "turned_off")
            return None
        silent_from = self._session.observed_until + self._policy.stale_after_ms
        if self._tx.now < silent_from:
            self._resolve("unobserved", "contact_resumed")
            return silent_from
        about_to_end = self._tx.now >= _abandon_at(self._services, self._session)
        if "unobserved" not in self.alerts and not about_to_end:
            self._raise("unobserved", "high", wording.explain_silence(self._policy.unobserved_after_s))
        return None

    def _follow_timers(self, kind: Kind) -> int | None:
        now = self._tx.now
        while (
            deadline := lifecycle.next_deadline(self.alerts[kind], self._policy)
        ) is not None and deadline <= now:
            self.take(lifecycle.pass_deadline(self.alerts[kind], now))
        return deadline

    def _raise(self, kind: Kind, level: Level, explanation: str) -> None:
        session, now = self._session, self._tx.now
        alert = Alert(
            id=str(uuid.uuid4()),
            session_id=session.id,
            patient_id=session.patient_id,
            ward=session.ward,
            kind=kind,
            level=level,
            explanation=explanation,
            raised_at=now,
            asked_at=now,
        )
        self.take(Step("alert.raised", kind, alert))

    def _resolve(self, kind: Kind, resolution: str) -> None:
        if kind in self.alerts:
            self.take(lifecycle.resolve(self.alerts[kind], resolution, self._tx.now))
