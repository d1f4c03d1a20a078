"""Whether an alert would have been raised without the entries that were taken back."""

from collections.abc import Iterator, Sequence

from app.alerts.policy import Level, Policy, rank
from app.alerts.risk import carried_rule, forecast_reader, reached
from app.clock import MINUTE
from app.forecasts.outlook import Outlook, Progress
from inference.online.engine import State
from inference.onsets import Episode

# An onset may have reached the server this long after it happened, and still have raised the alert.
_DELIVERY = MINUTE


def has_grounds(
    level: Level,
    outlook: Outlook,
    opening: Progress,
    episodes: Sequence[Episode],
    policy: Policy,
    raised_at: int,
    inherited: Level | None,
) -> bool:
    """Whether the entries that remain took the risk to `level` at any time since the alert was raised."""
    engine, start = outlook.model.engine, outlook.session.started_at
    carried = carried_rule(
        inherited, policy, forecast_reader(engine, opening.state, start), max(start, raised_at)
    )
    if carried and rank(carried.level) >= rank(level):
        return True
    return any(
        rank(reached(policy, forecast_reader(engine, state, start), at)) >= rank(level)
        for at, state in _peaks(outlook, opening, episodes, raised_at - _DELIVERY)
    )


def _peaks(
    outlook: Outlook, opening: Progress, episodes: Sequence[Episode], since: int
) -> Iterator[tuple[int, State]]:
    """Risk is highest at `since`, just after a later onset or change of context, or now."""
    yield outlook.at, outlook.progress.state
    start, state = outlook.session.started_at, opening.state
    at = max(since, start)
    for ms, progress in opening.moments(outlook.model.engine, episodes):
        if start + ms > outlook.at:
            break
        if start + ms > at:
            yield at, state
            at = start + ms
        state = progress.state
    yield at, state
