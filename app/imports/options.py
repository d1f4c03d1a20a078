"""What the user tells an import about the files."""

import codecs
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal
from zoneinfo import ZoneInfo

from app.clock import SECOND
from app.errors import InvalidInput
from app.imports.text import fold, quoted
from app.sessions.store import MAX_DURATION
from inference.onsets import BEHAVIORS

DateOrder = Literal["dmy", "mdy"]
DecimalMark = Literal["point", "comma"]
TimeStyle = Literal["elapsed", "clock"]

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
_FIELD_NAMES = {fold(name): name for name in FIELDS} | {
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

    def __post_init__(self) -> None:
        for target in self.labels.values():
            if target.upper() not in BEHAVIORS and target.lower() != IGNORE:
                raise InvalidInput(
                    f"--map: {quoted(target)} is not one of {', '.join(BEHAVIORS)} or {IGNORE}."
                )
        for name in self.columns:
            if fold(name) not in _FIELD_NAMES:
                raise InvalidInput(f"--column: {quoted(name)} is not one of {', '.join(FIELDS)}.")
        if self.length_s is not None and not 0 < self.length_s <= MAX_DURATION / SECOND:
            raise InvalidInput("--length must be above 0 and at most 604800 seconds (7 days).")
        if self.timezone is not None:
            find_zone(self.timezone)
        if self.encoding is not None:
            _check_encoding(self.encoding)

    @property
    def zone(self) -> ZoneInfo | None:
        return None if self.timezone is None else find_zone(self.timezone)

    @property
    def headers(self) -> dict[str, str]:
        """The header that the user named for each field."""
        return {_FIELD_NAMES[fold(name)]: header for name, header in self.columns.items()}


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
