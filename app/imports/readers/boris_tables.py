"""BORIS's tabular and aggregated exports, with the columns of versions up to 7 and from 8."""

from collections import defaultdict
from datetime import datetime

from app.clock import DAY, HOUR, SECOND
from app.imports.options import asking
from app.imports.past import shifted
from app.imports.readers.boris_header import mend_header
from app.imports.readers.states import Kind, Mark, record_marks, warn_unclosed
from app.imports.record import Observation, Recorder
from app.imports.sheets import Row
from app.imports.table import Table, cell
from app.imports.text import fold, quoted
from app.imports.values import BadValue, is_epoch, is_missing, to_milliseconds

_KINDS: dict[str, Kind] = {"start": "start", "stop": "stop", "point": "point"}
_OLD_LENGTH = ("Total length", "Media total length", "Total media length")
_BEHAVIOR = ("Behavior", "Behaviour")
# Columns that a ward's own table would not have.
_OWN_NAMES = frozenset(
    {"mediafilepath", "mediafilename", "mediadurations", "totallength", "fps", "imageindex", "codingduration"}
)


def is_aggregated(names: set[str]) -> bool:
    return "observationid" in names and ("starts" in names or ("start" in names and not is_tabular(names)))


def is_tabular(names: set[str]) -> bool:
    return (
        "time" in names
        and bool(names & {"behavior", "behaviour"})
        and bool(names & {"status", "behaviortype"})
    )


def has_events(table: Table) -> bool:
    """Whether a table with a few of BORIS's names is its export. A ward's log may have a `Status` too."""
    if _OWN_NAMES & set(table.folded) or table.stated("Observation id") or table.has("Start (s)"):
        return True
    kinds = [at for at, name in enumerate(table.folded) if name in ("status", "behaviortype")]
    if any(fold(row[at]) in (*_KINDS, "state") for row in table.first_rows(5) for at in kinds):
        return True
    return table.has("Observation id") and table.has("Stop") and not table.has("Date")


def read_aggregated(table: Table, recorder: Recorder) -> None:
    mend_header(table, recorder, "Start (s)", "Stop (s)")
    observations = _Observations(table, recorder)
    label = table.required(*_BEHAVIOR)
    start = table.required("Start (s)", "Start", numbers=True)
    stop = table.required("Stop (s)", "Stop", numbers=True)
    kind = table.column("Behavior type")
    for row in table.rows():
        observation = observations.of(row)
        start_ms, end_ms = table.milliseconds(row, start), table.optional_milliseconds(row, stop)
        if not row[1][label]:
            raise table.error(row, label, "should name a behaviour")
        if end_ms is not None and end_ms < start_ms:
            raise table.error(row, stop, "is before the episode's start")
        if fold(cell(row, kind)) == "point":
            end_ms = None
        elif end_ms is None:
            warn_unclosed(recorder, observation, row[1][label], start_ms)
        recorder.add(observation, row[1][label], start_ms, end_ms, row[0])
    observations.finish(length_is_per_file=False)


def read_tabular(table: Table, recorder: Recorder) -> None:
    mend_header(table, recorder, "Time")
    observations = _Observations(table, recorder)
    label = table.required(*_BEHAVIOR)
    at = table.required("Time", numbers=True)
    status = table.required("Behavior type", "Status")
    modifiers = table.columns_starting("modifier")
    marks: defaultdict[int, list[Mark]] = defaultdict(list)
    for row in table.rows():
        observation, cells = observations.of(row), row[1]
        if (kind := _KINDS.get(fold(cells[status]))) is None:
            raise table.error(row, status, "is not START, STOP or POINT")
        if not cells[label]:
            raise table.error(row, label, "should name a behaviour")
        state = tuple(cells[column] for column in modifiers)
        marks[id(observation)].append(Mark(table.milliseconds(row, at), kind, cells[label], row[0], state))
    for observation in observations.all.values():
        record_marks(recorder, observation, marks.pop(id(observation)))
    observations.finish(length_is_per_file=not table.has("Observation id"))


def subject_name(text: str) -> str:
    return "" if fold(text) == "nofocalsubject" else text


def _starts(observation: Observation) -> list[int]:
    return [it.start_ms for it in observation.episodes] + [it.start_ms for it in observation.context]


def clock_offset(recorder: Recorder, observation: Observation, *, is_stated: bool = False) -> int:
    """A live observation may count from midnight or from 1970. Its date then says where it began."""
    if not observation.local_date or not (starts := _starts(observation)):
        return 0
    if is_epoch(min(starts) / SECOND):
        if observation.started_at_ms is None:
            raise asking(f"{observation.where}: its times count from 1970, so its start needs a --timezone.")
        return observation.started_at_ms
    began = datetime.fromisoformat(observation.local_date)
    since_midnight = (began.hour * 3600 + began.minute * 60 + began.second) * SECOND
    length_ms = (recorder.options.length_s or 0) * SECOND
    fits = all((start - since_midnight) % DAY <= length_ms for start in starts)
    is_late = max(starts) > length_ms or min(starts) >= since_midnight >= 4 * HOUR
    return since_midnight if is_stated or (fits and is_late) else 0


def remove_time_offset(recorder: Recorder, observation: Observation, offset_ms: int) -> None:
    """BORIS adds an observation's offset to its times, and Wardcast counts from the observation's start."""
    if not offset_ms:
        return
    if is_epoch(offset_ms / SECOND):
        observation.started_at_ms = offset_ms
    if not (starts := _starts(observation)):
        return

    def shift(start_ms: int) -> int:
        """A live observation on clock time starts again from 0 at midnight."""
        is_past_midnight = observation.length_ms is None and start_ms + 12 * HOUR < offset_ms < DAY
        return DAY * is_past_midnight - offset_ms

    about = f"{observation.where}: the time offset of {offset_ms / 1000} s in {quoted(observation.name)}"
    if any(start + shift(start) < 0 for start in starts):
        recorder.warn(f"{about} is later than its first event, so times are kept as they are.")
        return
    recorder.warn(f"{about} was subtracted, so that times count from the observation's start.")
    observation.episodes = [shifted(episode, shift(episode.start_ms)) for episode in observation.episodes]
    observation.context = [it.shifted(shift(it.start_ms)) for it in observation.context]


class _Observations:
    """What the rows, or the lines above them, say about each observation."""

    def __init__(self, table: Table, recorder: Recorder) -> None:
        self.all: dict[tuple[str, str], Observation] = {}
        self._table, self._recorder = table, recorder
        # A project's own variables come before BORIS's columns, and may be named like them.
        table.last_namesake_counts = table.takes_epoch_times = True
        self._name = table.column("Observation id")
        self._date = table.column("Observation date", dates=True)
        self._subject = table.column("Subject")
        self._offset = table.column("Time offset (s)")
        self._length = table.column("Media duration (s)", *_OLD_LENGTH, numbers=True)
        self._media = table.column("Media file path", "Media file", "Source")
        table.column("FPS", "FPS (frame/s)", numbers=True)
        self._stated_name = table.stated("Observation id") or recorder.stem
        self._first_rows: dict[str, Row] = {}
        self._media_rows: dict[str, Row] = {}

    def of(self, row: Row) -> Observation:
        name = self._stated_name if self._name is None else row[1][self._name]
        if not name:
            raise self._table.error(row, self._name, "should name the observation")
        self._first_rows.setdefault(name, row)
        self._media_rows.setdefault(cell(row, self._media), row)
        key = name, cell(row, self._subject)
        if key not in self.all:
            self.all[key] = self._recorder.open(self._table.where(row), name, subject_name(key[1]))
        return self.all[key]

    def finish(self, *, length_is_per_file: bool) -> None:
        table, recorder = self._table, self._recorder
        if not self.all and table.stated("Observation id"):
            recorder.date(recorder.open(table.place, self._stated_name), table.stated("Observation date"))
        for (name, _), observation in self.all.items():
            row = self._first_rows[name]
            observation.length_ms = self._sum_of_files() if length_is_per_file else self._length_in(row)
            date = cell(row, self._date) or table.stated("Observation date")
            recorder.date(observation, date, table.date_order)
            offset_ms = self._offset_in(row)
            if not offset_ms and observation.length_ms is None:
                offset_ms = clock_offset(recorder, observation)
            remove_time_offset(recorder, observation, offset_ms)

    def _length_in(self, row: Row) -> int | None:
        """Live observations have no media, and what BORIS writes as their length is only the last event."""
        text, media = cell(row, self._length), cell(row, self._media)
        is_live = self._media is not None and fold(media) in ("", "live", "liveobservation", "na")
        if self._length is None or is_missing(text) or is_live:
            return None
        return self._table.read(row, self._length, self._longest_player) or None

    def _longest_player(self, text: str) -> int:
        if ";" not in text and "|" not in text:
            return to_milliseconds(text, self._table.decimal_mark)
        # A spreadsheet takes a list for text, so it keeps its points among decimal commas.
        players = [filter(None, player.split(";")) for player in text.replace(",", ".").split("|")]
        return max(sum(to_milliseconds(file.strip(), lambda: "point") for file in files) for files in players)

    def _sum_of_files(self) -> int | None:
        lengths = [length for row in self._media_rows.values() if (length := self._length_in(row))]
        listed = sum(fold(line[0]) == "player1" for line in self._table.preamble)
        if lengths and listed > len(lengths):
            self._recorder.warn(
                f"{self._table.place}: only {len(lengths)} of its {listed} media files have events, and the "
                "others' lengths are not in the export. Give the whole length with --length."
            )
            if self._recorder.options.length_s:
                return None
        return sum(lengths) or None

    def _offset_in(self, row: Row) -> int:
        if self._offset is not None:
            return self._table.optional_milliseconds(row, self._offset) or 0
        try:
            return to_milliseconds(
                self._table.stated("Time offset (s)") or "0", self._table.decimal_mark, or_epoch=True
            )
        except BadValue as problem:
            raise self._table.error(row, None, f"the time offset above the table {problem}") from None
