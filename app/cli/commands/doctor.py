import textwrap
from contextlib import closing

import typer

from app.cli.common import JsonFlag, print_json
from app.db import Database
from app.settings import load_settings

cli = typer.Typer()
_MARGIN = 22


@cli.command()
def doctor(as_json: JsonFlag = False) -> None:
    """Check the installation and say what to do. Exits with 1 if a check fails."""
    from app.operations.doctor import examine

    settings = load_settings()
    with closing(Database(settings.database_url)) as db:
        checkup = examine(db, settings)
    if as_json:
        print_json(checkup.model_dump())
    else:
        for finding in checkup.findings:
            status = finding.status if finding.status == "ok" else finding.status.upper()
            _print(f"{status:<9}{finding.check}", finding.found)
            _print("", finding.advice or "")
    raise typer.Exit(0 if checkup.healthy else 1)


def _print(label: str, text: str) -> None:
    for number, line in enumerate(textwrap.wrap(text, 100 - _MARGIN, break_on_hyphens=False)):
        print(f"{'' if number else label:<{_MARGIN}}{line}")
