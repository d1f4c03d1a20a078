from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from app.cli.common import database, operator, say
from app.exports.exporter import Selection, export_sessions
from app.exports.files import replacing
from app.exports.writers import format_for, write_sessions
from app.models.registry import load_posterior

cli = typer.Typer()
_File = Annotated[Path, typer.Argument(help="Its ending chooses the format: .csv, .tsv or .xlsx.")]
_DAY = ["%Y-%m-%d"]


@cli.command()
def export(
    file: _File,
    ward: Annotated[list[str] | None, typer.Option(metavar="W", help="Only this ward. Repeatable.")] = None,
    patient: Annotated[str | None, typer.Option(metavar="ID", help="Only this patient.")] = None,
    first: Annotated[datetime | None, typer.Option("--from", formats=_DAY, help="The first day.")] = None,
    last: Annotated[datetime | None, typer.Option("--to", formats=_DAY, help="The last day.")] = None,
    timezone: Annotated[str, typer.Option(metavar="ZONE", help="Of --from and --to.")] = "UTC",
) -> None:
    """Write the ended sessions in the native format."""
    days = [moment.date() if moment else None for moment in (first, last)]
    selection = Selection(tuple(ward) if ward else None, patient, days[0], days[1], timezone)
    with database() as db:
        written = export_sessions(db, operator(), selection, file, format_for(file))
    say(f"Wrote {file}: sessions {written.sessions:,}, episodes {written.episodes:,}.")


@cli.command()
def simulate(
    file: _File,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="The same seed gives the same file.")] = 0,
    model: Annotated[
        str | None, typer.Option(metavar="ID", help="Draw onsets from this stored model.")
    ] = None,
) -> None:
    """Write a simulated cohort of the study's shape, in the native format."""
    from app.exports.simulated import simulated_sessions

    file_format, posterior = format_for(file), None
    if model is not None:
        with database() as db, db.read() as tx:
            posterior = load_posterior(tx, model)
    with replacing(file) as output:
        written = write_sessions(simulated_sessions(seed, posterior), output, file_format)
    say(f"Wrote {file}: simulated sessions {written.sessions:,}, episodes {written.episodes:,}.")
