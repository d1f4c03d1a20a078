"""Wardcast's own table, and any other table of episodes whose columns the user names."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, tzinfo
from functools import cache

from app.clock import DAY
from app.errors import InvalidInput
from app.imports.options import FIELDS, NATIVE_COLUMNS, Options, TimeStyle
from app.imports.record import Observation, Recorder
from app.imports.sheets import Row
from app.imports.table import Table, cell
from app.imports.text import fold, quoted, unguard_formula
from app.imports.values import BadValue, is_missing, to_clock, to_epoch_ms, to_milliseconds

_NO_LABEL = "unlabelled"
_HAS_DATE = re.compile(r"\d[-/.] ?\d+[-/.] ?\d|(?<![a-z])[a-z]{3}.*:|^\d{10}(\d{3}|\.\d+)?$", re.IGNORECASE)
_OTHER_SPELLINGS = {"behavior": "behaviour"}


def recogniser(options: Options) -> Callable[[set[str]], bool]:
    if options.columns:
        return set(map(fold, options.headers.values())).issubset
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


class _Reader:
    def __init__(self, table: Table, recorder: Recorder) -> None:
        self._table, self._recorder, self._options = table, recorder, recorder.options
        self._sessions: dict[tuple[str, str], _Session] = {}
        self._at = {field: self._column(field) for field in FIELDS}
        self._session_columns = [
            column
            for field in ("session_start", "duration_s", "session_end")
            if (column := self._at[field]) is not None
        ]
        self._style = cache(self._find_style)

    def _column(self, field: str) -> int | None:
        headers, table = self._options.headers, self._table
        name = headers.get(field, field)
        taken = field not in headers and fold(field) in map(fold, headers.values())
        if taken or not (field in headers or field in NATIVE_COLUMNS):
            return None
        needed = field == "onset_s" or (not headers and field in ("session_id", "behavior"))
        find = table.required if needed else table.column
        is_time = field not in ("patient_id", "session_id", "behavior")
        return find(name, _OTHER_SPELLINGS.get(name, name), numbers=field.endswith("_s"), dates=is_time)

    def read(self) -> None:
        table, label = self._table, self._at["behavior"]
        onset, offset, lasts = self._at["onset_s"], self._at["offset_s"], self._at["episode_duration_s"]
        assert onset is not None
        for row in table.rows():
            session, cells = self._session(row), row[1]
            if is_missing(cells[onset]) and is_missing(cell(row, label)) and is_missing(cell(row, offset)):
                continue
            if label is not None and not cells[label]:
                raise table.error(row, label, "should name a behaviour")
            start_ms = self._elapsed(row, onset, session)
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
            self._recorder.add(session.observation, cell(row, label) or _NO_LABEL, start_ms, end_ms, row[0])

    def _check_inside(self, row: Row, column: int, start_ms: int, observation: Observation) -> None:
        if start_ms < 0:
            raise self._table.error(row, column, "is outside the session: it is before the start")
        if observation.length_ms is not None and start_ms > observation.length_ms:
            raise self._table.error(
                row, column, f"is outside the session of {observation.length_ms / 1000} s"
            )

    def _session(self, row: Row) -> _Session:
        at = self._at
        name = self._unnamed(row) if at["session_id"] is None else row[1][at["session_id"]]
        key = cell(row, at["patient_id"]), name
        if (session := self._sessions.get(key)) is None:
            session = self._sessions[key] = self._open(row, *key)
        for column in self._session_columns:
            if row[1][column] != session.first_row[1][column] and row[1][column]:
                self._check_same(row, column, session)
        return session

    def _unnamed(self, row: Row) -> str:
        parts = cell(row, self._at["date"]), cell(row, self._at["session_start"])
        return " ".join(filter(None, parts)) or self._recorder.stem

    def _open(self, row: Row, patient: str, name: str) -> _Session:
        table, at = self._table, self._at
        if not name:
            raise table.error(row, at["session_id"], "should name the session")
        if at["patient_id"] is not None and not patient and not self._options.patient:
            raise table.error(row, at["patient_id"], "should name the patient")
        observation = self._recorder.open(table.where(row), unguard_formula(name), unguard_formula(patient))
        session = _Session(observation, row)
        self._read_start(row, session)
        observation.length_ms = self._length(row, session)
        return session

    def _read_start(self, row: Row, session: _Session) -> None:
        column = self._at["session_start"]
        text = cell(row, column)
        if is_missing(text):
            column, text = None, self._options.start or ""
        try:
            session.start, session.clock = self._start(text, cell(row, self._at["date"]))
            if session.start:
                session.observation.started_at_ms = to_epoch_ms(session.start, self._options.zone)
        except BadValue as problem:
            about = str(problem) if column is not None else f"--start {quoted(text)} {problem}"
            raise self._table.error(row, column, about) from None

    def _start(self, text: str, day: str) -> tuple[datetime | None, time | None]:
        if not text:
            return None, None
        if (clock := to_clock(text)) is None:
            start = self._table.datetime(text)
            return start, start.time()
        return (datetime.combine(self._table.datetime(day).date(), clock) if day else None), clock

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
        again = _Session(Observation("", "", ""), row)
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
        text = row[1][column]
        # Plain seconds are by far the commonest.
        if len(text) < 10 and ":" not in text:
            return self._table.milliseconds(row, column)
        is_moment = _HAS_DATE.search(text) or text.lower().endswith(("m", "m."))
        if is_moment or (":" in text and self._style() == "clock"):
            return self._table.read(row, column, lambda text: self._since_start(text, session))
        return self._table.milliseconds(row, column)

    def _since_start(self, text: str, session: _Session) -> int:
        """A timestamp, or the first time after the session's start that the clock shows this."""
        start, started_at_ms, clock = session.start, session.observation.started_at_ms, to_clock(text)
        if session.clock is None or (clock is None and start is None):
            raise BadValue("needs the session's start. Give --column session_start=HEADER, or --start")
        if start is None or started_at_ms is None:
            assert clock is not None
            lag = datetime.combine(date.min, clock) - datetime.combine(date.min, session.clock)
            return round(lag.total_seconds() * 1000) % DAY
        zone: tzinfo | None = self._options.zone or start.tzinfo
        if clock is None:
            return to_epoch_ms(self._table.datetime(text), self._options.zone) - started_at_ms
        local = start.astimezone(zone) if start.tzinfo else start
        day = local.date() + timedelta(days=clock < local.time())
        return to_epoch_ms(datetime.combine(day, clock), zone) - started_at_ms

    def _find_style(self) -> TimeStyle:
        """Whether 14:05 is a time of day or 14 minutes in: whichever keeps every episode in session."""
        onset = self._at["onset_s"]
        has_start = self._at["session_start"] is not None or self._options.start
        if self._options.times or onset is None or not has_start or "onset_s" not in self._options.headers:
            return self._options.times or "elapsed"
        readings: dict[TimeStyle, Callable[[str, _Session], int]] = {
            "elapsed": lambda text, _: to_milliseconds(text, self._table.decimal_mark),
            "clock": self._since_start,
        }
        rows = [row for row in self._table.rows() if ":" in row[1][onset]]
        fitting = [
            style
            for style, reading in readings.items()
            if all(_fits(reading, row[1][onset], self._session(row)) for row in rows)
        ]
        if len(fitting) != 1:
            raise InvalidInput(
                f"{self._table.place}, column {quoted(self._table.header[onset])}: times could be "
                "clock times or time elapsed in the session. Give --times clock or --times elapsed."
            )
        return fitting[0]


def _fits(reading: Callable[[str, _Session], int], text: str, session: _Session) -> bool:
    try:
        return 0 <= reading(text, session) <= (session.observation.length_ms or DAY)
    except BadValue:
        return False
