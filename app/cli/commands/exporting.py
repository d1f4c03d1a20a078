from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from app.cli.common import database, operator, say
from app.errors import InvalidInput
from app.exports.exporter import Selection, export_context, export_patients, export_sessions
from app.exports.files import replacing
from app.exports.writers import Format, format_for, write_context, write_incident_log, write_sessions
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
    context: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write the context.")] = None,
    census: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write stays, rooms and plans.")
    ] = None,
    second_observers: Annotated[
        bool, typer.Option("--second-observers", help="Add their sessions, marked as such.")
    ] = False,
    all_columns: Annotated[
        bool, typer.Option("--all-columns", help="Local times and observers, which .xlsx always has.")
    ] = False,
) -> None:
    """Write the ended sessions in the native format."""
    days = [moment.date() if moment else None for moment in (first, last)]
    selection = Selection(
        tuple(ward) if ward else None, patient, days[0], days[1], timezone, second_observers, all_columns
    )
    formats = _formats(file, context, census)
    with database() as db:
        written = export_sessions(db, operator(), selection, file, formats[file])
        say(f"Wrote {file}: sessions {written.sessions:,}, episodes {written.episodes:,}.")
        if context:
            say(
                f"Wrote {context}: entries "
                f"{export_context(db, operator(), selection, context, formats[context]):,}."
            )
        if census:
            say(
                f"Wrote {census}: patients "
                f"{export_patients(db, operator(), selection, census, formats[census]):,}."
            )


def _formats(*files: Path | None) -> dict[Path, Format]:
    """Checked before anything is written."""
    given = [file for file in files if file]
    if len({file.resolve() for file in given}) < len(given):
        raise InvalidInput("Each table needs a file of its own.")
    return {file: format_for(file) for file in given}


@cli.command()
def simulate(
    file: _File,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="The same seed gives the same file.")] = 0,
    model: Annotated[
        str | None, typer.Option(metavar="ID", help="Draw onsets from this stored model.")
    ] = None,
    context: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Simulate a round-the-clock ward, and write its context here."),
    ] = None,
    beds: Annotated[int | None, typer.Option(min=1, max=100, metavar="N", help="Of that ward: 12.")] = None,
    days: Annotated[int | None, typer.Option(min=1, max=1096, metavar="N", help="Of that ward: 60.")] = None,
    incidents: Annotated[bool, typer.Option("--incidents", help="Write that ward's incident log.")] = False,
) -> None:
    """Write a simulated cohort of the study's shape, or a ward with context, in the native format."""
    from app.exports.simulated import simulated_sessions

    if context or beds or days or incidents:
        if model is not None:
            raise InvalidInput(
                "--model draws the study's cohort, so it cannot go with --context, --beds, --days or "
                "--incidents."
            )
        _simulate_ward(file, context, seed, beds or 12, days or 60, incidents)
        return
    file_format, posterior = format_for(file), None
    if model is not None:
        with database() as db, db.read() as tx:
            posterior = load_posterior(tx, model)
    with replacing(file) as output:
        written = write_sessions(simulated_sessions(seed, posterior), output, file_format)
    say(f"Wrote {file}: simulated sessions {written.sessions:,}, episodes {written.episodes:,}.")


def _simulate_ward(file: Path, context: Path | None, seed: int, beds: int, days: int, as_log: bool) -> None:
    from app.exports.simulated_ward import simulated_ward

    formats, ward = _formats(file, context), simulated_ward(seed, beds, days)
    with replacing(file) as output:
        if as_log:
            counts = f"incidents {write_incident_log(ward.sessions, output, formats[file]):,}"
        else:
            written = write_sessions(ward.sessions, output, formats[file], "recorded")
            counts = f"sessions {written.sessions:,}, episodes {written.episodes:,}"
    say(f"Wrote {file}: simulated {counts}.")
    if context:
        with replacing(context) as output:
            entries = write_context(ward.context, output, formats[context])
        say(f"Wrote {context}: simulated entries {entries:,}.")
