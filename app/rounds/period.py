"""Whole days in a ward's time zone. One on which the clocks change is not 24 hours long."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import NamedTuple, Self
from zoneinfo import ZoneInfo

import numpy as np

from app.clock import DAY, HOUR, MINUTE, to_datetime, to_ms
from app.errors import InvalidInput
from inference.families.base import Floats
from inference.rounds.stretches import Moments, Stretches

_MOST_DAYS = 3 * 365 + 2  # to the same date three years on, with a leap day
_EARLIEST, _LATEST = date(1970, 1, 1), date(8999, 12, 31)
_FINEST_CHANGE = 15 * MINUTE


class Cells(NamedTuple):
    """Consecutive pieces of the period, each within one hour of the clock."""

    starts: Moments
    ends: Moments
    places: Moments  # 24 times the day's index, plus the hour

    def by_day_and_hour(self, values: Moments, days: int) -> Floats:
        return np.bincount(self.places, values, 24 * days).astype(float).reshape(days, 24)


def local_date(moment: int, zone: ZoneInfo) -> date:
    return to_datetime(moment).astimezone(zone).date()


def local_moment(day: date, clock: time, zone: ZoneInfo) -> int:
    return to_ms(datetime.combine(day, clock, zone))


@dataclass(frozen=True)
class Period:
    first: date
    last: date
    zone: ZoneInfo

    @classmethod
    def asked(cls, first: date | None, last: date | None, zone: ZoneInfo, usual: tuple[date, date]) -> Self:
        """An end that is not given is the usual one, as far as the other end allows."""
        for field, day in (("from", first), ("to", last)):
            if day is not None and not _EARLIEST <= day <= _LATEST:
                raise InvalidInput(f"{field}: it must be between the years 1970 and 9000")
        longest = timedelta(_MOST_DAYS - 1)
        last = last or (min(max(usual[1], first), first + longest) if first else usual[1])
        first = first or max(min(usual[0], last), last - longest)
        if last < first:
            raise InvalidInput(f"to: {last} is before from, {first}")
        if last - first > longest:
            raise InvalidInput(f"from {first} to {last} is past the limit of 3 years")
        return cls(first, last, zone)

    @cached_property
    def dates(self) -> list[date]:
        return [self.first + timedelta(number) for number in range((self.last - self.first).days + 1)]

    @cached_property
    def midnights(self) -> Moments:
        """One more than there are days."""
        days = [*self.dates, self.last + timedelta(1)]
        return np.array([local_moment(day, time(), self.zone) for day in days], np.int64)

    @property
    def start(self) -> int:
        return int(self.midnights[0])

    @property
    def end(self) -> int:
        return int(self.midnights[-1])

    @property
    def whole(self) -> Stretches:
        return Stretches.of([(self.start, self.end)])

    def cells(self) -> Cells:
        """An hour that the clock repeats holds both of its passes."""
        usual = np.flatnonzero(np.diff(self.midnights) == DAY)[:, None]
        starts = (self.midnights[usual] + HOUR * np.arange(24)).ravel().tolist()
        places = (24 * usual + np.arange(24)).ravel().tolist()
        for day in np.flatnonzero(np.diff(self.midnights) != DAY):
            for start in range(self.midnights[day], self.midnights[day + 1], _FINEST_CHANGE):
                starts.append(start)
                places.append(24 * day + to_datetime(start).astimezone(self.zone).hour)
        order = np.argsort(starts)
        edges = np.append(np.array(starts, np.int64)[order], self.end)
        return Cells(edges[:-1], edges[1:], np.array(places, np.int64)[order])
