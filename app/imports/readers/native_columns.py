"""The columns of the native table, or of one whose columns the user names, and their units."""

from app.errors import InvalidInput
from app.imports.options import DETAIL_COLUMNS, FIELDS, IGNORE, LOG_FIELDS, NATIVE_COLUMNS, OBSERVER_COLUMNS
from app.imports.record import Recorder
from app.imports.table import Table
from app.imports.text import fold, quoted
from app.imports.units import NAMES, units_in

_OTHER_SPELLINGS = {"behavior": "behaviour"}
_TIME_FIELDS = frozenset(FIELDS) - {"patient_id", "session_id", "behavior"}


def find_columns(table: Table, recorder: Recorder) -> dict[str, int | None]:
    headers = recorder.options.headers
    if of_logs := next((field for field in LOG_FIELDS if field in headers), None):
        raise InvalidInput(
            f"--column {of_logs} is for incident logs. Give --incidents too.", needs=["incidents"]
        )
    # A table's own `note` or `severity` may mean anything. An export's come with `behavior_name`.
    own = [*NATIVE_COLUMNS, "second_observer", *([*DETAIL_COLUMNS, "observer"] * table.has("behavior_name"))]
    columns: dict[str, int | None] = {}
    for field in (*FIELDS, *DETAIL_COLUMNS, *OBSERVER_COLUMNS):
        name = headers.get(field, field)
        taken = field not in headers and fold(field) in map(fold, headers.values())
        if field != "onset_s" and (taken or name == IGNORE or not (field in headers or field in own)):
            columns[field] = None
            continue
        needed = field == "onset_s" or (not headers and field in ("session_id", "behavior"))
        find = table.required if needed else table.column
        is_number, is_time = field.endswith("_s"), field in _TIME_FIELDS
        columns[field] = column = find(
            name, _OTHER_SPELLINGS.get(name, name), numbers=is_number, dates=is_time
        )
        if is_number and column is not None:
            _find_unit(table, column, fold(name) == fold(field), recorder)
    recorder.tables.append(table.preview(columns))
    return columns


def _find_unit(table: Table, column: int, is_native: bool, recorder: Recorder) -> None:
    """The native names end in `_s` whatever they hold, so --unit overrides them, and no other header."""
    header = table.header[column]
    stated = [] if is_native else units_in(header)
    if len(stated) > 1:
        table.units[column] = "h" if stated == ["h", "min"] else "s"
    elif unit := (stated[0] if stated else recorder.options.unit):
        table.units[column] = unit
        recorder.unit_used |= not stated
        recorder.assume(f"bare numbers in {quoted(header)} are {NAMES[unit]}.")
