from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from app.cli.common import JsonFlag, checked, database, operator, print_json, print_table
from app.cli.import_report import counted, show_report
from app.clock import rfc3339
from app.http.fields import Identifier
from app.imports.importer import ImportRequest, describe_import, run_import, undo_import
from app.imports.options import (
    FIELDS,
    ClockChange,
    DateOrder,
    DecimalMark,
    LongGaps,
    Nights,
    Observer,
    Options,
    TimeStyle,
    parse_pairs,
)
from app.imports.sources import find_sources
from app.imports.units import Unit
from app.sessions.tables import imports
from app.wards.store import DEFAULT_WARD

cli = typer.Typer()
_imports = typer.Typer(no_args_is_help=True, help="List and undo past imports.")
cli.add_typer(_imports, name="imports")

_DAY = ["%Y-%m-%d"]
_LOGS = "Incident logs"


@cli.command("import")
def import_files(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Files, or folders of them.")],
    labels: Annotated[
        list[str] | None,
        typer.Option(
            "--map",
            metavar="FROM=TO",
            help="FROM is a label or *. TO is SIB, ED, ATO, OTHER, ignore, cue:NAME or state:NAME.",
        ),
    ] = None,
    patient: Annotated[str | None, typer.Option(metavar="ID", help="Where a file names none.")] = None,
    length: Annotated[float | None, typer.Option(metavar="SECONDS", help="Where a file gives none.")] = None,
    ward: Annotated[str, typer.Option(metavar="W", help="The ward of new sessions.")] = DEFAULT_WARD,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Preview, and store nothing.")] = False,
    replace: Annotated[bool, typer.Option("--replace", help="Replace stored sessions that differ.")] = False,
    subjects: Annotated[
        list[str] | None,
        typer.Option("--map-patient", metavar="FROM=TO", help="Rename a subject. TO may be ignore."),
    ] = None,
    columns: Annotated[
        list[str] | None,
        typer.Option("--column", metavar="FIELD=HEADER", help=f"For other tables: {', '.join(FIELDS)}."),
    ] = None,
    start: Annotated[str | None, typer.Option(metavar="TIME", help="Where a table gives no start.")] = None,
    timezone: Annotated[str | None, typer.Option(metavar="ZONE", help="Of times without an offset.")] = None,
    date_order: Annotated[DateOrder | None, typer.Option(help="Settles 01/02/2025.")] = None,
    decimal: Annotated[DecimalMark | None, typer.Option(help="Settles 1,250.")] = None,
    times: Annotated[TimeStyle | None, typer.Option(help="Settles 14:05.")] = None,
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="A code page, such as cp1251.")] = None,
    as_json: JsonFlag = False,
    incidents: Annotated[
        bool,
        typer.Option(
            "--incidents", help="One row for each incident. Days without one are calm.", rich_help_panel=_LOGS
        ),
    ] = False,
    hours: Annotated[
        str | None,
        typer.Option(metavar="07:00-21:00", help="The hours that the log covers.", rich_help_panel=_LOGS),
    ] = None,
    first: Annotated[
        datetime | None, typer.Option("--from", formats=_DAY, help="The first day.", rich_help_panel=_LOGS)
    ] = None,
    last: Annotated[
        datetime | None, typer.Option("--to", formats=_DAY, help="The last day.", rich_help_panel=_LOGS)
    ] = None,
    long_gaps: Annotated[
        LongGaps | None, typer.Option(help="Settles months without a row.", rich_help_panel=_LOGS)
    ] = None,
    unit: Annotated[Unit | None, typer.Option(help="Of bare numbers, where the header gives none.")] = None,
    nights: Annotated[Nights | None, typer.Option(help="Settles the date of a row after midnight.")] = None,
    clock_change: Annotated[
        ClockChange | None, typer.Option(help="Settles 01:30 on the night that the clocks change.")
    ] = None,
    observer: Annotated[Observer | None, typer.Option(help="A second observer's are never counted.")] = None,
    allow_overlap: Annotated[
        bool, typer.Option("--allow-overlap", help="Also store what repeats stored sessions under other ids.")
    ] = False,
) -> None:
    """Load past sessions, all or nothing, and again without duplicates.

    Reads incident logs, the native and context tables, BORIS, cometrics, DataTracker, Observer XT and
    per-sample flag files.
    """
    options = Options(
        labels=parse_pairs("--map", labels or []),
        subjects=parse_pairs("--map-patient", subjects or []),
        columns=parse_pairs("--column", columns or [], split_at_last=False),
        patient=patient,
        length_s=length,
        start=start,
        timezone=timezone,
        date_order=date_order,
        decimal=decimal,
        times=times,
        encoding=encoding,
        incidents=incidents,
        hours=hours,
        first_day=first.date() if first else None,
        last_day=last.date() if last else None,
        unit=unit,
        nights=nights,
        clock_change=clock_change,
        long_gaps=long_gaps,
        observer=observer,
    )
    request = ImportRequest(
        find_sources(files),
        options,
        checked("--ward", Identifier, ward),
        replace,
        dry_run,
        allow_overlap=allow_overlap,
    )
    with database() as db:
        report = run_import(db, operator(), request)
    if as_json:
        print(report.model_dump_json(ensure_ascii=True))
    else:
        show_report(report)


@_imports.command("list")
def list_imports(as_json: JsonFlag = False) -> None:
    """List past imports, newest first."""
    with database() as db, db.read() as tx:
        found = [describe_import(row) for row in tx.execute(imports.select().order_by(imports.c.id.desc()))]
    if as_json:
        print_json({"items": [past.model_dump() for past in found]})
        return
    rows = [
        [
            it.id,
            rfc3339(it.created_at),
            it.ward,
            it.sessions,
            "undone" if it.undone_at else "",
            _some(it.files),
        ]
        for it in found
    ]
    print_table(["id", "created", "ward", "sessions", "", "files"], rows)


def _some(names: list[str]) -> str:
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")


@_imports.command()
def undo(import_id: Annotated[int, typer.Argument(metavar="ID")], as_json: JsonFlag = False) -> None:
    """Remove the sessions that an import added, and restore those that it replaced."""
    with database() as db:
        undone = undo_import(db, operator(), import_id)
    if as_json:
        print_json(undone.model_dump())
    else:
        print(f"Import {undone.id}, of {counted(undone.sessions, 'session')}, is undone.")
