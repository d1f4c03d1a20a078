"""BORIS names a column only once, so a project variable called `Time` takes the name from BORIS's own."""

import re

from app.errors import InvalidInput
from app.imports.record import Recorder
from app.imports.table import Table
from app.imports.text import fold

_TYPES = frozenset({"START", "STOP", "POINT", "STATE"})
_BY_SUBJECT = "Observation duration by subject by observation"


def mend_header(table: Table, recorder: Recorder, *times: str) -> None:
    """Name the columns around the rows' `Behavior type` again, if the header has slipped against them."""
    folded, rows = table.folded, table.first_rows(1)
    if not rows or not {"observationid", "behavioralcategory", "mediafilename"} <= set(folded):
        return
    cells, expected = rows[0], [fold(name) for name in ("Behavior type", *times)]
    found = [
        at
        for at, text in enumerate(cells[:-1])
        if text.upper() in _TYPES and re.match(r"-?\d", cells[at + 1])
    ]
    if not found and re.fullmatch(r"\d+[.,]\d+", cells[folded.index("mediafilename")]):
        _refuse_clock_variable(table, cells)
    if not found or folded[found[-1] : found[-1] + len(expected)] == expected:
        return
    at, media = found[-1], folded.index("mediafilename")
    # Columns that someone has moved are still named rightly. Those that BORIS wrote end with the media.
    if folded[media - 1] not in (*expected, "durations") or media > at + len(times) + len(times[1:]):
        return
    by_subject = [_BY_SUBJECT] * (fold(_BY_SUBJECT) in folded)
    modifiers = [table.header[column] for column in table.columns_starting("modifier")]
    before = ["Subject", *by_subject, "Behavior", "Behavioral category", *modifiers]
    if at < len(before):
        return
    mended = [*table.header[: at - len(before)], *before, "Behavior type", *times]
    # Room for BORIS's last columns, which are not read.
    table.rename(mended + [""] * (max(len(cells), len(mended) + 8) - len(mended)))
    recorder.warn(
        f"{table.place}: a project variable has the name of one of BORIS's own columns, which the header "
        "therefore lacks. The columns were read in BORIS's order."
    )


def _refuse_clock_variable(table: Table, cells: list[str]) -> None:
    """For a slipped header whose columns were then moved. BORIS's own times are seconds."""
    if "time" in table.folded and ":" in cells[table.folded.index("time")]:
        raise InvalidInput(
            f"{table.place}, row {table.header_row}: 'Time' is a project variable, and BORIS's own times "
            "have "
            "lost their header. Import the file as BORIS wrote it."
        )
