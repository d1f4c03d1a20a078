import os
from pathlib import Path
from typing import Annotated

import typer

from app.cli.common import checked, database, progress_bar, say
from app.errors import InvalidInput
from app.exports.files import replacing
from app.http.fields import Name
from app.models.families import check_family
from app.settings import load_settings
from app.validation.options import (
    DEFAULT_BUDGET,
    Budget,
    BudgetOption,
    Compare,
    Holdout,
    ModelOption,
    WardOption,
)
from inference.families import FAMILIES

cli = typer.Typer()


@cli.command()
def report(
    file: Annotated[Path, typer.Argument(metavar="FILE.html")],
    model: ModelOption = None,
    ward: WardOption = None,
    compare: Annotated[
        Compare,
        typer.Option(
            help="Fit each family on one split (quick), on five folds (full), or fit nothing (none)."
        ),
    ] = "quick",
    family: Annotated[list[str] | None, typer.Option(help="Compare only these. Repeatable.")] = None,
    holdout: Annotated[Holdout, typer.Option(help="What the comparison holds out.")] = "patients",
    session: Annotated[str | None, typer.Option(metavar="ID", help="The session to draw curves for.")] = None,
    budget: BudgetOption = DEFAULT_BUDGET,
) -> None:
    """Write the validation report, as one HTML file that prints."""
    families = list(dict.fromkeys(map(check_family, family or FAMILIES)))
    checked("--budget", Budget, budget)
    checked("--model", Name | None, model)
    checked("--ward", Name | None, ward)
    _check_destination(file)
    with database() as db, progress_bar("Building the report") as progress:
        progress(0)
        from app.validation.findings import gather_findings
        from app.validation.rendering import render_report
        from app.validation.reports import ReportRequest

        request = ReportRequest(
            ward=ward, model_id=model, compare=compare, holdout=holdout, budget_per_hour=budget
        )
        html = render_report(
            gather_findings(db, request, progress, session, families), load_settings().simulated
        )
    with replacing(file) as output:  # it names patients
        output.write(html.encode())
    say(f"Wrote {file}.")


def _check_destination(file: Path) -> None:
    """Before minutes of work, and so that a slip of the shell cannot overwrite a data file."""
    if file.suffix.lower() not in (".html", ".htm"):
        raise InvalidInput(f"{file}: the report is HTML, so its name must end in .html")
    if (
        file.is_dir()
        or not file.parent.is_dir()
        or not os.access(file if file.exists() else file.parent, os.W_OK)
    ):
        raise InvalidInput(f"{file}: it cannot be written, so check that its folder exists and is writable")
