"""A ward's figures for its nurse manager, shift by shift."""

import datetime
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from pydantic import BaseModel, Field

from app.clock import HOUR, SECOND
from app.db import Database
from app.http.fields import TimeOut
from app.rounds.answers import Story, read_stories
from app.rounds.observers import Check, checks
from app.rounds.pacing import Pace
from app.rounds.period import Period, local_moment
from app.rounds.record import observed_time, read_spans
from app.sessions.tables import COUNTED, sessions
from inference.rounds.stretches import Moments

_MOST_LISTED = 100


class Workload(BaseModel):
    observed_h: float = Field(description="Summed over the patients.")
    alerts: int
    urgent: int = Field(description="Those that reached `high`, and so sounded.")
    calls_for_help: int
    unanswered: int = Field(description="Urgent ones that nobody has acknowledged, snoozed or ended.")
    escalated: int
    median_answer_s: float | None = Field(description="From reaching `high` to the first answer.")
    longest_answer_s: float | None


class Shift(Workload):
    date: datetime.date
    starts: str
    started_at: TimeOut
    ended_at: TimeOut


class KindOfShift(Workload):
    """All the shifts that start at one time of day."""

    starts: str
    shifts: int
    alerts_per_shift: float | None


class Unanswered(BaseModel):
    alert_id: str
    patient_id: str | None
    kind: str
    urgent_at: TimeOut
    resolved_at: TimeOut | None
    resolution: str | None


class Figures(BaseModel):
    ward: str
    timezone: str
    first: datetime.date = Field(serialization_alias="from")
    last: datetime.date = Field(serialization_alias="to")
    total: Workload
    by_start: list[KindOfShift]
    shifts: list[Shift] = Field(
        description="Those that have begun, on these days. An alert is in the one that raised it."
    )
    unanswered: list[Unanswered] = Field(description="The latest 100, newest first.")
    agreement: list[Check]


def figures(db: Database, ward: str, period: Period, starts: Sequence[datetime.time], pace: Pace) -> Figures:
    starts, now = sorted(set(starts)), db.clock()
    slots = [(day, clock) for day in period.dates for clock in starts]
    after = (period.last + datetime.timedelta(1), starts[0])
    # A shift that starts in an hour which the clocks skip must not end before it starts.
    edges = np.maximum.accumulate([local_moment(*slot, period.zone) for slot in (*slots, after)])
    stories = read_stories(db, ward, int(edges[0]), int(edges[-1]), pace)
    of_shift = defaultdict(list)
    for story in stories:
        of_shift[int(np.searchsorted(edges, story.raised_at, side="right")) - 1].append(story)
    hours = _observed_hours(db, ward, edges, pace)
    begun = [index for index in range(len(slots)) if edges[index] <= now]

    def workload(indexes: Sequence[int]) -> dict[str, object]:
        pace()
        own = [story for index in indexes for story in of_shift[index]]
        return vars(_workload(own, sum(hours[index] for index in indexes)))

    def shift(index: int) -> Shift:
        day, clock = slots[index]
        times = {"started_at": int(edges[index]), "ended_at": int(edges[index + 1])}
        return Shift.model_validate(workload([index]) | times | {"date": day, "starts": f"{clock:%H:%M}"})

    def kind_of_shift(clock: datetime.time) -> KindOfShift:
        own = [index for index in begun if slots[index][1] == clock]
        mean = sum(len(of_shift[index]) for index in own) / len(own) if own else None
        about = {"starts": f"{clock:%H:%M}", "shifts": len(own), "alerts_per_shift": mean}
        return KindOfShift.model_validate(workload(own) | about)

    unanswered = [story for story in reversed(stories) if _is_unanswered(story)][:_MOST_LISTED]
    return Figures(
        ward=ward,
        timezone=period.zone.key,
        first=period.first,
        last=period.last,
        total=_workload(stories, sum(hours)),
        by_start=[kind_of_shift(clock) for clock in starts],
        shifts=[shift(index) for index in begun],
        unanswered=[Unanswered(**vars(story), alert_id=story.id) for story in unanswered],
        agreement=checks(db, ward, period, pace),
    )


def _is_unanswered(story: Story) -> bool:
    return story.urgent_at is not None and story.answered_at is None


def _workload(stories: Sequence[Story], observed_h: float) -> Workload:
    waits = [story.wait / SECOND for story in stories if story.wait is not None]
    return Workload(
        observed_h=observed_h,
        alerts=len(stories),
        urgent=sum(story.urgent_at is not None for story in stories),
        calls_for_help=sum(story.kind == "help" for story in stories),
        unanswered=sum(map(_is_unanswered, stories)),
        escalated=sum(story.escalated for story in stories),
        median_answer_s=float(np.median(waits)) if waits else None,
        longest_answer_s=max(waits, default=None),
    )


def _observed_hours(db: Database, ward: str, edges: Moments, pace: Pace) -> list[float]:
    by_patient = defaultdict(list)
    for span in read_spans(db, int(edges[0]), int(edges[-1]), sessions.c.ward == ward, COUNTED):
        by_patient[span.patient_id].append(span)
    total = np.zeros(len(edges) - 1, np.int64)
    for spans in by_patient.values():
        total += observed_time(spans).length_between(edges[:-1], edges[1:])
        pace()
    hours: list[float] = (total / HOUR).tolist()
    return hours
