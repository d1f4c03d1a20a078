import sys
import unicodedata
from typing import Annotated

import typer

from app.cli.common import JsonFlag, checked, database, operator, print_json
from app.erasure.patients import erase_patient
from app.errors import InvalidInput
from app.http.fields import Name

cli = typer.Typer()


@cli.command()
def erase(
    patient: Annotated[str, typer.Argument(metavar="PATIENT")],
    reason: Annotated[str | None, typer.Option(help="For the audit log. Do not name the patient.")] = None,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Erase everything that names a patient. This cannot be undone."""
    patient = unicodedata.normalize("NFC", checked("PATIENT", Name, patient))
    checked("--reason", Name | None, reason)
    if not yes:
        if not sys.stdin.isatty():
            raise InvalidInput("Erasing cannot be undone. Give --yes to confirm it.")
        typer.confirm(f"Erase {patient} for good?", abort=True, err=True)
    with database() as db:
        erased = erase_patient(db, operator(), patient, reason).model_dump()
    if as_json:
        print_json(erased)
    else:
        print(f"Erased: {', '.join(f'{kind} {count}' for kind, count in erased.items()).replace('_', ' ')}.")
