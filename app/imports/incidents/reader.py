"""One log as observations: one for each patient and day that has a row."""

import re
import unicodedata
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta, tzinfo
from functools import cache
from itertools import pairwise

from app.clock import DAY, HOUR, to_datetime, to_ms
from app.imports.clock_times import read_clock
from app.imports.incidents.clocks import Clocks, Time
from app.imports.incidents.coarseness import about_heaping
from app.imports.incidents.columns import choose_columns
from app.imports.incidents.days import Calendar
from app.imports.incidents.nights import settle_nights
from app.imports.incidents.rows import Line, Lines
from app.imports.readers.details import DetailColumns
from app.imports.readers.states import mark_column
from app.imports.record import Observation, Recorder, Stay
from app.imports.table import Table, cell
from app.imports.text import quoted
from app.imports.units import NAMES, Unit, units_in
from app.imports.values import BadValue, is_missing, to_epoch_ms, to_milliseconds

_NO_LABEL = "unlabelled"
_SEVERAL = re.compile(r"\s*(?:[,;/+&|\n]|\band\b)\s*")
_TICKS = {"x": 1, "y": 1, "yes": 1, "true": 1, "\u2713": 1, "\u2714": 1, "n": 0, "no": 0, "false": 0}
# Beyond this, an end before its start is more likely a slip, or a 12-hour clock.
_LONGEST_PAST_MIDNIGHT = 10 * HOUR


def read(table: Table, recorder: Recorder) -> None:
    _Reader(table, recorder).read()


class _Reader:
    def __init__(self, table: Table, recorder: Recorder) -> None:
        self._table, self._recorder, self._options = table, recorder, recorder.options
        self._at = choose_columns(table, recorder)
        self._lines = Lines(table, self._at, recorder)
        self._calendar = Calendar(recorder.options)
        self._details = DetailColumns(table, self._at)
        self._days: dict[tuple[str, date], Observation] = {}
        self._ticked = self._tick_columns()
        self._labels_in = cache(self._split_label)
        self._length_of = cache(self._read_length)
        self._unread_lengths: list[Line] = []
        if (length := self._at["episode_duration_s"]) is not None:
            table.use(length, numbers=True)

    def read(self) -> None:
        table, onset = self._table, self._at["onset_s"]
        assert onset is not None
        if (marks := mark_column(table)) is not None:
            raise table.error(
                (table.header_row, table.header),
                marks,
                "has rows for starts and stops, and --incidents takes one row for each incident",
            )
        lines = self._lines.read()
        timed = [line for line in lines if line.clock]
        self._clock = cache(self._clocks(timed, onset).read)
        for line in timed:
            try:
                line.time = self._clock(line.clock)
            except BadValue as problem:
                raise table.error(line.row, onset, str(problem)) from None
        if self._at["date"] is None and len(timed) > 1 and not any(line.time.ms for line in timed):
            raise table.error(timed[0].row, onset, "is midnight, as in every row. Give --column time=HEADER")
        settle_nights(table, timed, self._at["shift"], self._recorder)
        outside = [line for line in lines if not self._record(line, onset)]
        self._report(timed, outside)

    def _clocks(self, timed: list[Line], onset: int) -> Clocks:
        @cache
        def hour(text: str) -> int:
            """Negative for the small hours of a clock that leaves no doubt."""
            typed = read_clock(text)
            if typed is None or ((typed.is_full or typed.has_half) and typed.ms < 7 * HOUR):
                return -1
            return typed.ms // HOUR

        steps = [
            (hour(above.clock), hour(line.clock))
            for above, line in pairwise(timed)
            if (above.patient, above.day) == (line.patient, line.day)
        ]
        runs_backwards = any(0 < later < 7 <= earlier for earlier, later in steps)
        texts = {line.clock for line in timed}
        if (end := self._at["offset_s"]) is not None:
            texts |= {self._table.read(line.row, end, self._lines.parts)[1] for line in timed}
        return Clocks(texts, self._table.header[onset], runs_backwards, self._recorder)

    def _record(self, line: Line, onset: int) -> bool:
        """Returns whether the row is inside the hours that were watched."""
        self._note_stay(line)
        if not line.clock:
            self._day(line, line.day)
            return True
        try:
            at = self._instant(line.day, line.time.ms, line.time.zone)
        except BadValue as problem:
            raise self._table.error(line.row, onset, str(problem)) from None
        day, is_watched = self._calendar.day_of(at)
        observation = self._day(line, day)
        if is_watched:
            assert observation.started_at_ms is not None
            start_ms, lasts = at - observation.started_at_ms, self._lasts(line, at, onset)
            end_ms, details = None if lasts is None else start_ms + lasts, self._details.of(line.row)
            for label in self._labels(line):
                self._recorder.add(observation, label, start_ms, end_ms, line.row[0], details)
        return is_watched

    def _day(self, line: Line, day: date) -> Observation:
        if (observation := self._days.get((line.patient, day))) is None:
            observation = self._recorder.open(self._table.where(line.row), "", line.patient)
            self._days[line.patient, day] = self._calendar.place(observation, day)
        return observation

    def _instant(self, day: date, ms: int, zone: tzinfo | str | None) -> int:
        moment = datetime.combine(day, time()) + timedelta(milliseconds=ms)
        if zone is None:
            return to_epoch_ms(moment, self._calendar.zone, self._options.clock_change)
        if not isinstance(zone, str):
            return to_ms(moment.replace(tzinfo=zone))
        for later in (0, 1):
            if (local := moment.replace(tzinfo=self._calendar.zone, fold=later)).tzname() == zone:
                return to_ms(local)
        raise BadValue(f"is in {zone}, which {self._calendar.zone} was not then. Give the log's --timezone")

    def _lasts(self, line: Line, at: int, onset: int) -> int | None:
        table, end, length = self._table, self._at["offset_s"], self._at["episode_duration_s"]
        if line.time.end_ms is not None:
            ended = Time(line.time.end_ms)
            return table.read(line.row, onset, lambda _: self._until(line, at, None, ended))
        if end is not None and re.search(r"\d|noon|mid", line.row[1][end]):
            end_day, clock = table.read(line.row, end, self._lines.parts)
            if (dated := self._at["end_date"]) is not None and line.row[1][dated]:
                end_day = table.read(line.row, dated, self._lines.date)
            return table.read(line.row, end, lambda _: self._until(line, at, end_day, self._clock(clock)))
        if length is None or is_missing(line.row[1][length]):
            return None
        if (lasts := table.read(line.row, length, self._length_of)) is None:
            self._unread_lengths.append(line)
        return lasts

    def _until(self, line: Line, at: int, day: date | None, end: Time) -> int:
        zone = end.zone or line.time.zone
        lasts = self._instant(day or line.day, end.ms, zone) - at
        if lasts < 0 and day is None:
            lasts = self._instant(line.day, end.ms + DAY, zone) - at
            lasts = lasts if lasts < _LONGEST_PAST_MIDNIGHT else -1
        if not 0 <= lasts <= DAY:
            raise BadValue("ends the incident before its start, or more than a day after it")
        return lasts

    def _read_length(self, text: str) -> int | None:
        """None for words such as `a few minutes`, which cost the incident only its end."""
        column = self._at["episode_duration_s"]
        assert column is not None
        bare = re.sub(r"(?i)^(~|c\.|approx\.?|about)\s*", "", unicodedata.normalize("NFKC", text))
        # A workbook's number keeps its exact value.
        bare = text if bare == text else bare
        unit = (
            self._length_unit(column, bare)
            if re.fullmatch(r"[-+\d.,' ]+([eE][-+]?\d+)?|\d+:\d\d", bare)
            else "s"
        )
        try:
            lasts = to_milliseconds(bare, self._table.decimal_mark, unit)
        except BadValue as problem:
            if "is not a" in str(problem):
                return None
            raise
        if not 0 <= lasts <= DAY:
            raise BadValue(f"is negative, or more than a day in {NAMES[unit]}. Check it, or the --unit")
        return lasts

    def _length_unit(self, column: int, text: str) -> Unit:
        header, told = self._table.header[column], self._options.unit
        stated = units_in(header)
        if ":" in text:
            if len(stated) > 1 or stated in (["s"], ["h"]):
                return "h" if stated[0] == "h" else "s"
            if told is None:
                raise BadValue(
                    "could be hours and minutes, or minutes and seconds. Give --unit h or --unit s"
                )
            self._recorder.unit_used = True
            return "h" if told == "h" or (told == "min" and not stated) else "s"
        if len(stated) == 1:
            return stated[0]
        if told is None:
            raise BadValue("has no unit. Give --unit min or --unit s, or put the unit in the header")
        self._recorder.unit_used = True
        return told

    def _tick_columns(self) -> list[int]:
        """A log without a column of behaviours may have one column for each."""
        if self._at["behavior"] is not None:
            return []
        free = (at for at in range(len(self._table.header)) if at not in self._at.values())
        ticked = [at for at in free if self._recorder.labels.meaning(self._table.header[at])]
        if ticked:
            names = ", ".join(quoted(self._table.header[at]) for at in ticked)
            self._recorder.assume(f"{names} hold a tick or a count for each behaviour.")
        return ticked

    def _labels(self, line: Line) -> Iterator[str]:
        row, count = line.row, self._at["count"]
        times = 1 if count is None or not row[1][count] else self._table.read(row, count, _to_count)
        ticks = {self._table.header[at]: self._table.read(row, at, _to_count) for at in self._ticked}
        # A row with nothing ticked is asked about, as its tick may be in a column that has no --map yet.
        if not any(ticks.values()) and not (ticks and all(row[1][at] for at in self._ticked)):
            ticks = dict.fromkeys(self._labels_in(line.label or _NO_LABEL), times)
        for label, its_count in ticks.items():
            yield from [label] * its_count

    def _split_label(self, label: str) -> list[str]:
        """`SIB + ATO` is two behaviours, if each is known by itself."""
        known, parts = self._recorder.labels.meaning, _SEVERAL.split(label)
        return parts if not known(label) and all(map(known, parts)) else [label]

    def _note_stay(self, line: Line) -> None:
        if (admitted := self._at["admitted"]) is None or is_missing(line.row[1][admitted]):
            return
        first, last = self._table.read(line.row, admitted, self._lines.date), None
        if (left := self._at["discharged"]) is not None and re.search(r"\d", cell(line.row, left)):
            last = self._table.read(line.row, left, self._lines.date)
        self._recorder.stays.setdefault(line.patient, set()).add(Stay(first, last))

    def _report(self, timed: list[Line], outside: list[Line]) -> None:
        table, recorder = self._table, self._recorder
        if outside:
            recorder.warn(
                f"{table.where(outside[0].row)}: {outside[0].clock} is outside --hours "
                f"{self._options.hours}. "
                f"Such rows were left out, {len(outside):,} in all."
            )
        if unread := self._unread_lengths:
            column = self._at["episode_duration_s"]
            recorder.warn(
                f"{table.where(unread[0].row, column)}: {quoted(cell(unread[0].row, column))} is not a "
                "length of "
                f"time. Such incidents are kept without an end, {len(unread):,} in all."
            )
        if timed:
            first = timed[0]
            moment = to_datetime(self._instant(first.day, first.time.ms, first.time.zone))
            shown = (
                moment.astimezone(self._calendar.zone).strftime("%A %d %B %Y, %H:%M:%S").removesuffix(":00")
            )
            recorder.assume(f"times are times of day, so row {first.row[0]} is {shown}.")
        distinct = {(line.patient, line.day, line.time.ms) for line in timed}
        for warning in about_heaping([ms for _, _, ms in distinct]):
            recorder.warn(f"{table.place}: {warning}")


def _to_count(text: str) -> int:
    if is_missing(text) or text.lower() in _TICKS:
        return _TICKS.get(text.lower(), 0)
    if not (count := re.fullmatch(r"(\d{1,3})([.,]0)?", text)):
        raise BadValue("is not a tick, nor a count of incidents below 1,000")
    return int(count[1])
