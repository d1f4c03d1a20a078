"""What the user tells an import about the files."""

import codecs
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal
from zoneinfo import ZoneInfo

from app.clock import DAY, SECOND
from app.errors import InvalidInput
from app.imports.clock_times import read_clock
from app.imports.text import fold, quoted
from app.imports.units import Unit
from app.sessions.store import MAX_DURATION
from inference.onsets import BEHAVIORS

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal["point", "comma"]
TimeStyle = Literal["elapsed", "clock"]
Nights = Literal["calendar", "evening"]
ClockChange = Literal["before", "after"]
LongGaps = Literal["calm", "away"]
Observer = Literal["first", "second"]

IGNORE = "ignore"
NATIVE_COLUMNS = (
    "patient_id",
    "session_id",
    "session_start",
    "duration_s",
    "behavior",
    "onset_s",
    "offset_s",
)
FIELDS = (*NATIVE_COLUMNS, "session_end", "date", "episode_duration_s")
DETAIL_COLUMNS = ("behavior_name", "severity", "note", "antecedent", "recorded_by")
OBSERVER_COLUMNS = ("observer", "second_observer")
LOG_FIELDS = ("count", "admitted", "discharged")
CONTEXT_TARGETS = ("cue", "state", "response", "phase")
_ALL_FIELDS = (*FIELDS, *LOG_FIELDS, *DETAIL_COLUMNS, *OBSERVER_COLUMNS)
_FIELD_NAMES = {fold(name): name for name in _ALL_FIELDS} | {
    "time": "onset_s",
    "end": "offset_s",
    "patient": "patient_id",
    "session": "session_id",
    "duration": "duration_s",
    "behaviour": "behavior",
    "onset": "onset_s",
    "offset": "offset_s",
    "episodeduration": "episode_duration_s",
}


@dataclass(frozen=True)
class Options:
    """`patient`, `length_s` and `start` only fill in what a file lacks."""

    labels: Mapping[str, str] = field(default_factory=dict)
    subjects: Mapping[str, str] = field(default_factory=dict)
    columns: Mapping[str, str] = field(default_factory=dict)
    patient: str | None = None
    length_s: float | None = None
    start: str | None = None
    timezone: str | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    times: TimeStyle | None = None
    encoding: str | None = None
    incidents: bool = False
    hours: str | None = None
    first_day: date | None = None
    last_day: date | None = None
    unit: Unit | None = None
    nights: Nights | None = None
    clock_change: ClockChange | None = None
    long_gaps: LongGaps | None = None
    observer: Observer | None = None

    def __post_init__(self) -> None:
        for target in self.labels.values():
            if target.upper() not in BEHAVIORS and target.lower() != IGNORE and not context_target(target):
                raise InvalidInput(
                    f"--map: {quoted(target)} is not one of {', '.join(BEHAVIORS)} or {IGNORE}, "
                    "nor context such as cue:NAME or state:NAME."
                )
        for name in self.columns:
            if fold(name) not in _FIELD_NAMES:
                raise InvalidInput(f"--column: {quoted(name)} is not one of {', '.join(_ALL_FIELDS)}.")
        if self.length_s is not None and not 0 < self.length_s <= MAX_DURATION / SECOND:
            raise InvalidInput("--length must be above 0 and at most 604800 seconds (7 days).")
        if self.timezone is not None:
            find_zone(self.timezone)
        if self.encoding is not None:
            _check_encoding(self.encoding)
        self._check_days()

    def _check_days(self) -> None:
        of_logs = {"--hours": self.hours, "--from": self.first_day, "--to": self.last_day}
        for flag, value in of_logs.items():
            if value and not self.incidents:
                raise InvalidInput(f"{flag} is for incident logs. Give --incidents too.", needs=["incidents"])
            if isinstance(value, date) and not 1970 <= value.year < 2200:
                raise InvalidInput(f"{flag}: {value} is not between the years 1970 and 2199.")
        if self.incidents and self.observer == "second":
            raise InvalidInput("--observer second is for observed sessions, and not for --incidents.")
        if self.first_day and self.last_day and self.last_day < self.first_day:
            raise InvalidInput(f"--to {self.last_day} is before --from {self.first_day}.")
        _read_hours(self.hours)

    @property
    def watched(self) -> tuple[int, int]:
        """When a log's day starts and ends by the clock, in milliseconds from the midnight before it."""
        return _read_hours(self.hours)

    @property
    def zone(self) -> ZoneInfo | None:
        return None if self.timezone is None else find_zone(self.timezone)

    @property
    def headers(self) -> dict[str, str]:
        """The header that the user named for each field."""
        return {_FIELD_NAMES[fold(name)]: header for name, header in self.columns.items()}


def asking(message: str) -> InvalidInput:
    """A refusal whose `needs` are the flags that its message names, so that a form can ask for them."""
    flags = dict.fromkeys(flag.replace("-", "_") for flag in re.findall(r" --([a-z][a-z-]+)", message))
    return InvalidInput(message, needs=list(flags)) if flags else InvalidInput(message)


def context_target(target: str) -> tuple[str, str] | None:
    """The kind and name of a target such as `cue:demand`."""
    kind, _, name = (part.strip() for part in target.partition(":"))
    return (kind.lower(), name) if name and kind.lower() in CONTEXT_TARGETS else None


def _read_hours(text: str | None) -> tuple[int, int]:
    if not text:
        return 0, DAY
    match [read_clock(part.strip()) for part in re.split(r"[-\u2013]|\bto\b", text)]:
        case [start, end] if (
            start and end and start.ms < DAY and (end.ms > start.ms or any((*start[1:], *end[1:])))
        ):
            return start.ms, end.ms if end.ms > start.ms else end.ms + DAY
    raise InvalidInput(f"--hours takes two times of day, such as 07:00-21:00, not {quoted(text)}.")


def parse_pairs(flag: str, pairs: Iterable[str], *, split_at_last: bool = True) -> dict[str, str]:
    """Read `FROM=TO` arguments. The side that is the user's own text may contain `=`."""
    parsed: dict[str, str] = {}
    for pair in pairs:
        source, equals, target = (
            part.strip() for part in (pair.rpartition("=") if split_at_last else pair.partition("="))
        )
        if not (source and equals and target):
            raise InvalidInput(f"{flag} takes two names joined by '=', not {quoted(pair)}.")
        if parsed.setdefault(source, target) != target:
            raise InvalidInput(f"{flag} gives {quoted(source)} two different meanings.")
    return parsed


def find_zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InvalidInput(
            f"{quoted(name)} is not a time zone. Use a name such as America/New_York or UTC."
        ) from None


def _check_encoding(name: str) -> None:
    try:
        codecs.lookup(name)
        "a".encode(name)
    except (LookupError, ValueError):
        raise InvalidInput(f"--encoding: {quoted(name)} is not a text encoding, such as cp1251.") from None
