import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from pydantic import ValidationError

from app.alerts.policy import Policy
from app.cli.common import JsonFlag, checked, database, print_json, print_table, progress_bar
from app.errors import InvalidInput
from app.validation.options import DEFAULT_BUDGET, Budget, BudgetOption, ModelOption, WardOption
from app.wards.store import DEFAULT_WARD

if TYPE_CHECKING:
    from app.validation.backtest import Backtest
    from app.validation.sweep import Suggestions
    from app.validation.tally import LevelFigures

cli = typer.Typer()
_COLUMNS = {
    "raises": ("raises", "d"),
    "alerts_per_hour": ("per hour", ".2f"),
    "ppv": ("PPV", ".0%"),
    "onsets_covered": ("onsets covered", ".0%"),
    "time_in_alert": ("time in alert", ".0%"),
    "lead_time_s": ("lead (s)", ".0f"),
}
_HEADER = [heading for heading, _ in _COLUMNS.values()]


@cli.command()
def backtest(
    model: ModelOption = None,
    ward: WardOption = None,
    policy: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A policy as JSON, in place of those in force.")
    ] = None,
    budget: BudgetOption = DEFAULT_BUDGET,
    by_patient: Annotated[bool, typer.Option("--by-patient", help="Also list each patient.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Replay the ended sessions through the alert policy, and suggest a threshold within a budget."""
    checked("--budget", Budget, budget)
    proposed = _read_policy(policy) if policy else None
    with database() as db, progress_bar("Replaying") as progress:
        progress(0)
        from app.alerts.policies import ward_policy
        from app.validation.backtest import always, policies_in_force, run_backtest
        from app.validation.subject import load_subject
        from app.validation.sweep import Sweep

        subject = load_subject(db, model, ward)
        with db.read() as tx:
            sweep = Sweep(proposed or ward_policy(tx, ward or DEFAULT_WARD))
        choice = always(proposed) if proposed else policies_in_force(db)
        result = run_backtest(db, subject, [choice, *sweep.choices], progress)
    suggestions = sweep.suggest(result, budget)
    if as_json:
        print_json(
            result.overview().model_dump()
            | {"levels": {name: level.model_dump() for name, level in result.levels().items()}}
            | {"suggestions": suggestions.model_dump()}
            | {"by_patient": [patient.model_dump() for patient in result.by_patient()]}
        )
    else:
        _print_levels(result, by_patient)
        _print_sweep(suggestions)


def _read_policy(file: Path) -> Policy:
    try:
        return Policy.model_validate(json.loads(file.read_bytes()))
    except ValidationError as error:
        first = error.errors()[0]
        where = "".join(f"{part}: " for part in first["loc"])
        raise InvalidInput(f"{file}: {where}{first['msg'].removeprefix('Value error, ')}") from error
    except (ValueError, RecursionError) as error:
        raise InvalidInput(f"{file}: it is not JSON: {error}") from error


def _print_levels(result: "Backtest", by_patient: bool) -> None:
    overview, levels = result.overview(), result.levels()
    print(f"{overview.model.id}: {overview.sessions:,} sessions, {overview.hours:,.1f} hours")
    print(overview.basis_note, end="\n\n")
    print_table(["level", *_HEADER], [[name, *_cells(level)] for name, level in levels.items()])
    for name, level in levels.items():
        for reason in dict.fromkeys(level.not_available.values()):
            print(f"Not available for {name}: {reason}.")
    if by_patient:
        print()
        rows = [
            [p.patient_id, name, *_cells(level)]
            for p in result.by_patient()
            for name, level in p.levels.items()
        ]
        print_table(["patient", "level", *_HEADER], rows)


def _print_sweep(suggestions: "Suggestions") -> None:
    print(f"\nOther thresholds for high, on the probability within {suggestions.horizon_min:g} minutes:")
    rows = [[p.raise_at, p.clear_at, *_cells(p), "fits" if p.fits else ""] for p in suggestions.sweep]
    print_table(["raise at", "clear at", *_HEADER, "budget"], rows)
    best, budget = (
        suggestions.suggested,
        f"For at most {suggestions.budget_per_hour:g} sounding alerts an hour",
    )
    if best is None:
        print(f"{budget}, a suggestion is not available: {suggestions.not_available['suggested']}.")
    else:
        print(f"{budget}: raise at {best.raise_at:g} and clear at {best.clear_at:g}.")


def _cells(level: "LevelFigures") -> list[str]:
    values = ((getattr(level, name), spec) for name, (_, spec) in _COLUMNS.items())
    return ["-" if value is None else format(value, spec) for value, spec in values]
