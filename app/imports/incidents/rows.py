"""A log's rows with their blanks filled in, and their dates read."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, time
from functools import cache

from app.clock import DAY, HOUR, rfc3339, to_ms
from app.imports.clock_times import hour_and_minute, read_clock, split_moment
from app.imports.incidents.clocks import Time, day_fraction_ms
from app.imports.incidents.columns import TITLES, Columns, is_date, meaning
from app.imports.options import asking
from app.imports.record import Recorder
from app.imports.sheets import Row
from app.imports.table import Table, cell
from app.imports.text import fold, quoted, unguard_formula
from app.imports.values import BadValue, date_order_shown, is_missing

_DITTO = frozenset({"", '"', "''", '""', "\u3003", "\u201d", "\u201c", "^", "ditto", "same", "as above"})
_NOTHING_HAPPENED = re.compile(
    r"|0|na|nil|none|calm|settled|nothing(toreport)?|no(incident|behaviou?r|event)s?"
)
_TOTAL = re.compile(r"(?:grand |sub)?totals?\b|sum\b", re.IGNORECASE)
_ORDERS = {"dmy": "the day", "mdy": "the month", "ymd": "the year"}


@dataclass(slots=True)
class Line:
    """Without a `clock`, it only says that the patient was there that day."""

    row: Row
    patient: str
    day: date
    day_is_written: bool
    clock: str
    label: str
    time: Time = Time(0)  # noqa: RUF009


class Lines:
    def __init__(self, table: Table, columns: Columns, recorder: Recorder) -> None:
        self._table, self._at, self._recorder = table, columns, recorder
        for field in ("date", "onset_s", "offset_s", "end_date", "admitted", "discharged"):
            if (column := columns[field]) is not None:
                table.use(column, dates=field != "onset_s" or columns["date"] is None)
        self.parts = cache(self._parts)
        self.date = cache(self._date)
        self._filled: Counter[str] = Counter()
        self._spelled: set[str] = set()

    def read(self) -> list[Line]:
        lines = list(self._lines())
        self._check_dates(lines)
        for field, count in self._filled.items():
            said = f"{TITLES[field]} is blank in {count:,} of the rows, and was taken from the row above."
            # A blank patient or date is a habit. A blank time or behaviour may be an omission.
            if field in ("patient_id", "date"):
                self._recorder.assume(said)
            else:
                self._recorder.warn(f"{self._table.place}: {said}")
        return lines

    def _lines(self) -> Iterator[Line]:
        table, at = self._table, self._at
        patient, day, above = self._stated_patient(), None, None
        for row in table.rows():
            if self._is_aside(row):
                day = above = None
                continue
            named, label = cell(row, at["patient_id"]), cell(row, at["behavior"])
            written_day, clock = self._moment(row)
            if named.lower() not in _DITTO:
                patient = unguard_formula(named)
            day = written_day or day
            is_calm = not clock and bool(_NOTHING_HAPPENED.fullmatch(fold(label))) and not self._has_more(row)
            if is_calm and not written_day:
                continue
            if day is None:
                column = at["onset_s"] if at["date"] is None else at["date"]
                raise table.error(
                    row, column, "has no date. Fill it in, or name its column with --column date="
                )
            if is_calm:
                # A date alone may only head the rows below, which can be another patient's.
                if named or label or at["patient_id"] is None:
                    yield Line(row, patient, day, True, "", "")
                continue
            if at["patient_id"] is not None and named.lower() in _DITTO:
                if not patient and not self._recorder.options.patient:
                    raise table.error(row, at["patient_id"], "should name the patient")
                self._filled["patient_id"] += 1
            if not written_day:
                self._filled["date"] += 1
            if not clock:
                if above is None or above.day != day or (written_day and above.patient != patient):
                    raise table.error(row, at["onset_s"], "has no time of day. Fill it in, or remove the row")
                clock = above.clock
                self._filled["onset_s"] += 1
            if at["behavior"] is not None and label.lower() in _DITTO:
                if above is None:
                    raise table.error(row, at["behavior"], "should name a behaviour")
                label = above.label
                self._filled["behavior"] += 1
            above = Line(row, patient, day, written_day is not None, clock, label)
            yield above

    def _has_more(self, row: Row) -> bool:
        """Without a column of behaviours, ticks elsewhere may show an incident that lacks its time."""
        known = self._recorder.labels.meaning
        return self._at["behavior"] is None and any(
            text not in ("", "0") and known(name)
            for name, text in zip(self._table.header, row[1], strict=False)
        )

    def _stated_patient(self) -> str:
        """A sheet for one patient often names them above the table."""
        if self._at["patient_id"] is not None or self._recorder.options.patient:
            return ""
        for cells in self._table.preamble:
            key, *values = [part.strip() for text in cells for part in text.split(":") if part.strip()] or [
                ""
            ]
            if values and (its := meaning(key)) and its[0] == "patient_id":
                self._recorder.assume(f"the patient is {quoted(values[0])}, as it says above the table.")
                return values[0]
        return ""

    def _is_aside(self, row: Row) -> bool:
        """A heading such as `January`, a signature or a total, which has neither a date nor a time."""
        cells = [text for text in row[1] if text]
        if len(cells) > 1 and not _TOTAL.match(cells[0]):
            return False
        if len(cells) > 1:
            is_aside = not any(split_moment(text)[0] for text in cells)
        else:
            dated = is_date(cells[0]) and not re.search(r"[a-z]{4}", split_moment(cells[0])[1].lower())
            is_own = cells[0] in (cell(row, self._at["patient_id"]), cell(row, self._at["behavior"]))
            is_aside = not (
                dated or read_clock(cells[0]) or (is_own and not re.search(r": |^Total", cells[0]))
            )
        if is_aside:
            self._recorder.warn(
                f"{self._table.where(row)}: {quoted(cells[0])} is no incident, and was left out."
            )
        return is_aside

    def _moment(self, row: Row) -> tuple[date | None, str]:
        table, day_column, clock_column = self._table, self._at["date"], self._at["onset_s"]
        assert clock_column is not None
        day, clock = table.read(row, clock_column, self.parts)
        if day_column is not None and row[1][day_column].lower() not in _DITTO:
            dated = table.read(row, day_column, self.date)
            day = day or dated
        return day, clock and self._with_other_cells(row, clock)

    def _with_other_cells(self, row: Row, clock: str) -> str:
        """The minute, or am and pm, may have a column of their own. A shift called PM says as much."""
        if minute := cell(row, self._at["minute"]):
            clock = f"{clock}:{minute:0>2}"
        half, shift = fold(cell(row, self._at["half"])), fold(cell(row, self._at["shift"]))
        if not half and shift in ("am", "pm") and (typed := read_clock(clock)) and not typed.is_full:
            half = shift if shift == "pm" or 6 * HOUR <= typed.ms < 12 * HOUR else ""
        return f"{clock} {half}" if half in ("am", "pm") and clock[-1].isdigit() else clock

    def _parts(self, text: str) -> tuple[date | None, str]:
        """Of a cell that has a time, a date or both."""
        if text.lower() in _DITTO or is_missing(text):
            return None, ""
        if self._at["date"] is not None and (read_clock(text) or (text.isdigit() and len(text) < 10)):
            return None, text
        if serial := re.fullmatch(r"(\d{5})([.,]\d+)?", text):
            # A whole number is midnight, as a spreadsheet cannot write that otherwise.
            ms = day_fraction_ms(f"0{serial[2]}") if serial[2] else 0
            return self.date(
                serial[1]
            ), f"{hour_and_minute(ms)}:{ms % 60_000 // 1000:02}" if ms < DAY else "24:00"
        # After a T, what follows the minutes is an offset and not an end.
        text = re.sub(r"(T\d\d:\d\d)(?=-)", r"\1:00", text)
        if re.fullmatch(r"1\d{9}(\.\d+|\d{3})?", text):
            text = rfc3339(to_ms(self._table.datetime(text).astimezone(UTC)))
        day, clock = split_moment(text)
        # A spreadsheet puts a bare time on its day zero.
        if not day or re.match(r"(1899-12-3|190[04]-01-0)", day):
            return None, clock
        return self.date(day), clock

    def _date(self, text: str) -> date:
        day, rest = split_moment(text)
        if day and re.fullmatch(r"\d\d?\W*", rest):
            raise BadValue("is two dates. Write the one on which the incident began")
        if not is_date(day := day or text):
            raise BadValue("is not a date with its year, such as 2025-01-31")
        self._spelled.add(day)
        moment = self._table.datetime(day)
        zone = self._recorder.options.zone
        return (
            moment.astimezone(zone) if moment.tzinfo and moment.timetz() != time(tzinfo=UTC) else moment
        ).date()

    def _check_dates(self, lines: list[Line]) -> None:
        table, options = self._table, self._recorder.options
        numeric = [
            found for text in self._spelled if (found := re.fullmatch(r"(\d\d?)\D+\d\d?\D+(\d+)", text))
        ]
        if not numeric:
            return
        firsts, lasts = ({int(found[at]) for found in numeric} for at in (1, 2))
        if not options.date_order and max(lasts) <= 31 and min(firsts) > 12 and len(lasts) > len(firsts):
            raise table.error(
                lines[0].row,
                None,
                f"{quoted(numeric[0][0])} could have the year first. Give --date-order ymd or dmy",
            )
        others = (it[0] for it in numeric if date_order_shown([it[0]]) not in (None, options.date_order))
        if options.date_order in ("dmy", "mdy") and (other := next(others, None)):
            raise asking(f"{table.place}: {quoted(other)} does not fit --date-order {options.date_order}.")
        if order := table.date_order():
            self._recorder.assume(
                f"dates have {_ORDERS[order]} first, as in {quoted(max(it[0] for it in numeric))}."
            )
        converted = [self.date(text) for text in list(self._spelled) if re.match(r"\d{4}", text)]
        if any(day.day != day.month for day in converted) and all(day.day <= 12 for day in converted):
            self._recorder.warn(
                f"{table.place}: dates up to the 12th are written in another way than the rest. "
                "A spreadsheet "
                "may have swapped their days and months. Check them."
            )
