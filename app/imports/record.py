"""The common record that every reader fills in."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from itertools import count
from pathlib import PurePath
from typing import NamedTuple

from app.context.bulk import Entry
from app.context.vocabulary import Term
from app.errors import InvalidInput, TooLarge
from app.imports.options import IGNORE, DateOrder, Options, context_target
from app.imports.past import NO_DETAILS, Details, with_details
from app.imports.schemas import TablePreview
from app.imports.text import looks_western, quoted
from app.imports.values import BadValue, to_datetime, to_epoch_ms
from app.sessions.store import MAX_EPISODES
from inference.onsets import BEHAVIORS, Behavior, Episode

_MAX_SESSIONS = 500_000
_ANY_LABEL = "*"
_serials = count()


class Happening(NamedTuple):
    """Context inside an observation, with times from its start."""

    kind: str
    name: str
    start_ms: int
    end_ms: int | None

    def shifted(self, by_ms: int) -> "Happening":
        end_ms = None if self.end_ms is None else self.end_ms + by_ms
        return self._replace(start_ms=self.start_ms + by_ms, end_ms=end_ms)


class Stay(NamedTuple):
    first_day: date
    last_day: date | None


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
    context: list[Happening] = field(default_factory=list)
    observer: str | None = None
    is_second: bool = False
    # The name of the first observer's record of the same time.
    beside: str | None = None
    # The condition under which the whole of it was observed.
    condition: str = ""
    # An exported second observer's session already has a name that no first observer's has.
    name_is_own: bool = False
    subject_is_folder: bool = False
    # Set if it is one day of an incident log.
    day: date | None = None
    is_unfinished: bool = False


class Labels:
    """Turns a file's labels into behaviours, and counts them."""

    def __init__(self, mapping: Mapping[str, str], terms: Iterable[Term] = ()) -> None:
        self.counts: Counter[str] = Counter()
        self.first_unknown = ""
        self._mapping = {_label_key(label): target for label, target in mapping.items()}
        self._terms = {
            _label_key(word): term for term in terms if term.counts_as for word in (term.label, term.name)
        }
        self.target = cache(self._target)
        self.name = cache(self._name)
        self.behavior = cache(self._behavior)

    def _target(self, label: str) -> str | None:
        """A behaviour, `ignore`, `KIND:NAME`, or None for an unknown label."""
        target = self.meaning(label) or self._mapping.get(_ANY_LABEL)
        if target and (context := context_target(target)):
            return ":".join(context)
        return target and (IGNORE if target.lower() == IGNORE else target.upper())

    def meaning(self, label: str) -> str | None:
        """Without the help of `*`, which leaves the four behaviours and the unit's own as they are."""
        key = _label_key(label)
        own = key if key.upper() in BEHAVIORS else None
        return self._mapping.get(key) or own or (self._terms[key].counts_as if key in self._terms else None)

    def _name(self, label: str) -> str | None:
        """The unit's own name for the label, unless --map makes it another behaviour."""
        term = self._terms.get(_label_key(label))
        is_own = term and term.counts_as == self.target(label) and term.name not in BEHAVIORS
        return term.name if term and is_own else None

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
        self.assumptions: list[str] = []
        self.tables: list[TablePreview] = []
        self.entries: list[Entry] = []
        self.stays: dict[str, set[Stay]] = {}
        self.folders: tuple[str, ...] = ()
        self.unit_used = False
        self.encoding_guessed = False
        self.sheet = ""
        self._serial = next(_serials)
        self.labels = labels

    def warn(self, warning: str) -> None:
        if warning not in self.warnings[-10:]:
            self.warnings.append(warning)

    def assume(self, assumption: str) -> None:
        self.assumptions.append(f"{self.sheet or self.file_name}: {assumption}")

    def open(self, where: str, name: str, subject: str = "", length_ms: int | None = None) -> Observation:
        if len(self.observations) >= _MAX_SESSIONS:
            raise TooLarge(f"{where}: a file may have at most {_MAX_SESSIONS:,} sessions.")
        self.check_code_page(where, subject, name)
        observation = Observation(
            where, str(name), str(subject), length_ms, origin=(self._serial, self.sheet)
        )
        self.observations.append(observation)
        return observation

    def add(
        self,
        observation: Observation,
        label: str,
        start_ms: int,
        end_ms: int | None,
        row: int | None = None,
        details: Details = NO_DETAILS,
    ) -> None:
        self.labels.counts[label] += 1
        if behavior := self.labels.behavior(label):
            if not details.name and (name := self.labels.name(label)):
                details = details._replace(name=name)
            observation.episodes.append(with_details(Episode(start_ms, end_ms, behavior), details))
            if len(observation.episodes) > MAX_EPISODES:
                raise TooLarge(f"{observation.where}: a session may have at most {MAX_EPISODES:,} episodes.")
        elif context := context_target(self.labels.target(label) or ""):
            observation.context.append(Happening(*context, start_ms, end_ms))
        elif not self.labels.first_unknown and not self.labels.target(label):
            self.labels.first_unknown = observation.where if row is None else f"{self.sheet}, row {row}"

    def date(
        self, observation: Observation, text: str, date_order: Callable[[], DateOrder | None] | None = None
    ) -> None:
        """Take a tool's own date. Tools write local time, so without a zone it only orders the sessions."""
        zone = self.options.zone
        try:
            moment = to_datetime(text, date_order or (lambda: self.options.date_order))
            observation.local_date = moment.isoformat()
            observation.started_at_ms = to_epoch_ms(moment, zone, self.options.clock_change)
        except BadValue as problem:
            if zone and text:
                raise InvalidInput(f"{observation.where}: the date {quoted(text)} {problem}.") from None
            if text:
                self.warn(f"{self.file_name}: dates have no time zone, so they are left out. See --timezone.")

    def check_code_page(self, where: str, *texts: str) -> None:
        if self.encoding_guessed and (text := next((it for it in texts if not looks_western(it)), None)):
            raise InvalidInput(
                f"{where}: {quoted(text)} is not UTF-8, and the file does not name its code page. "
                "Give --encoding, such as cp1251, gbk or cp932."
            )
