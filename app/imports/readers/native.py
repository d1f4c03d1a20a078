"""Wardcast's own table, and any other table of episodes whose columns the user names."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta, tzinfo
from functools import cache

from app.clock import DAY, HOUR
from app.imports.clock_times import split_moment
from app.imports.incidents.columns import meaning
from app.imports.options import IGNORE, NATIVE_COLUMNS, Options, TimeStyle, asking
from app.imports.readers.details import DetailColumns, to_note
from app.imports.readers.native_columns import find_columns
from app.imports.readers.session_days import Dated, dates_are_the_rows_own
from app.imports.readers.states import KINDS, Mark, mark_column, record_marks
from app.imports.record import Observation, Recorder
from app.imports.sheets import Row
from app.imports.table import Table, cell
from app.imports.text import fold, quoted, unguard_formula
from app.imports.values import BadValue, is_missing, to_clock, to_epoch_ms, to_milliseconds

_NO_LABEL = "unlabelled"
_HAS_DATE = re.compile(r"\d[-/.] ?\d+[-/.] ?\d|(?<![a-z])[a-z]{3}.*:|^\d{10}(\d{3}|\.\d+)?$", re.IGNORECASE)
_HAS_HALF = re.compile(r"[\d\s][ap]\.?(m\.?)?$", re.IGNORECASE)
_PADDED = re.compile(r"0\d[.h]?\d\d")
_SEE_INCIDENTS = "For a log with one row for each incident, give --incidents"


def recogniser(options: Options) -> Callable[[set[str]], bool]:
    if options.columns:
        return (set(map(fold, options.headers.values())) - {IGNORE}).issubset
    return lambda names: "onsets" in names and len(names & set(map(fold, NATIVE_COLUMNS))) >= 3


def read(table: Table, recorder: Recorder) -> None:
    _Reader(table, recorder).read()


@dataclass(slots=True)
class _Session:
    observation: Observation
    first_row: Row
    # None if the table has only a time of day, or nothing.
    start: datetime | None = None
    clock: time | None = None
    # The date on which it began, if the table gives that apart from the time.
    day: date | None = None
    marks: list[Mark] = field(default_factory=list)


class _Reader:
    def __init__(self, table: Table, recorder: Recorder) -> None:
        self._table, self._recorder, self._options = table, recorder, recorder.options
        self._sessions: dict[tuple[str, str, date | None], _Session] = {}
        self._latest_days: dict[tuple[str, str], date | None] = {}
        self._at = find_columns(table, recorder)
        self._onset = self._at["onset_s"] or 0
        self._details = DetailColumns(table, self._at)
        self._session_columns = [
            column
            for field in ("session_start", "duration_s", "session_end")
            if (column := self._at[field]) is not None
        ]
        self._is_named = "onset_s" in self._options.headers
        self._style = cache(self._find_style)
        self._has_bare_clocks = cache(self._find_bare_clocks)
        self._dates_are_own = cache(self._find_dates_own)
        self._date = cache(lambda text: table.datetime(text).date())

    def read(self) -> None:
        table, label, onset = self._table, self._at["behavior"], self._onset
        offset, lasts = self._at["offset_s"], self._at["episode_duration_s"]
        marks = mark_column(table) if self._is_named and offset is None else None
        has_calm_rows = False
        for row in table.rows():
            session, cells = self._session(row), row[1]
            if is_missing(cells[onset]) and is_missing(cell(row, label)) and is_missing(cell(row, offset)):
                has_calm_rows = True
                continue
            if label is not None and not cells[label]:
                raise table.error(row, label, "should name a behaviour")
            start_ms = self._elapsed(row, onset, session)
            kind = KINDS.get(fold(cells[marks]), "point") if marks is not None else "point"
            if kind != "stop":
                self._check_inside(row, onset, start_ms, session.observation)
            end_ms = None
            if offset is not None and not is_missing(cells[offset]):
                end_ms = self._elapsed(row, offset, session)
            elif (lasts_ms := table.optional_milliseconds(row, lasts)) is not None:
                end_ms = start_ms + lasts_ms
            if end_ms is not None and end_ms < start_ms:
                raise table.error(
                    row, lasts if offset is None else offset, "ends the episode before its start"
                )
            name = cell(row, label) or _NO_LABEL
            if kind == "point":
                self._recorder.add(session.observation, name, start_ms, end_ms, row[0], self._details.of(row))
            else:
                session.marks.append(Mark(start_ms, kind, name, row[0], end_ms=end_ms))
        for session in self._sessions.values():
            record_marks(self._recorder, session.observation, session.marks)
        self._name_by_date()
        if self._is_named and not has_calm_rows and self._looks_like_a_log():
            self._recorder.warn(
                f"{table.place} looks like an incident log. "
                "Days without a row are not imported, so rates will "
                f"be too high. {_SEE_INCIDENTS}."
            )

    def _looks_like_a_log(self) -> bool:
        """It has dates, and does not say how long anyone was watched."""
        if self._at["duration_s"] is not None or self._at["session_end"] is not None:
            return False
        stamps = (split_moment(row[self._onset])[0] for row in self._table.first_rows(5))
        headers = (meaning(name) for name in self._table.header)
        return self._at["date"] is not None or ("date", 1) in headers or any(stamps)

    def _name_by_date(self) -> None:
        """A name such as `Day` that comes on several dates is a session on each."""
        uses = Counter(key[:2] for key in self._sessions)
        for (patient, name, day), session in self._sessions.items():
            if uses[patient, name] > 1 and day and name:
                session.observation.name += f" {day}"
                self._recorder.warn(
                    f"{self._table.place}: the session {quoted(name)} has several dates, and is one session "
                    "on each."
                )

    def _check_inside(self, row: Row, column: int, start_ms: int, observation: Observation) -> None:
        if start_ms < 0:
            raise self._table.error(row, column, "is outside the session: it is before the start")
        if observation.length_ms is not None and start_ms > observation.length_ms:
            raise self._table.error(
                row, column, f"is outside the session of {observation.length_ms / 1000} s"
            )

    def _session(self, row: Row) -> _Session:
        at, day = self._at, self._day(row)
        unnamed = "" if day and at["session_start"] is None else self._unnamed(row, day)
        name = unnamed if at["session_id"] is None else row[1][at["session_id"]]
        key = cell(row, at["patient_id"]), name, day
        if (session := self._sessions.get(key)) is None:
            name = self._unnamed(row, day) if at["session_id"] is None else name
            session = self._sessions[key] = self._open(row, key[0], name, day)
            self._latest_days[key[:2]] = day
        for column in self._session_columns:
            if row[1][column] != session.first_row[1][column] and row[1][column]:
                self._check_same(row, column, session)
        return session

    def _unnamed(self, row: Row, day: date | None) -> str:
        if self._at["session_id"] is not None:
            return ""
        written = cell(row, self._at["date"])
        if day and (not written or self._written_day(row) != day):
            written = day.isoformat()
        return " ".join(filter(None, (written, cell(row, self._at["session_start"])))) or self._recorder.stem

    def _start_text(self, row: Row) -> str:
        text = cell(row, self._at["session_start"])
        return self._options.start or "" if is_missing(text) else text

    def _written_day(self, row: Row) -> date | None:
        """A row of a session may leave out what an earlier row of it has said."""
        if (column := self._at["date"]) is None:
            return None
        try:
            return self._date(row[1][column]) if row[1][column] else self._day_above(row)
        except BadValue as problem:
            if not self._start_text(row):
                return None
            raise self._table.error(row, column, str(problem)) from None

    def _day_above(self, row: Row, otherwise: date | None = None) -> date | None:
        owner = cell(row, self._at["patient_id"]), cell(row, self._at["session_id"])
        if not owner[1]:
            raise self._table.error(row, self._at["date"], f"should be a date. {_SEE_INCIDENTS}")
        return self._latest_days.get(owner, otherwise)

    def _day(self, row: Row) -> date | None:
        """The date on which the row's session began, unless its start has a date of its own."""
        if not self._options.columns:
            return None
        start, text = self._start_text(row), row[1][self._onset]
        if not start:
            is_said_above = self._at["session_start"] is not None and cell(row, self._at["session_id"])
            return self._day_above(row, self._written_day(row)) if is_said_above else self._written_day(row)
        if (clock := to_clock(start)) is None:
            return None
        if self._at["date"] is None and split_moment(text)[0]:
            moment = self._table.read(row, self._onset, self._table.datetime)
            local = moment.astimezone(self._options.zone) if moment.tzinfo and self._options.zone else moment
            return local.date() - timedelta(days=local.time() < clock)
        day = self._written_day(row)
        return day - timedelta(days=1) if day and self._is_early(row) and self._dates_are_own() else day

    def _is_early(self, row: Row) -> bool:
        text = row[1][self._onset]
        start, clock = to_clock(self._start_text(row)), to_clock(text)
        return bool(start and clock and clock < start and self._is_moment(text))

    def _find_dates_own(self) -> bool:
        patient, name = self._at["patient_id"], self._at["session_id"]
        rows = (
            Dated((cell(row, patient), cell(row, name)), day, self._is_early(row))
            for row in self._table.rows()
            if cell(row, self._at["date"]) and (day := self._written_day(row))
        )
        return dates_are_the_rows_own(rows, self._at["session_start"] is not None, self._recorder)

    def _open(self, row: Row, patient: str, name: str, day: date | None) -> _Session:
        table, at = self._table, self._at
        if not name:
            raise table.error(row, at["session_id"], "should name the session")
        if at["patient_id"] is not None and not patient and not self._options.patient:
            raise table.error(row, at["patient_id"], "should name the patient")
        observation = self._recorder.open(table.where(row), unguard_formula(name), unguard_formula(patient))
        if (observer := at["observer"]) is not None and row[1][observer]:
            observation.observer = table.read(row, observer, to_note)
        if (second := at["second_observer"]) is not None:
            observation.is_second = observation.name_is_own = fold(row[1][second]) not in (
                "",
                "0",
                "false",
                "no",
            )
        return self._timed(_Session(observation, row, day=day))

    def _timed(self, session: _Session) -> _Session:
        self._read_start(session.first_row, session)
        session.observation.length_ms = self._length(session.first_row, session)
        return session

    def _read_start(self, row: Row, session: _Session) -> None:
        text = self._start_text(row)
        column = None if is_missing(cell(row, self._at["session_start"])) else self._at["session_start"]
        try:
            session.start, session.clock = self._start(text, session.day)
            if session.start:
                session.observation.started_at_ms = self._epoch_ms(session.start, self._options.zone)
                day = None if column is not None or session.day else self._written_day(row)
                if day and not 0 <= (day - session.start.date()).days <= 1:
                    raise BadValue(f"is not on the row's date. Give only its time of day. {_SEE_INCIDENTS}")
        except BadValue as problem:
            about = str(problem) if column is not None else f"--start {quoted(text)} {problem}"
            raise self._table.error(row, column, about) from None

    def _start(self, text: str, day: date | None) -> tuple[datetime | None, time | None]:
        if not text:
            return None, None
        if (clock := to_clock(text)) is None:
            start = self._table.datetime(text)
            return start, start.time()
        return (datetime.combine(day, clock) if day else None), clock

    def _epoch_ms(self, moment: datetime, zone: tzinfo | None) -> int:
        return to_epoch_ms(moment, zone, self._options.clock_change)

    def _length(self, row: Row, session: _Session) -> int | None:
        table, duration, end = self._table, self._at["duration_s"], self._at["session_end"]
        length_ms = table.optional_milliseconds(row, duration)
        if length_ms is None and end is not None and row[1][end]:
            duration, length_ms = end, table.read(row, end, lambda text: self._since_start(text, session))
        if length_ms is None and self._options.length_s:
            return round(self._options.length_s * 1000)
        if length_ms is None and duration is not None:
            raise table.error(row, duration, "should be the session's length. Fill it in, or give --length")
        if length_ms is not None and length_ms < 0:
            raise table.error(row, duration, "makes the session's length negative")
        return length_ms

    def _check_same(self, row: Row, column: int, session: _Session) -> None:
        """The same value may be spelled in two ways."""
        again = _Session(Observation("", "", ""), row, day=session.day)
        self._read_start(row, again)
        if column == self._at["session_start"]:
            same = again.observation.started_at_ms == session.observation.started_at_ms
            same = same and (again.start is not None or again.clock == session.clock)
        else:
            same = self._length(row, session) == session.observation.length_ms
        if not same:
            raise self._table.error(
                row, column, f"differs from row {session.first_row[0]} of the same session"
            )

    def _elapsed(self, row: Row, column: int, session: _Session) -> int:
        if self._is_moment(row[1][column]):
            return self._table.read(row, column, lambda text: self._since_start(text, session))
        return self._table.milliseconds(row, column)

    def _is_moment(self, text: str) -> bool:
        # Plain seconds are by far the commonest.
        if len(text) < 10 and ":" not in text and not _HAS_HALF.search(text):
            return self._has_bare_clocks() and self._style() == "clock"
        return bool(_HAS_DATE.search(text) or _HAS_HALF.search(text)) or (
            ":" in text and self._style() == "clock"
        )

    def _find_bare_clocks(self) -> bool:
        """Nobody pads seconds to 0915."""
        if self._options.times or not self._is_named:
            return self._options.times == "clock"
        texts = {text for row in self._table.first_rows(2000) if not is_missing(text := row[self._onset])}
        return any(map(_PADDED.fullmatch, texts)) and all(to_clock(text) is not None for text in texts)

    def _since_start(self, text: str, session: _Session) -> int:
        """A timestamp, or the first time after the session's start that the clock shows this."""
        start, started_at_ms, clock = session.start, session.observation.started_at_ms, to_clock(text)
        if session.clock is None or (clock is None and start is None):
            lacking = "start" if session.clock is None else "date"
            raise BadValue(
                f"needs the session's {lacking}. Give --column session_start=HEADER, or --start with a date "
                f"and time. {_SEE_INCIDENTS}"
            )
        if start is None or started_at_ms is None:
            assert clock is not None
            lag = datetime.combine(date.min, clock) - datetime.combine(date.min, session.clock)
            return round(lag.total_seconds() * 1000) % DAY
        zone: tzinfo | None = self._options.zone or start.tzinfo
        if clock is None:
            return self._epoch_ms(self._table.datetime(text), self._options.zone) - started_at_ms
        local = start.astimezone(zone) if start.tzinfo else start
        day = local.date() + timedelta(days=clock < local.time())
        return self._epoch_ms(datetime.combine(day, clock), zone) - started_at_ms

    def _find_style(self) -> TimeStyle:
        """Whether 14:05 is a time of day or 14 minutes in: whichever keeps every episode in session."""
        if self._options.times or not self._is_named:
            return self._options.times or "elapsed"
        table, onset = self._table, self._onset
        probes: dict[tuple[str, ...], _Session] = {}
        timed = []
        for row in table.rows():
            key = tuple(cell(row, self._at[field]) for field in ("patient_id", "session_id", "date"))
            if key not in probes or cell(row, self._at["session_start"]):
                day = self._written_day(row) if cell(row, self._at["date"]) else None
                probes[key] = self._timed(_Session(Observation("", "", ""), row, day=day))
            if ":" in row[1][onset] or (self._has_bare_clocks() and row[1][onset]):
                timed.append((row[1][onset], probes[key]))
        readings: dict[TimeStyle, Callable[[str, _Session], int]] = {
            "elapsed": lambda text, _: to_milliseconds(text, table.decimal_mark, table.units.get(onset, "s")),
            "clock": self._since_start,
        }
        fitting = [style for style, reading in readings.items() if all(_fits(reading, *it) for it in timed)]
        if self._at["session_start"] is None and not self._options.start:
            fitting = [] if self._may_be_clocks(timed) else ["elapsed"]
        if len(fitting) != 1:
            raise asking(
                f"{table.place}, column {quoted(table.header[onset])}: times could be clock times or time "
                f"elapsed in the session. Give --times clock or --times elapsed. {_SEE_INCIDENTS}."
            )
        return fitting[0]

    def _may_be_clocks(self, timed: list[tuple[str, _Session]]) -> bool:
        """Read as minutes and seconds, they would all fall in the first 24 minutes of long sessions."""
        if self._onset in self._table.units or any(
            text.count(":") > 1 or to_clock(text) is None for text, _ in timed
        ):
            return False
        is_log = self._looks_like_a_log()
        lengths = [session.observation.length_ms for _, session in timed]
        return all(
            is_log if length is None else length > (HOUR if is_log else 3 * HOUR) for length in lengths
        )


def _fits(reading: Callable[[str, _Session], int], text: str, session: _Session) -> bool:
    try:
        return 0 <= reading(text, session) <= (session.observation.length_ms or DAY)
    except BadValue:
        return False
