"""The days that a log stands for: those with a row, and the calm ones between."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from functools import cache
from itertools import pairwise
from typing import TypeVar

from app.clock import DAY, to_datetime, to_ms
from app.errors import TooLarge
from app.imports.clock_times import hour_and_minute
from app.imports.options import Options, asking
from app.imports.record import Observation, Stay
from app.imports.text import quoted

_T = TypeVar("_T")
_MAX_DAYS = 500_000
_ONE_DAY = timedelta(days=1)
_LONG_GAP_DAYS = 60
_ODD_GAP_DAYS = 180
_STRAY_YEAR_DAYS = 330


class Calendar:
    """A day is the hours that were watched. It is longer or shorter when the clocks change."""

    def __init__(self, options: Options) -> None:
        self.zone = options.zone or UTC
        self._watched = options.watched
        self.bounds = cache(self._bounds)

    def _bounds(self, day: date) -> tuple[int, int]:
        midnight = datetime.combine(day, time(), self.zone)
        start, end = (to_ms(midnight + timedelta(milliseconds=ms)) for ms in self._watched)
        return start, max(start, end)

    def day_of(self, at: int) -> tuple[date, bool]:
        """And whether `at` is within that day's hours."""
        day = to_datetime(at).astimezone(self.zone).date()
        if at < self.bounds(day)[0] and at <= self.bounds(day - _ONE_DAY)[1]:
            return day - _ONE_DAY, True
        return day, self.bounds(day)[0] <= at <= self.bounds(day)[1]

    def place(self, observation: Observation, day: date) -> Observation:
        start, end = self.bounds(day)
        observation.name, observation.day = day.isoformat(), day
        observation.started_at_ms, observation.length_ms = start, end - start
        return observation


@dataclass
class Filled:
    days: list[Observation] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def fill_days(
    logged: list[Observation], stays: Mapping[str, set[Stay]], options: Options, now: int
) -> Filled:
    """All the logs of an import are one history. `stays` may name patients who have no row."""
    return _Filler(logged, stays, options, now).fill() if logged else Filled()


class _Filler:
    def __init__(
        self, logged: list[Observation], stays: Mapping[str, set[Stay]], options: Options, now: int
    ) -> None:
        self._options, self._stays, self._now = options, stays, now
        self._calendar, self._filled = Calendar(options), Filled()
        self._where = logged[0].where
        self._rows = self._joined(logged)
        every_day = [day for days in self._rows.values() for day in days]
        self._log_starts, self._log_ends = min(every_day), max(every_day)

    def fill(self) -> Filled:
        filled, left_out = self._filled, []
        for patient in dict.fromkeys([*self._rows, *self._stays]):
            rows = self._rows.get(patient, {})
            days = self._days_of(patient, sorted(rows))
            if len(filled.days) + len(days) > _MAX_DAYS:
                raise TooLarge(f"The log covers more than {_MAX_DAYS:,} days of patients. Check its dates.")
            left_out += [each for day, each in rows.items() if day not in days]
            for day in sorted(days):
                calm = Observation(self._where, "", patient)
                filled.days += self._until_now(rows.get(day) or self._calendar.place(calm, day))
        if left_out:
            filled.warnings.append(
                f"{left_out[0].where}: {left_out[0].day} is outside --from and --to. "
                "Such rows were left out, "
                f"with {sum(len(each.episodes) for each in left_out):,} of the incidents."
            )
        self._describe()
        return filled

    def _joined(self, logged: list[Observation]) -> dict[str, dict[date, Observation]]:
        """Rows of one table add up. A row that is also in another file or sheet counts once."""
        tables: defaultdict[tuple[str, date], dict[object, Observation]] = defaultdict(dict)
        for each in logged:
            assert each.day is not None
            if (first := tables[each.subject, each.day].setdefault(each.origin, each)) is not each:
                first.episodes += each.episodes
                first.context += each.context
        rows: defaultdict[str, dict[date, Observation]] = defaultdict(dict)
        repeated, example = 0, ""
        for (patient, day), copies in tables.items():
            first, *others = copies.values()
            for other in others:
                extra = beyond(other.episodes, first.episodes)
                if len(extra) < len(other.episodes):
                    repeated += len(other.episodes) - len(extra)
                    example = example or f"{other.where} repeats {first.where}"
                first.episodes += extra
                first.context += beyond(other.context, first.context)
            rows[patient][day] = first
        if repeated:
            self._filled.warnings.append(
                f"{example}. Repeated incidents are counted once, {repeated:,} in all."
            )
        return rows

    def _days_of(self, patient: str, rows: list[date]) -> set[date]:
        first, last = self._options.first_day, self._options.last_day
        inside = [day for day in rows if (first or day) <= day <= (last or day)]
        stayed = self._stayed(patient, rows)
        if stayed or not rows:
            # Between a patient's stays they were away. Around a single one, only the rows say more.
            spanned = (
                self._between(patient, inside, stayed) if len(self._stays[patient]) == 1 else set(inside)
            )
            return {day for day in stayed | spanned if (first or day) <= day <= (last or day)}
        if (first and rows[-1] < first) or (last and last < rows[0]):
            return set()
        if first and last and self._options.long_gaps != "away":
            return set(_span(first, last))
        days = self._between(patient, inside, set())
        edges = [(first, inside[0]), (inside[-1], last)] if inside else []
        return days.union(*(_span(start, end) for start, end in edges if start and end))

    def _stayed(self, patient: str, rows: list[date]) -> set[date]:
        """A log says nothing of the time after it was saved, so a stay that goes on ends with the log."""
        days: set[date] = set()
        ends = self._options.last_day or self._log_ends
        for first, last in self._stays.get(patient, ()):
            if first <= ends and (last or ends) >= (self._options.first_day or self._log_starts):
                # A ward may have started its log in the middle of a long stay.
                if not self._options.first_day and (self._log_starts - first).days > _LONG_GAP_DAYS:
                    self._filled.warnings.append(
                        f"{quoted(patient)} was admitted on {first}, long before the log's first row, so "
                        "their "
                        f"days start with the log, on {self._log_starts}. "
                        "If it was kept earlier, give --from."
                    )
                    first = self._log_starts
                if not self._options.last_day and last and (last - ends).days > _LONG_GAP_DAYS:
                    self._filled.warnings.append(
                        f"{quoted(patient)} left on {last}, long after the log's last row, so their days end "
                        f"with the log, on {ends}. If it was kept longer, give --to."
                    )
                    last = ends
                days.update(_span(first, last or ends))
        return days if not rows or not days.isdisjoint(rows) else set()

    def _between(self, patient: str, rows: list[date], stayed: set[date]) -> set[date]:
        days = set(rows)
        for before, after in pairwise(rows):
            is_known = before in stayed and after in stayed
            if (
                is_known
                or (after - before).days <= _LONG_GAP_DAYS
                or self._is_calm(patient, rows, before, after)
            ):
                days.update(_span(before, after))
        return days

    def _is_calm(self, patient: str, rows: list[date], before: date, after: date) -> bool:
        if self._options.long_gaps:
            return self._options.long_gaps == "calm"
        gap = (after - before).days
        usual = ((rows[-1] - rows[0]).days - gap) / max(len(rows) - 2, 1)
        is_stray = rows.index(after) <= len(rows) / 2
        where = self._rows[patient][before if is_stray else after].where
        about = f"{where}: {quoted(patient)} has no row for {gap - 1:,} days, between {before} and {after}"
        if gap > _STRAY_YEAR_DAYS or (gap > _ODD_GAP_DAYS and len(rows) > 2 and gap > 15 * usual):
            raise asking(
                f"{about}. If a year is mistyped, correct it, or leave it out with --from and --to. "
                "Otherwise give "
                "--long-gaps calm, or --long-gaps away if the patient was not on the ward."
            )
        self._filled.warnings.append(
            f"{about}. They count as calm. If the patient was away, give --long-gaps away."
        )
        return True

    def _until_now(self, day: Observation) -> Iterator[Observation]:
        """Time that has not passed yet is not calm."""
        assert day.started_at_ms is not None and day.length_ms is not None
        passed = self._now - day.started_at_ms
        if passed < day.length_ms and all(episode.start_ms <= passed for episode in day.episodes):
            day.length_ms, day.is_unfinished = passed, True
        if day.length_ms > 0:
            yield day

    def _describe(self) -> None:
        options, days = self._options, self._filled.days
        opens, closes = options.watched
        hours = f"from {hour_and_minute(opens)} to {hour_and_minute(closes % DAY or DAY)}"
        if options.first_day or options.last_day:
            span = f"from {options.first_day or 'their first row'} to {options.last_day or 'their last row'}"
        else:
            span = "from their first row to their last"
        calm = sum(not day.episodes for day in days)
        self._filled.assumptions.append(
            f"Each patient has one session a day, {hours} in {self._calendar.zone}, {span}"
            f"{' or over their stay' if self._stays else ''}. "
            f"Of {len(days):,} days, {calm:,} have no incident "
            "and count as calm."
        )
        dates = sorted({day.day for day in days if day.day})
        for before, after in pairwise(dates):
            if (after - before).days > _STRAY_YEAR_DAYS and not options.long_gaps:
                self._filled.warnings.append(
                    f"No patient has a row between {before} and {after}. Check the years."
                )


def _span(first: date, last: date) -> Iterator[date]:
    return map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1))


def beyond(items: list[_T], known: list[_T]) -> list[_T]:
    """Those that `known` lacks. Each known one stands for a single item, as incidents can share a minute."""
    spare, extra = Counter(known), []
    for item in items:
        spare[item] -= 1
        if spare[item] < 0:
            extra.append(item)
    return extra
