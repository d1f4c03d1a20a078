"""Agreement between first and second observers."""

from collections.abc import Sequence

import numpy as np
from pydantic import BaseModel, Field

from app.clock import MINUTE
from app.db import Database
from app.http.fields import TimeOut
from app.rounds.pacing import Pace
from app.rounds.period import Period
from app.rounds.record import Recorded, Span, observed_time, read_episodes, read_spans
from app.sessions.tables import COUNTED, sessions
from inference.onsets import BEHAVIORS, Behavior
from inference.rounds.agreement import agreement, interval_counts
from inference.rounds.stretches import Moments, Stretches, moments


class AgreementOut(BaseModel):
    """On the episodes that begin in each 10 s interval."""

    intervals: int
    scored: int = Field(description="The intervals in which either observer recorded an episode.")
    exact: float | None = Field(description="The share of intervals with equal counts.")
    partial: float | None = Field(description="The mean of the smaller count over the larger.")
    occurrence: float | None = Field(description="Of the scored intervals, the share that both scored.")


class Check(AgreementOut):
    """One second observer's session, over the time that a first observer shared. It counts any episode."""

    session_id: str
    patient_id: str
    started_at: TimeOut
    shared_min: float
    first_observers: list[str]
    second_observer: str | None
    by_behavior: dict[Behavior, AgreementOut] = Field(description="For each class that either recorded.")


def checks(db: Database, ward: str, period: Period, pace: Pace) -> list[Check]:
    """Newest first."""
    seconds = (sessions.c.ward == ward, sessions.c.second, sessions.c.voided_at.is_(None))
    begun = (sessions.c.started_at >= period.start, sessions.c.started_at < period.end)
    spans = read_spans(db, period.start, period.end, *seconds, *begun)
    return [_check(db, second, pace) for second in reversed(spans)]


def _check(db: Database, second: Span, pace: Pace) -> Check:
    near = read_spans(db, second.start, second.end, sessions.c.patient_id == second.patient_id, COUNTED)
    firsts = [span for span in near if span.start < second.end and span.end > second.start]
    shared = observed_time(firsts) & observed_time([second])
    recorded = [read_episodes(db, spans, pace) for spans in (firsts, [second])]

    def on(behavior: Behavior | None) -> AgreementOut:
        return AgreementOut(**agreement(*(_counts(one, behavior, shared) for one in recorded))._asdict())

    by_behavior = {behavior: on(behavior) for behavior in BEHAVIORS}
    pace()
    return Check(
        **vars(on(None)),
        session_id=second.id,
        patient_id=second.patient_id,
        started_at=second.start,
        shared_min=shared.length / MINUTE,
        first_observers=list(dict.fromkeys(span.observer for span in firsts if span.observer)),
        second_observer=second.observer,
        by_behavior={behavior: result for behavior, result in by_behavior.items() if result.scored},
    )


def _counts(recorded: Sequence[Recorded], behavior: Behavior | None, shared: Stretches) -> Moments:
    starts = moments(episode.at for episode in recorded if behavior in (None, episode.behavior))
    stretches = zip(shared.starts.tolist(), shared.ends.tolist(), strict=True)
    return np.concatenate([np.arange(0), *(interval_counts(starts, *stretch) for stretch in stretches)])
