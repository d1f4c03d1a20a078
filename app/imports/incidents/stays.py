"""A list of stays beside a log. It brings in calm days at each end, and patients without incidents."""

from datetime import date

from app.imports.incidents.columns import meaning
from app.imports.record import Recorder, Stay
from app.imports.table import Table, cell
from app.imports.text import unguard_formula
from app.imports.values import is_missing


def recognises(names: set[str]) -> bool:
    fields = {its[0] for its in map(meaning, names) if its}
    return {"patient_id", "admitted"} <= fields and not fields & {"date", "onset_s", "behavior"}


def read(table: Table, recorder: Recorder) -> None:
    if not recorder.options.incidents:
        recorder.warn(f"{table.place} lists stays, which are used only with --incidents. It was left out.")
        return
    ranked = sorted(
        ((its, at) for at, name in enumerate(table.folded) if (its := meaning(name))), reverse=True
    )
    columns = {field: table.use(at, dates=field != "patient_id") for (field, _), at in ranked}
    patient, admitted, discharged = columns["patient_id"], columns["admitted"], columns.get("discharged")

    def day(text: str) -> date:
        moment = table.datetime(text)
        return (moment.astimezone(recorder.options.zone) if moment.tzinfo else moment).date()

    for row in table.rows():
        if is_missing(row[1][admitted]):
            continue
        if not row[1][patient]:
            raise table.error(row, patient, "should name the patient")
        recorder.check_code_page(table.where(row), row[1][patient])
        first = table.read(row, admitted, day)
        last = (
            None
            if discharged is None or is_missing(cell(row, discharged))
            else table.read(row, discharged, day)
        )
        if last and last < first:
            raise table.error(row, discharged, "is before the admission")
        recorder.stays.setdefault(unguard_formula(str(row[1][patient])), set()).add(Stay(first, last))
    recorder.assume("it lists stays. Only their dates are used, and nobody is admitted.")
