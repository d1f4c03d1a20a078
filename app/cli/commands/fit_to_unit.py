import shlex
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.common import JsonFlag, checked, database, operator, print_json, progress_bar
from app.db import Database
from app.validation.options import DEFAULT_BUDGET, Budget, BudgetOption
from app.wards.store import DEFAULT_WARD

if TYPE_CHECKING:
    from app.tuning.schemas import UnitFit

cli = typer.Typer()


@cli.command("fit-to-unit")
def fit_to_unit(
    ward: Annotated[str, typer.Option(help="The ward whose policy it is.")] = DEFAULT_WARD,
    budget: BudgetOption = DEFAULT_BUDGET,
    accept: Annotated[bool, typer.Option("--accept", help="Serve the model and the rules.")] = False,
    proposal: Annotated[
        str | None, typer.Option(metavar="ID", help="Take up an earlier proposal, and fit nothing.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, max=2**31 - 1)] = 0,
    as_json: JsonFlag = False,
) -> None:
    """Choose a model, and propose alert rules that keep within a budget."""
    checked("--budget", Budget, budget)
    from app.tuning import fits

    with database() as db:
        fit_id = _propose(db, ward, budget, seed) if proposal is None else proposal
        with db.read() as tx:
            fit = fits.get_fit(tx, ward, fit_id)
        # A fresh answer that no policy is worth having is a result, and not an error.
        if accept and (proposal is not None or (fit.proposal and fit.proposal.rules)):
            fit = fits.accept(db, operator(), ward, fit_id)
    if as_json:
        print_json(fit.model_dump())
    else:
        _print_fit(fit)


def _propose(db: Database, ward: str, budget: float, seed: int) -> str:
    with progress_bar("Fitting to this unit") as progress:
        progress(0)
        from app.tuning import fits, proposing
        from app.tuning.schemas import UnitFitRequest

        request = UnitFitRequest(budget_per_hour=budget, seed=seed)
        outcome = proposing.propose(db, ward, request, progress)
    with db.write() as tx:
        job = fits.own_job(db, tx, operator(), ward, request)
        proposing.finish(tx, job, outcome)
    return job.job.id


def _print_fit(fit: "UnitFit") -> None:
    proposal = fit.proposal
    if proposal is None:
        why = fit.error or ("an erasure discarded it" if fit.finished_at else "the fit is still under way")
        print(f"There is no proposal: {why}.")
        return
    print(proposal.verdict)
    for line in proposal.details:
        print(f"- {line}")
    if proposal.choice:
        print(f"Chose {proposal.family}: {proposal.choice.reason}.")
    for caution in proposal.cautions:
        print(f"Warning: {caution}")
    if fit.accepted_at is not None:
        print(f"Accepted by {fit.accepted_by}, with the model {proposal.model_id}.")
    elif proposal.rules:
        ward = "" if fit.ward == DEFAULT_WARD else f" --ward {shlex.quote(fit.ward)}"
        print(f"Accept it on the screen, or with: wardcast fit-to-unit{ward} --proposal {fit.id} --accept")
    else:
        print("The model and the policy stay as they are.")
