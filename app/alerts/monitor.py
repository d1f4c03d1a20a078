"""Judges a session: moves its alerts, appends their events and sets its next deadline, in one transaction."""

import uuid
from collections.abc import Callable, Collection

from app.alerts import events, lifecycle, store, wording
from app.alerts.grounds import has_grounds
from app.alerts.lifecycle import Alert, Kind, Step
from app.alerts.policies import model_policy_and_alerts, outlook_under
from app.alerts.policy import LEVELS, Level, rank
from app.alerts.risk import Risk, carried_rule, forecast_reader, judge_risk
from app.clock import SECOND
from app.db import Transaction
from app.forecasts.outlook import Outlook
from app.models.registry import active_model_id
from app.services import Services
from app.sessions import observation
from app.sessions import store as session_store
from app.sessions.history import episodes_of
from app.sessions.store import MAX_DURATION, MAX_EPISODES, Session


def judge(tx: Transaction, services: Services, session: Session) -> tuple[Outlook, Alert | None]:
    """Saves the session, which the caller has locked. Returns its outlook and its unresolved risk alert."""
    judgement = Judgement(tx, services, session).finish()
    return judgement.outlook, judgement.alerts.get("risk")


def respond(
    tx: Transaction,
    services: Services,
    session: Session,
    alert_id: str,
    response: Callable[[Alert], Step | None],
) -> Step | None:
    """Apply a person's response, unless the alert was resolved first."""
    judgement = Judgement(tx, services, session)
    step = next((response(alert) for alert in judgement.alerts.values() if alert.id == alert_id), None)
    if step is not None:
        judgement.take(step)
    judgement.finish()
    return step


def reconsider(tx: Transaction, services: Services, patient_id: str) -> None:
    """After an entry or a session in the patient's past was taken back."""
    for session in session_store.lock_watched(tx, patient_id):
        Judgement(tx, services, session).withdraw_if_groundless().finish()


def follow_context(
    tx: Transaction, services: Services, patient_id: str, names: Collection[str], taken_back: bool = False
) -> None:
    """After the patient's cues, states or levels have changed."""
    if not services.forecaster.model(tx, active_model_id(tx)).kinds.keys().isdisjoint(names):
        for session in session_store.lock_watched(tx, patient_id):
            judgement = Judgement(tx, services, session)
            (judgement.withdraw_if_groundless() if taken_back else judgement).finish()


def check_due(tx: Transaction, services: Services, session: Session) -> None:
    services.heard.add_to(session)
    given_up = tx.now >= _give_up_at(services, session)
    if session.is_open and (given_up or tx.now >= _limit_at(session, tx.now)):
        observation.abandon(tx, session)
        session.cut_off = session.counts and not given_up
    elif given_up:
        session.cut_off = False
    judge(tx, services, session)


def _give_up_at(services: Services, session: Session) -> int:
    last_sign = max(session.observed_until, session.ended_at or 0)
    return last_sign + round(services.settings.abandon_after_s * SECOND)


def _limit_at(session: Session, now: int) -> int:
    return now if session.stored_episodes >= MAX_EPISODES else session.started_at + MAX_DURATION + 1


class Judgement:
    """The caller has locked the session, and ends with `finish`."""

    def __init__(self, tx: Transaction, services: Services, session: Session) -> None:
        self._tx, self._services, self._session = tx, services, session
        model_id, self._policy, self.alerts = model_policy_and_alerts(tx, session)
        self.outlook = outlook_under(tx, services.forecaster, session, model_id, self._policy, keep=True)
        engine, lag = self.outlook.model.engine, session.clock_lag if session.is_open else 0
        self._read = forecast_reader(
            engine, self.outlook.progress.state, session.started_at + lag, self.outlook.at + lag
        )

    def finish(self, carried: Level | None = None) -> "Judgement":
        """`carried` is the level of a risk alert that has just ended elsewhere, and goes on here."""
        session, deadlines = self._session, []
        if session.counts and (session.is_open or session.cut_off):
            deadlines += [self._follow_risk(carried), self._follow_silence()]
            # Context from a tablet whose clock is a little ahead.
            deadlines += [
                session.started_at + session.clock_lag + s.at_ms for s in self.outlook.progress.waiting[:1]
            ]
        else:
            self.resolve_all("session_abandoned" if session.abandoned else "session_ended")
        if session.is_open or session.cut_off:
            deadlines.append(_give_up_at(self._services, session))
        if session.is_open:
            deadlines.append(_limit_at(session, self._tx.now))
        deadlines += [self._follow_timers(kind) for kind in list(self.alerts)]
        session.next_check_at = min((at for at in deadlines if at is not None), default=None)
        session_store.save(self._tx, session)
        return self

    def take(self, step: Step) -> None:
        store.save(self._tx, self._session, step.alert, is_new=step.type == "alert.raised")
        forecast = self.outlook.standard_forecast.model_dump()
        evidence = {"forecast": forecast, "model": forecast["model"], "policy": self._policy.model_dump()}
        events.append(self._tx, step, evidence)
        self._tx.after_commit(self._services.wake_stream)
        self.alerts[step.alert.kind] = step.alert
        if step.type == "alert.resolved":
            del self.alerts[step.alert.kind]

    def raise_alert(self, kind: Kind, level: Level, explanation: str) -> None:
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

    def resolve(self, kind: Kind, resolution: str) -> None:
        if kind in self.alerts:
            self.take(lifecycle.resolve(self.alerts[kind], resolution, self._tx.now))

    def resolve_all(self, resolution: str) -> "Judgement":
        """All but a call for help, which only a person ends."""
        self.resolve("risk", resolution)
        self.resolve("unobserved", resolution)
        return self

    def inherited_level(self) -> Level | None:
        """The level of the risk alert with which the session that this one continues ended."""
        previous = session_store.predecessor(self._tx, self._session)
        if previous is None or not self._session.continues(previous):
            return None
        return store.levels_at_end(self._tx, [previous.key]).get(previous.key)

    def withdraw_if_groundless(self) -> "Judgement":
        """After a retraction or a correction, an alert that it alone raised does not wait to clear."""
        alert, now = self.alerts.get("risk"), self._tx.now
        if alert is None or (level := self._level_with_grounds(alert)) == alert.level:
            return self
        if level is None:
            self.alerts["risk"] = alert.model_copy(update={"explanation": wording.RETRACTED})
            self.resolve("risk", "retracted")
        else:
            alert = alert.model_copy(update={"below_since": None})
            self.take(lifecycle.change_level(alert, level, wording.LOWERED, now))
        return self

    def _level_with_grounds(self, alert: Alert) -> Level | None:
        tx, session, outlook = self._tx, self._session, self.outlook
        opening = self._services.forecaster.memories.situated(tx, session, outlook.model)
        raised_at = alert.raised_at - session.clock_lag
        evidence = (opening, episodes_of(tx, session), self._policy, raised_at, self.inherited_level())
        held = carried_rule(alert.level, self._policy, self._read, tx.now)
        for level in reversed(LEVELS[: rank(alert.level) + 1]):
            clearing_anyway = level == alert.level and alert.below_since is not None
            stands = (
                outlook.in_episode or clearing_anyway or rank(held.level if held else None) >= rank(level)
            )
            if stands and has_grounds(level, outlook, *evidence):
                return level
        return None

    def _follow_risk(self, carried: Level | None) -> int:
        alert, outlook, now, read = self.alerts.get("risk"), self.outlook, self._tx.now, self._read
        holding = carried_rule(carried, self._policy, read, now)
        before = Risk(alert.level, alert.below_since) if alert else Risk(holding.level if holding else None)
        risk, cause, next_at = judge_risk(before, self._policy, read, now, outlook.in_episode)
        alert = alert and alert.model_copy(update={"below_since": risk.below_since})
        if cause := cause or holding:
            explanation = wording.explain_risk(cause, read(cause, now), outlook)
            if alert is None:
                self.raise_alert("risk", cause.level, explanation)
            else:
                self.take(lifecycle.change_level(alert, cause.level, explanation, now))
        elif risk.level is None:
            self.resolve("risk", "risk_fell")
        elif alert is not None and risk != before:
            store.save(self._tx, self._session, alert)
            self.alerts["risk"] = alert
        return next_at

    def _follow_silence(self) -> int | None:
        if self._session.cut_off:
            if "unobserved" not in self.alerts:
                self.raise_alert("unobserved", "high", wording.CUT_OFF)
            return None
        if self._policy.unobserved_after_s is None:
            self.resolve("unobserved", "turned_off")
            return None
        silent_from = self._session.observed_until + self._policy.stale_after_ms
        if self._tx.now < silent_from:
            self.resolve("unobserved", "contact_resumed")
            return silent_from
        about_to_end = self._tx.now >= _give_up_at(self._services, self._session)
        if "unobserved" not in self.alerts and not about_to_end:
            self.raise_alert("unobserved", "high", wording.explain_silence(self._policy.unobserved_after_s))
        return None

    def _follow_timers(self, kind: Kind) -> int | None:
        now = self._tx.now
        while (
            deadline := lifecycle.next_deadline(self.alerts[kind], self._policy)
        ) is not None and deadline <= now:
            self.take(lifecycle.pass_deadline(self.alerts[kind], now))
        return deadline
