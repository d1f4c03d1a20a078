"""Counts by day, by hour and by behaviour."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from app.clock import HOUR
from app.context.vocabulary import CLASSES, Term
from app.rounds.pacing import Pace
from app.rounds.period import Period
from app.rounds.record import Recorded, onsets_of
from app.rounds.schemas import BehaviorOut, DayOut, HourOut, Totals, WorstTime
from inference.onsets import BEHAVIORS, Behavior
from inference.rounds import profile
from inference.rounds.stretches import Moments, Stretches, count_between, moments

_SEVERE = 3


@dataclass(frozen=True)
class Events:
    """One patient's moments, ready to be counted between any two times."""

    observed: Stretches
    episodes: Moments
    onsets: Moments
    by_behavior: Mapping[Behavior, Moments]

    @classmethod
    def of(cls, observed: Stretches, recorded: Sequence[Recorded], pace: Pace) -> "Events":
        onsets = onsets_of(recorded, pace)
        by_behavior = {}
        for behavior in BEHAVIORS:
            by_behavior[behavior] = moments(at for at, its in onsets if its == behavior)
            pace()
        everything = np.sort(np.concatenate(list(by_behavior.values())))
        return cls(observed, moments(episode.at for episode in recorded), everything, by_behavior)

    def totals(self, starts: Moments, ends: Moments) -> list[Totals]:
        hours = (self.observed.length_between(starts, ends) / HOUR).tolist()
        counts = (count_between(times, starts, ends).tolist() for times in (self.episodes, self.onsets))
        return [
            Totals(
                observed_h=time, episodes=episodes, onsets=onsets, per_hour=onsets / time if time else None
            )
            for time, episodes, onsets in zip(hours, *counts, strict=True)
        ]

    def total(self, start: int, end: int) -> Totals:
        return self.totals(np.array([start]), np.array([end]))[0]


class Timetable:
    """Onsets and observed hours, as [day, hour]."""

    def __init__(self, events: Events, period: Period) -> None:
        self._events, self._period = events, period
        cells, days = period.cells(), len(period.dates)
        self._onsets = cells.by_day_and_hour(count_between(events.onsets, cells.starts, cells.ends), days)
        self._hours = cells.by_day_and_hour(events.observed.length_between(*cells[:2]), days) / HOUR

    def days(self, pace: Pace) -> list[DayOut]:
        starts, ends = self._period.midnights[:-1], self._period.midnights[1:]
        by_behavior = {
            behavior: count_between(times, starts, ends).tolist()
            for behavior, times in self._events.by_behavior.items()
        }
        seen = self._hours > 0
        rates = (self._onsets / np.where(seen, self._hours, 1)).round(3).astype(object)
        rates[~seen] = None
        days = []
        for index, totals in enumerate(self._events.totals(starts, ends)):
            counts = {behavior: counts[index] for behavior, counts in by_behavior.items()}
            date, by_hour = self._period.dates[index], rates[index].tolist()
            days.append(DayOut(**vars(totals), date=date, by_behavior=counts, by_hour=by_hour))
            pace()
        return days

    def hours(self) -> list[HourOut]:
        observed, onsets = self._hours.sum(axis=0), self._onsets.sum(axis=0)
        return [
            HourOut(hour=hour, observed_h=observed[hour], onsets=int(onsets[hour]), **rate._asdict())
            for hour, rate in enumerate(profile.hourly_rates(self._onsets, self._hours))
        ]

    def worst_time(self) -> WorstTime | None:
        if (peak := profile.peak(self._onsets, self._hours)) is None:
            return None
        return WorstTime(
            from_hour=peak.first_hour,
            to_hour=(peak.first_hour + profile.PEAK_HOURS) % 24,
            per_hour=peak.per_hour,
            otherwise_per_hour=peak.otherwise_per_hour,
            clear=peak.clear,
        )


def behaviors(recorded: Sequence[Recorded], terms: Mapping[str, Term]) -> list[BehaviorOut]:
    """The commonest first."""
    counts = Counter((episode.behavior, episode.name) for episode in recorded)
    severe = Counter((episode.behavior, episode.name) for episode in recorded if episode.severity == _SEVERE)
    return [
        BehaviorOut(
            behavior=behavior,
            name=name,
            label=label_of(name, terms) if name else CLASSES[behavior].label,
            episodes=count,
            severe=severe[behavior, name],
        )
        for (behavior, name), count in counts.most_common()
    ]


def label_of(name: str, terms: Mapping[str, Term]) -> str:
    """An episode may carry a name that the vocabulary lacks."""
    return terms[name].label if name in terms else name
