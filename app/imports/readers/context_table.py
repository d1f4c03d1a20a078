"""The table of cues, states, levels, responses and phases."""

from functools import cache

from app.context import bulk
from app.imports.readers.details import to_note
from app.imports.record import Recorder
from app.imports.sheets import Row
from app.imports.table import Table, cell
from app.imports.text import unguard_formula
from app.imports.values import is_missing, to_epoch_ms, to_number

COLUMNS = ("patient_id", "kind", "name", "at", "ended_at", "value")


def recognises(names: set[str]) -> bool:
    return {"kind", "name", "at"} <= names and bool(names & {"patientid", "endedat", "value"})


def read(table: Table, recorder: Recorder) -> None:
    options = recorder.options
    patient, kind, name = table.column("patient_id"), table.required("kind"), table.required("name")
    at, end = table.required("at", dates=True), table.column("ended_at", dates=True)
    value = table.column("value", numbers=True)
    texts = table.column("note"), table.column("recorded_by")

    @cache
    def moment(text: str) -> int:
        return to_epoch_ms(table.datetime(text), options.zone, options.clock_change)

    def number(row: Row) -> float | None:
        if value is None or is_missing(row[1][value]):
            return None
        return table.read(row, value, lambda text: to_number(text, table.decimal_mark))

    for row in table.rows():
        subject = unguard_formula(str(cell(row, patient)))
        if not subject and not options.patient:
            raise table.error(row, patient, "should name the patient. Fill it in, or give --patient ID")
        recorder.check_code_page(table.place, subject, row[1][name])
        note, recorded_by = (
            table.read(row, it, to_note) if it is not None and row[1][it] else None for it in texts
        )
        entry = bulk.Entry(
            subject,
            row[1][kind].lower(),
            unguard_formula(str(row[1][name])),
            table.read(row, at, moment),
            None if end is None or is_missing(row[1][end]) else table.read(row, end, moment),
            number(row),
            note,
            recorded_by=recorded_by,
        )
        if problem := bulk.problem(entry):
            raise table.error(row, None, problem)
        recorder.entries.append(entry)
