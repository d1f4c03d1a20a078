"""How a ward's alerts were answered, from its event log."""

from dataclasses import dataclass

from sqlalchemy import func, select

from app.alerts.tables import alert_events, alerts
from app.db import Database
from app.rounds.pacing import Pace
from app.sessions.tables import sessions

_EVENTS_PER_READ = 1000
_ANSWERS = ("alert.acknowledged", "alert.snoozed")


@dataclass
class Story:
    """One alert on one ward. Only a `high` one sounds, so only that asks for an answer."""

    id: str
    patient_id: str | None  # None once the patient has been erased
    kind: str
    raised_at: int
    urgent_at: int | None = None
    answered_at: int | None = None
    escalated: bool = False
    resolved_at: int | None = None
    resolution: str | None = None

    @property
    def wait(self) -> int | None:
        return (
            None if self.answered_at is None or self.urgent_at is None else self.answered_at - self.urgent_at
        )


def read_stories(db: Database, ward: str, since: int, until: int, pace: Pace) -> list[Story]:
    """Of the alerts raised in [since, until), oldest first. Those of a void session are left out."""
    log = alert_events.c
    with db.read() as tx:
        bounds = select(func.min(log.seq)).where(log.ward == ward, log.at >= since)
        seq = tx.scalar(bounds)
    query = (
        select(*log["seq", "alert_id", "type", "reason", "at"], sessions.c.patient_id)
        .add_columns(
            log.alert["kind"].as_string().label("kind"), log.alert["level"].as_string().label("level")
        )
        .outerjoin(alerts, alerts.c.id == log.alert_id)
        .outerjoin(sessions, sessions.c.key == alerts.c.session_key)
        .where(log.ward == ward, sessions.c.voided_at.is_(None))
        .order_by(log.seq)
        .limit(_EVENTS_PER_READ)
    )
    stories: dict[str, Story] = {}
    while seq is not None:
        with db.read() as tx:
            rows = tx.execute(query.where(log.seq >= seq)).all()
        for _, alert_id, type, reason, at, patient_id, kind, level in rows:
            if type == "alert.raised" and since <= at < until:
                stories[alert_id] = Story(alert_id, patient_id, kind, at)
            if story := stories.get(alert_id):
                _follow(story, type, reason, level, at)
        is_over = len(rows) < _EVENTS_PER_READ or (
            rows[-1].at >= until and all(story.resolved_at is not None for story in stories.values())
        )
        seq = None if is_over else rows[-1].seq + 1
        pace()
    return list(stories.values())


def _follow(story: Story, type: str, reason: str, level: str, at: int) -> None:
    if level == "high" and story.urgent_at is None:
        story.urgent_at = at
    is_answer = type in _ANSWERS or reason == "ended_by_staff"
    if is_answer and story.urgent_at is not None and story.answered_at is None:
        story.answered_at = at
    story.escalated |= type == "alert.escalated"
    if type == "alert.resolved":
        story.resolved_at, story.resolution = at, reason
