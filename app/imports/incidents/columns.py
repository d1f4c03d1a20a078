"""Finds a log's header, and what each of its columns holds."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import lru_cache

from app.errors import InvalidInput
from app.imports.clock_times import read_clock, split_moment
from app.imports.options import DETAIL_COLUMNS, IGNORE, Options
from app.imports.record import Recorder
from app.imports.sheets import Row
from app.imports.table import Table
from app.imports.text import fold, quoted
from app.imports.units import unit_named, words_of

Columns = dict[str, int | None]

_EVENT = r"(?:incident|event|episode|behaviou?r|occurrence)"
_PERSON = r"(?:patient|pt|client|resident|serviceuser|youngperson|yp|child|student|pupil|participant|subject)"
_MOMENT = r"(?:date(?:and)?time|time(?:and)?date)"
# For each field, the usual headers without spaces, brackets or units. The likeliest come first.
_HEADERS = {
    "patient_id": (
        rf"{_PERSON}(?:id|identifier|code|number|no|nr|ref|pseudonym)|pseudonym",
        rf"{_PERSON}|paciente|paziente|patientin|klient|bewohner",
        r"mrn|(?:nhs|hospital|medicalrecord|case|study)(?:number|no|id)",
        rf"{_PERSON}(?:name|initials)|nameof{_PERSON}",
        r"initials|who|person(?:id|involved|affected)?|individual|youth|kid",
        r"name|id",
    ),
    "date": (
        rf"{_EVENT}date|dateof(?:the)?{_EVENT}|dateoccurred",
        r"date|startdate|datum|fecha|data|dato",
        r"day|night(?:of)?|shiftdate",
    ),
    "onset_s": (
        rf"{_EVENT}(?:start)?time|time(?:of(?:the)?{_EVENT}|occurred)|{_EVENT}start",
        r"(?:start|onset|begin)(?:time)?|time(?:start(?:ed)?|began|ofonset|from)|started|began|beginn",
        r"time|timeofday|clock(?:time)?|(?:approx|local)time|uhrzeit|zeit|heure|hora|ora|tijd|tid",
        rf"{_EVENT}?{_MOMENT}(?:of{_EVENT})?|when|occurred(?:at)?|start{_MOMENT}",
        r"timestamp|from|at|hour",
    ),
    "offset_s": (
        rf"{_EVENT}?(?:end|stop|finish)(?:time|{_MOMENT})?|time(?:end(?:ed)?|stopped|finished|to)",
        r"ended(?:at)?|stopped|finished|offset|until|to|ende|fin",
    ),
    "end_date": (r"enddate|dateended",),
    "episode_duration_s": (
        rf"{_EVENT}?(?:duration|length)(?:of{_EVENT})?|dur|dauer|duree|duracion|durata",
        r"lasted|howlong(?:diditlast)?|lengthoftime|time(?:lasted|spent|taken)|(?:approx|total)duration",
    ),
    "behavior": (
        r"(?:target|problem|challenging|observed)?behaviou?rs?(?:observed|ofconcern)?|bx|verhalten",
        r"behaviou?r(?:type|code|category)|typeofbehaviou?r|comportement|conducta|comportamiento|gedrag",
        rf"{_EVENT}(?:type|category|code)|(?:type|category|nature|kind)of{_EVENT}|topography",
        r"type|category|kind|code",
        rf"what(?:happened)?|{_EVENT}s?",
        rf"{_EVENT}?description|descriptionof{_EVENT}|details?",
    ),
    "count": (rf"count|frequency|freq|tally|(?:number|no)of(?:{_EVENT}s|times)|{_EVENT}count|howmany",),
    "admitted": (r"admitted(?:on|at)?|admission(?:date)?|dateofadmission|dateadmitted|admitdate",),
    "discharged": (r"discharged(?:on|at)?|discharge(?:date)?|dateofdischarge|datedischarged",),
    "shift": (r"shift|session|schicht",),
    "half": (r"ampm|amorpm|meridiem",),
}
# Dates that are about a row's paperwork or its patient, and not about the incident.
_OTHER_DATE = re.compile(
    r"birth|dob|report|enter|creat|modif|updat|review|sign|clos|submit|logged|admi|disch"
)
_STAMP_NUMBER = re.compile(r"[2-6]\d{4}(?:[.,]\d+)?|1\d{9}(?:\.\d+|\d{3})?")
_LENGTH = re.compile(r"duration|length|\b(min|sec)(ute|ond)?s?\b", re.IGNORECASE)
_SAME_AS = {"duration_s": "episode_duration_s", "session_id": "shift"}
_ROWS_OF_EVIDENCE = 200
TITLES = {
    "patient_id": "the patient",
    "date": "the date",
    "onset_s": "the time",
    "offset_s": "the end",
    "end_date": "the end's date",
    "episode_duration_s": "the duration",
    "behavior": "the behaviour",
    "count": "the number of incidents",
    "admitted": "the admission",
    "discharged": "the discharge",
    "shift": "the shift",
    "half": "am or pm",
    "minute": "the minute",
} | {name: f"the {name.replace('_', ' ')}" for name in DETAIL_COLUMNS}


@lru_cache(maxsize=1024)
def meaning(header: str) -> tuple[str, int] | None:
    """The field that a header names, and how far down that field's usual headers it stands."""
    plain = unicodedata.normalize("NFKD", re.sub(r"[(\[].*", "", header) or header)
    words = words_of("".join(letter for letter in plain if not unicodedata.combining(letter)))
    kept = [word for word in words if not unit_named(word) and not re.fullmatch(r"in|24\w*|hhmm|utc", word)]
    for key in ("".join(words), "".join(kept)):
        for field, patterns in _HEADERS.items():
            for rank, pattern in enumerate(patterns):
                if re.fullmatch(pattern, key):
                    return field, rank
    return ("episode_duration_s", 9) if words and not kept and len(words[0]) > 2 else None


def is_date(text: str) -> bool:
    return bool(split_moment(text)[0] or _STAMP_NUMBER.fullmatch(text))


def is_timestamp(text: str) -> bool:
    day, rest = split_moment(text)
    if day:
        return bool(re.search(r"[1-9]|noon", rest))
    return bool(_STAMP_NUMBER.fullmatch(text)) and len(text) > 5


def find_header(head: Sequence[Row], options: Options) -> tuple[int, int] | None:
    """How sure, and where in `head`: the row of names that has the most known ones, above a date."""
    named = {fold(header) for header in options.headers.values()} - {IGNORE}
    found = []
    for at, (_, cells) in enumerate(head[:60]):
        if not named <= set(map(fold, cells)) or any(map(is_date, cells)):
            continue
        known = {its[0] for its in map(meaning, cells) if its}
        below = [text for _, later in head[at + 1 : at + 6] for text in later]
        has_time = "onset_s" in known or named or any(is_timestamp(text) or _is_clock(text) for text in below)
        if has_time and (any(map(is_date, below)) or {"date", "onset_s"} <= known):
            found.append((100 * len(known) + min(99, sum(map(bool, cells))), -at))
    return (max(found)[0], -max(found)[1]) if found else None


def _count_up(cells: list[str]) -> bool:
    numbers = [int(text) for text in cells if re.fullmatch(r"[0-9]{1,9}", text)]
    return numbers == [1] or (len(numbers) == len(cells) > 1 and max(numbers) - min(numbers) < len(cells))


def _is_clock(text: str) -> bool:
    return not re.fullmatch(r"[\d.,]+", text) and read_clock(text) is not None


def choose_columns(table: Table, recorder: Recorder) -> Columns:
    """Those that the user named, then the usual headers, then what the cells show."""
    chooser = _Chooser(table, recorder.options)
    try:
        chosen = chooser.choose()
    finally:
        recorder.tables.append(table.preview(chooser.chosen))
    if chosen["onset_s"] is None:
        raise _ask(table, "no column holds the time of day. Name it, as in --column 'time=Start'")
    taken = [
        f"{quoted(table.header[at])} is {TITLES[field]}" for field, at in chosen.items() if at is not None
    ]
    unused = [quoted(name) for at, name in enumerate(table.header) if name and at not in chosen.values()]
    recorder.assume(f"{', '.join(taken)}." + (f" Other columns: {', '.join(unused[:20])}." if unused else ""))
    lengths = (
        name for at, name in enumerate(table.header) if at not in chosen.values() and _LENGTH.search(name)
    )
    if chosen["episode_duration_s"] is None and chosen["offset_s"] is None and (name := next(lengths, None)):
        recorder.warn(
            f"{table.place}: {quoted(name)} was not used. If it is how long incidents lasted, name it with "
            "--column duration=HEADER."
        )
    return chosen


def _ask(table: Table, problem: str) -> InvalidInput:
    return InvalidInput(
        f"{table.place}, row {table.header_row}: {problem}.",
        needs=["column"],
        columns=[str(name) for name in table.header if name],
    )


class _Chooser:
    def __init__(self, table: Table, options: Options) -> None:
        self._table = table
        self._rows = table.first_rows(_ROWS_OF_EVIDENCE)
        self.chosen: Columns = {}
        for field, header in options.headers.items():
            if (field := _SAME_AS.get(field, field)) not in TITLES:
                raise _ask(table, f"--column {field} is not for incident logs, whose sessions are days")
            self.chosen[field] = None if header == IGNORE else table.required(header)

    def choose(self) -> Columns:
        chosen = self.chosen
        for field in _HEADERS:
            if field not in chosen and (column := self._by_header(field)) is not None:
                chosen[field] = column
        day, moment = chosen.get("date"), chosen.get("onset_s")
        if "onset_s" not in chosen:
            is_both = day is not None and any(map(is_timestamp, self._cells(day)))
            moment = day if is_both else self._by_content("time", is_timestamp)
            moment = chosen["onset_s"] = self._by_content("time", _is_clock) if moment is None else moment
        if "date" not in chosen and not (moment is not None and self._mostly(moment, is_date)):
            chosen["date"] = self._by_content("date", lambda text: bool(split_moment(text)[0]))
        if chosen.get("date") == moment:
            chosen["date"] = None
        headers = self._table.folded
        if (
            moment is not None
            and headers[moment] in ("hour", "hours", "hr")
            and max(map(len, self._cells(moment)), default=0) < 3
        ):
            minutes = (at for at, name in enumerate(headers) if unit_named(name) == "min")
            chosen["minute"] = next(minutes, None)
            if chosen.get("episode_duration_s") == chosen["minute"]:
                chosen["episode_duration_s"] = None
        if "half" not in chosen:
            chosen["half"] = self._by_content("half", lambda text: fold(text) in ("am", "pm"))
        return {field: chosen.get(field) for field in TITLES}

    def _free(self) -> list[int]:
        return [at for at in range(len(self._table.header)) if at not in self.chosen.values()]

    def _by_header(self, field: str) -> int | None:
        ranks = {
            at: its[1]
            for at in self._free()
            if (its := meaning(self._table.header[at])) and its[0] == field and self._could_hold(at, *its)
        }
        return self._only(field, [at for at, rank in ranks.items() if rank == min(ranks.values())])

    def _could_hold(self, column: int, field: str, rank: int) -> bool:
        """A vague header needs cells that bear it out: `Day` may be a weekday, and `ID` a row's number."""
        is_vague = rank == len(_HEADERS[field]) - 1
        if field == "date" and is_vague:
            return self._mostly(column, is_date)
        if field in ("onset_s", "offset_s") and is_vague:
            return self._mostly(column, lambda text: is_date(text) or read_clock(text) is not None)
        if field == "behavior" and rank > 2:
            return self._mostly(column, lambda text: not re.fullmatch(r"\W*\d+|\w+\W?\d{3,}", text))
        if field == "patient_id" and is_vague:
            cells = self._cells(column)
            return len(set(cells)) < len(cells) or (len(cells) <= 5 and not _count_up(cells))
        return field != "count" or self._mostly(column, str.isdigit)

    def _by_content(self, field: str, test: Callable[[str], bool]) -> int | None:
        headers = self._table.header
        unknown = [at for at in self._free() if not _OTHER_DATE.search(fold(headers[at]))]
        return self._only(field, [at for at in unknown if self._mostly(at, test)])

    def _only(self, field: str, columns: list[int]) -> int | None:
        if len({tuple(self._cells(at)) for at in columns}) > 1 and field not in ("shift", "half"):
            first, second = (quoted(self._table.header[at]) for at in columns[:2])
            raise _ask(
                self._table,
                f"both {first} and {second} could be {TITLES.get(field, f'the {field}')}. "
                f"Choose with --column {field}=HEADER",
            )
        return columns[0] if columns else None

    def _cells(self, column: int) -> list[str]:
        return [row[column] for row in self._rows if any(map(str.isalnum, row[column]))]

    def _mostly(self, column: int, test: Callable[[str], bool]) -> bool:
        cells = self._cells(column)
        return 2 * sum(map(test, cells)) > len(cells)
