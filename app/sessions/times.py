"""Checks on the times that clients send."""

from app.clock import MINUTE, rfc3339
from app.errors import InvalidInput
from app.sessions.store import MAX_DURATION, Session

_MAX_CLOCK_LEAD = 2 * MINUTE


def check_not_ahead(field: str, moment: int, now: int) -> None:
    if moment > now + _MAX_CLOCK_LEAD:
        raise InvalidInput(
            f"{field}: {rfc3339(moment)} is past the limit of 2 minutes ahead of the server's clock, "
            f"which reads {rfc3339(now)}"
        )


def check_possible(field: str, moment: int, session: Session, now: int) -> None:
    """A time that the session could reach, whether or not it has ended."""
    check_not_ahead(field, moment, now)
    if moment < session.started_at:
        raise InvalidInput(
            f"{field}: {rfc3339(moment)} is before the session's start, {rfc3339(session.started_at)}"
        )
    if moment > session.started_at + MAX_DURATION:
        raise InvalidInput(f"{field}: {rfc3339(moment)} is past the limit of 7 days for one session")


def check_not_after_end(field: str, moment: int, session: Session) -> None:
    if session.ended_at is not None and moment > session.ended_at:
        raise InvalidInput(
            f"{field}: {rfc3339(moment)} is after the session's end, {rfc3339(session.ended_at)}"
        )
