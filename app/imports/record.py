"""The common record that every reader fills in."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from itertools import count
from pathlib import PurePath

from app.errors import InvalidInput, TooLarge
from app.imports.options import IGNORE, DateOrder, Options
from app.imports.text import looks_western, quoted
from app.imports.values import BadValue, to_datetime, to_epoch_ms
from app.sessions.store import MAX_EPISODES
from inference.onsets import BEHAVIORS, Behavior, Episode

_MAX_SESSIONS = 500_000
_ANY_LABEL = "*"
_serials = count()


@dataclass(slots=True)
class Observation:
    """One subject in one observation, as a file has it. Times are milliseconds from its start."""

    where: str
    name: str
    subject: str
    length_ms: int | None = None
    started_at_ms: int | None = None
    # Orders sessions whose date has no time zone.
    local_date: str = ""
    # Of two records of one session, the one with the lower rank is kept.
    rank: int = 0
    # The same for observations that were read from one table or document.
    origin: tuple[int, str] = (0, "")
    episodes: list[Episode] = field(default_factory=list)


class Labels:
    """Turns a file's labels into behaviours, and counts them."""

    def __init__(self, mapping: Mapping[str, str]) -> None:
        self.counts: Counter[str] = Counter()
        self.first_unknown = ""
        self._mapping = {_label_key(label): target for label, target in mapping.items()}
        self.target = cache(self._target)
        self.behavior = cache(self._behavior)

    def _target(self, label: str) -> str | None:
        """A behaviour, `ignore`, or None for an unknown label. `*` leaves the four behaviours as they are."""
        key = _label_key(label)
        own = key if key.upper() in BEHAVIORS else None
        target = self._mapping.get(key) or own or self._mapping.get(_ANY_LABEL)
        return target and (IGNORE if target.lower() == IGNORE else target.upper())

    def tally(self) -> dict[str, int]:
        """Counts by label, commonest first. Spellings that differ in case or spacing count as one."""
        spellings: dict[str, str] = {}
        merged: Counter[str] = Counter()
        for label, uses in self.counts.most_common():
            merged[spellings.setdefault(_label_key(label), label)] += uses
        return dict(merged.most_common())

    def unused(self) -> list[str]:
        return sorted(self._mapping.keys() - {_ANY_LABEL, *map(_label_key, self.counts)})

    def _behavior(self, label: str) -> Behavior | None:
        target = self.target(label)
        return next((behavior for behavior in BEHAVIORS if behavior == target), None)


def _label_key(label: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", label).casefold().split()).removesuffix(".")


class Recorder:
    """Collects the observations of one file."""

    def __init__(self, file_name: str, options: Options, labels: Labels) -> None:
        self.file_name = file_name
        self.stem = PurePath(file_name).stem
        self.options = options
        self.observations: list[Observation] = []
        self.warnings: list[str] = []
        self.encoding_guessed = False
        self.sheet = ""
        self._serial = next(_serials)
        self._labels = labels

    def warn(self, warning: str) -> None:
        if warning not in self.warnings[-10:]:
            self.warnings.append(warning)

    def open(self, where: str, name: str, subject: str = "", length_ms: int | None = None) -> Observation:
        if len(self.observations) >= _MAX_SESSIONS:
            raise TooLarge(f"{where}: a file may have at most {_MAX_SESSIONS:,} sessions.")
        if self.encoding_guessed:
            self._check_code_page(where, subject)
            self._check_code_page(where, name)
        observation = Observation(
            where, str(name), str(subject), length_ms, origin=(self._serial, self.sheet)
        )
        self.observations.append(observation)
        return observation

    def add(
        self, observation: Observation, label: str, start_ms: int, end_ms: int | None, row: int | None = None
    ) -> None:
        self._labels.counts[label] += 1
        if behavior := self._labels.behavior(label):
            observation.episodes.append(Episode(start_ms, end_ms, behavior))
            if len(observation.episodes) > MAX_EPISODES:
                raise TooLarge(f"{observation.where}: a session may have at most {MAX_EPISODES:,} episodes.")
        elif not self._labels.first_unknown and not self._labels.target(label):
            self._labels.first_unknown = observation.where if row is None else f"{self.sheet}, row {row}"

    def date(
        self, observation: Observation, text: str, date_order: Callable[[], DateOrder | None] | None = None
    ) -> None:
        """Take a tool's own date. Tools write local time, so without a zone it only orders the sessions."""
        zone = self.options.zone
        try:
            moment = to_datetime(text, date_order or (lambda: self.options.date_order))
            observation.local_date = moment.isoformat()
            observation.started_at_ms = to_epoch_ms(moment, zone)
        except BadValue as problem:
            if zone and text:
                raise InvalidInput(f"{observation.where}: the date {quoted(text)} {problem}.") from None
            if text:
                self.warn(f"{self.file_name}: dates have no time zone, so they are left out. See --timezone.")

    def _check_code_page(self, where: str, text: str) -> None:
        if not looks_western(text):
            raise InvalidInput(
                f"{where}: {quoted(text)} is not UTF-8, and the file does not name its code page. "
                "Give --encoding, such as cp1251, gbk or cp932."
            )
