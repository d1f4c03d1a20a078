from typing import Annotated

import typer

from app.cli.common import JsonFlag, database, operator, print_json, print_table, progress_bar
from app.context.cohort import with_context
from app.errors import InvalidInput
from app.models import registry
from app.models.families import AUTO, check_family_or_auto
from app.models.registry import StoredModel
from app.sessions.history import load_cohort
from inference.families import DEFAULT_FAMILY, FAMILIES

cli = typer.Typer()
_COLUMNS = {"mean": ".4g", "sd": ".3g", "q05": ".4g", "q95": ".4g", "r_hat": ".3f", "ess_bulk": ".0f"}
_UNITS = {
    "cue": "onsets that each directly brings",
    "state": "the baseline's ratio while it is on",
    "level": "the baseline's ratio for one standard deviation more",
}


@cli.command()
def fit(
    family: Annotated[
        str, typer.Option(help=f"One of {', '.join(FAMILIES)}, or {AUTO} for the best on held-out sessions.")
    ] = DEFAULT_FAMILY,
    activate: Annotated[bool, typer.Option("--activate", help="Serve it, if it converges.")] = False,
    seed: Annotated[int, typer.Option(min=0, max=2**31 - 1)] = 0,
    paper_settings: Annotated[
        bool,
        typer.Option("--paper-settings", help="As in the paper: sessions apart, and a far slower sampler."),
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Fit a model to the ended sessions and store its draws."""
    check_family_or_auto(family)
    with database() as db:
        with progress_bar(f"Fitting {family}") as progress:
            progress(0)
            from app.models.auto import resolve
            from app.models.fitting import fit_candidate

            cohort = with_context(db, load_cohort(db))
            selection, rest = resolve(cohort, family, seed, paper_settings, progress)
            candidate = fit_candidate(db, cohort, selection.family, seed, paper_settings, rest, selection)
        with db.write() as tx:
            model = registry.get_model(tx, registry.store_model(tx, operator(), candidate))
        if activate and model.error is None:
            from app.forecasts.activation import prepare_and_activate

            model = prepare_and_activate(db, operator(), model.id)
    if as_json:
        print_json(model.model_dump())
    elif model.parameters:
        _print_fit(model)
    if model.error is not None:
        raise InvalidInput(f"{model.error} (kept as {model.id}, and not activated)")


def _print_fit(model: StoredModel) -> None:
    print(
        f"{model.id}: {model.sessions:,} sessions, {model.onsets:,} onsets, {model.divergences} divergences"
    )
    rows = [
        [name, *(format(p[column], spec) for column, spec in _COLUMNS.items())]
        for name, p in model.parameters.items()
    ]
    print_table(["", *_COLUMNS], rows)
    if model.effects:
        _print_effects(model)
    if model.choice:
        print(f"Chose {model.family}: {model.choice.reason}.")
    for warning in model.warnings:
        print(f"Warning: {warning}")
    if model.error is None:
        print("It is active." if model.active else f"Serve it with: wardcast model activate {model.id}")


def _print_effects(model: StoredModel) -> None:
    print("\nEffects of context, with 90% intervals. They are associations, not causes.")
    rows = [
        [
            name,
            e["kind"],
            *(format(e[part], ".3g") for part in ("median", "q05", "q95")),
            _UNITS[str(e["kind"])],
        ]
        for name, e in model.effects.items()
    ]
    print_table(["", "kind", "median", "q05", "q95", ""], rows)
    print()
