"""The study group's per-sample files: a timestamp and a flag for each behaviour on every row."""

import re
from array import array
from datetime import UTC

import numpy as np

from app.clock import MINUTE
from app.errors import InvalidInput
from app.imports.record import Recorder
from app.imports.table import Table
from app.imports.values import BadValue, is_missing, to_epoch_ms, to_number

_FLAGS = {"AGG": "ATO", "ATO": "ATO", "ED": "ED", "SIB": "SIB"}
_FILE_NAME = re.compile(
    r"(?P<patient>[^_]+)_(?P<session>[^_]+)(?:_(?P<sensor>[^_]+))?_matched", re.IGNORECASE
)
# Every sensor's file repeats the session's flags. EDA is sampled at the 250 ms of the onset rule.
_SENSOR_RANKS = {"EDA": 1, "TEMP": 2, "ACC": 3, "BVP": 4}


def recognises(names: set[str]) -> bool:
    return "timestamp" in names and bool(names & {flag.lower() for flag in _FLAGS})


def has_samples(table: Table) -> bool:
    """A log with a column to tick for each behaviour has a similar header, but its rows are far apart."""
    stamps = [row[table.folded.index("timestamp")] for row in table.first_rows(20)]
    try:
        gaps = np.diff(sorted(to_epoch_ms(table.datetime(stamp), UTC) for stamp in stamps))
    except BadValue:
        gaps = np.array([])
    if not gaps.size:
        return not any(":" in stamp for stamp in stamps)
    return bool(np.median(gaps) <= MINUTE or (gaps.size > 2 and np.ptp(gaps) == 0))


def read(table: Table, recorder: Recorder) -> None:
    stamp = table.required("Timestamp")
    columns = {flag: table.required(flag) for flag in _FLAGS if table.has(flag)}
    stamps, flags = array("q"), {flag: array("b") for flag in columns}
    for row in table.rows():
        stamps.append(table.read(row, stamp, lambda text: _epoch_ms(text, table, recorder)))
        for flag, column in columns.items():
            flags[flag].append(table.read(row, column, _is_set))
    if not stamps:
        raise InvalidInput(f"{table.place}: there are no samples below the header.")

    order = np.argsort(stamps, kind="stable")
    times = np.asarray(stamps)[order] - min(stamps)
    named = _FILE_NAME.match(recorder.stem)
    name, subject = (named["session"], named["patient"]) if named else (recorder.stem, "")
    observation = recorder.open(table.place, name, subject, int(times[-1]))
    observation.started_at_ms = min(stamps)
    observation.rank = _SENSOR_RANKS.get((named["sensor"] or "").upper(), 5) if named else 0
    for flag, samples in flags.items():
        edges = np.flatnonzero(np.diff(np.asarray(samples)[order], prepend=0, append=0))
        for first, after_last in edges.reshape(-1, 2):
            recorder.add(observation, _FLAGS[flag], int(times[first]), int(times[after_last - 1]))


def _epoch_ms(text: str, table: Table, recorder: Recorder) -> int:
    if ":" in text:
        return to_epoch_ms(table.datetime(text), recorder.options.zone)
    if re.fullmatch(r"\d[.,]\d{1,8}E\+\d+", text):
        raise BadValue("was rounded by a spreadsheet. Import the original file")
    milliseconds = to_number(text, lambda: "point")
    if not 1e11 <= milliseconds < 7e12:
        raise BadValue("is not a time in epoch milliseconds")
    return round(milliseconds)


def _is_set(text: str) -> bool:
    if is_missing(text) or text.lower() in ("0", "false", "nan"):
        return False
    return text.lower() == "true" or to_number(text, lambda: "point") != 0
