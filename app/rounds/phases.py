"""Divides a period into its phases, and compares them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.clock import HOUR
from app.errors import InvalidInput
from app.rounds.counts import Events
from app.rounds.pacing import Pace
from app.rounds.period import Period
from app.rounds.record import Noted, Record
from app.rounds.schemas import Comparison, PhaseOut
from inference.families.base import Floats
from inference.rounds.phases import Days, non_overlap, rate_ratio
from inference.rounds.stretches import count_between


class _Part(NamedTuple):
    """A phase, or the time between two, as far as it lies in the period."""

    entry: Noted | None
    start: int
    end: int
    ended_at: int | None


def phases(record: Record, events: Events, period: Period, against: int | None, pace: Pace) -> list[PhaseOut]:
    """Each is compared with the one at index `against`, or else with the last observed one before it."""
    entries = sorted((one for many in record.noted("phase").values() for one in many), key=lambda one: one.at)
    parts = [
        part
        for part in _parts(entries, period)
        if part.entry or events.total(part.start, part.end).observed_h
    ]
    if against is not None and against >= len(parts):
        raise InvalidInput(f"against: the period has {len(parts)} phases, which are numbered from 0")
    found, measured = [], [_measure(part, events, period) for part in parts]
    previous = None
    for index, (part, (days, daily_rates)) in enumerate(zip(parts, measured, strict=True)):
        phase = _describe(part, record, events, period, len(days.hours))
        other = previous if against is None else against
        if other is not None and other != index:
            other_days, other_rates = measured[other]
            higher = non_overlap(other_rates, daily_rates) if len(other_rates) and len(daily_rates) else None
            phase.comparison = Comparison(
                against=other,
                **rate_ratio(other_days, days, pace)._asdict(),
                nap_lower=None if higher is None else 1 - higher,
                nap_higher=higher,
            )
        found.append(phase)
        previous = index if len(days.hours) else previous
        pace()
    return found


def _parts(entries: list[Noted], period: Period) -> Iterator[_Part]:
    parts = [_Part(None, period.start, entries[0].at, entries[0].at)] if entries else []
    for entry, next_at in zip(entries, [*(one.at for one in entries[1:]), None], strict=False):
        ended_at = min((at for at in (entry.ended_at, next_at) if at is not None), default=None)
        end = period.end if ended_at is None else ended_at
        parts += [_Part(entry, entry.at, end, ended_at), _Part(None, end, next_at or period.end, next_at)]
    for part in parts:
        start, end = max(part.start, period.start), min(part.end, period.end)
        if start < end:
            yield part._replace(start=start, end=end)


def _measure(part: _Part, events: Events, period: Period) -> tuple[Days, Floats]:
    """Its share of each day, and the rates of the days that are mostly its own."""
    edges = np.clip(period.midnights, part.start, part.end)
    time = events.observed.length_between(edges[:-1], edges[1:])
    onsets, seen = count_between(events.onsets, edges[:-1], edges[1:]), time > 0
    days = Days(np.flatnonzero(seen).astype(float), onsets[seen].astype(float), time[seen] / HOUR)
    whole = events.observed.length_between(period.midnights[:-1], period.midnights[1:])
    return days, (days.onsets / days.hours)[(2 * time > whole)[seen]]


def _describe(part: _Part, record: Record, events: Events, period: Period, days: int) -> PhaseOut:
    entry = part.entry
    places = np.interp([part.start, part.end], period.midnights, np.arange(len(period.midnights)))
    return PhaseOut(
        **vars(events.total(part.start, part.end)),
        id=entry.id if entry else None,
        name=entry.name if entry else None,
        label=record.terms[entry.name].label if entry else "No phase set",
        value=entry.value if entry else None,
        note=entry.note if entry else None,
        at=entry.at if entry else None,
        ended_at=part.ended_at,
        first_day=places[0],
        last_day=places[1],
        observed_days=days,
    )
