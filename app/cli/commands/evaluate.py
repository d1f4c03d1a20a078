from typing import Annotated, Any

import typer
from pydantic import Field

from app.cli.common import JsonFlag, checked, database, print_json, print_table, progress_bar
from app.errors import Conflict, InvalidInput
from app.forecasts.schemas import MAX_HORIZON_MIN
from app.validation.options import Holdout, ModelOption, WardOption
from app.validation.wording import span

cli = typer.Typer()
_Horizon = Annotated[float, Field(ge=0.05, le=MAX_HORIZON_MIN)]
_FORECASTERS = {
    "model": "model",
    "model_mean": "model, by its mean",
    "learner": "generic learner",
    "learner_in_context": "learner with hour and context",
}
_INTERVAL = "{0[0]:.3f} to {0[1]:.3f}"


@cli.command()
def evaluate(
    model: ModelOption = None,
    ward: WardOption = None,
    holdout: Annotated[
        Holdout | None,
        typer.Option(
            help="Refit the model's family without some patients or later sessions, and score those."
        ),
    ] = None,
    folds: Annotated[int, typer.Option(min=2, max=100, help="Groups of patients to hold out in turn.")] = 5,
    unseen: Annotated[
        bool, typer.Option("--unseen", help="Score only the sessions that the model's fit did not see.")
    ] = False,
    windows: Annotated[int, typer.Option(min=1, max=1000, help="Windows for each session and horizon.")] = 25,
    edge_effect: Annotated[
        bool, typer.Option("--edge-effect", help="Also fit exp with a starting intensity for each session.")
    ] = False,
    seed: Annotated[int, typer.Option(min=0, max=2**31 - 1)] = 0,
    as_json: JsonFlag = False,
    horizon: Annotated[
        list[float] | None,
        typer.Option(
            metavar="MINUTES", help="For the scores beside the learner. Repeatable. Chosen if left out."
        ),
    ] = None,
) -> None:
    """Score a model on the ended sessions with the paper's metrics, and beside a generic learner."""
    if holdout and unseen:
        raise InvalidInput("--holdout refits the family and --unseen scores the stored model: choose one")
    horizons = [checked("--horizon", _Horizon, minutes) for minutes in horizon or ()]
    with progress_bar("Evaluating") as progress:
        progress(0)
        from app.validation import assessment, findings, skill
        from app.validation.document import assessment_document, describe_skill
        from app.validation.subject import load_subject
        from inference.evaluation.results import Unavailable
        from inference.evaluation.windows import WindowRule

        with database() as db:
            subject = load_subject(db, model, ward)
        rule = WindowRule(per_session=windows, seed=seed)
        scores = assessment.part_of(progress, 0, 0.6 if edge_effect else 1)
        scoring, contesting = assessment.part_of(scores, 0, 0.7), assessment.part_of(scores, 0.7, 1)
        splits = holdout and assessment.plan_splits(subject.cohort, holdout, folds)
        result: assessment.Assessment | Unavailable
        if splits is None:
            result = assessment.assess_stored(subject, rule, scoring, unseen)
        elif isinstance(splits, Unavailable):
            result = splits
        else:
            result = assessment.assess_held_out(subject.cohort, subject.model.family, splits, rule, scoring)
        if isinstance(result, Unavailable):
            raise Conflict(f"not available: {result.reason}")
        if isinstance(splits, list):
            refitted = {skill.MODEL: result}
            contests = skill.held_out_skill(subject.cohort, splits, refitted, contesting, horizons)
        else:
            contests = skill.stored_skill(subject.cohort, result, contesting, horizons)
        more: dict[str, object] = {"skill": describe_skill(contests)}
        if edge_effect:
            more["edge_effect"] = findings.edge_effect(subject.cohort, assessment.part_of(progress, 0.6, 1))
    document = assessment_document(subject, result, holdout=holdout, **more)
    if as_json:
        print_json(document)
    else:
        _print_horizons(document)
        _print_fit(document)
        _print_skill(document)


def _print_horizons(document: dict[str, Any]) -> None:
    scored = f"{document['model']['family']}, refitted" if document["holdout"] else document["model"]["id"]
    print(f"{scored}: {document['sessions']:,} sessions, {document['onsets']:,} onsets")
    print(
        document["basis_note"],
        *(f"Read with care: {text.rstrip('.')}." for text in document["warnings"]),
        "",
        sep="\n",
    )
    header = [
        "minutes",
        "windows",
        "AUC",
        "95% interval",
        "since last",
        "past rate",
        "Brier",
        "MAPE",
        "calibration",
    ]
    rows = [
        [
            f"{row['horizon_min']:g}",
            row["windows"],
            _cell(row["auc"], "{:.3f}"),
            _cell(row.get("auc_interval"), _INTERVAL),
            *(_cell(baseline["auc"], "{:.3f}") for baseline in row["baselines"].values()),
            _cell(row["brier"], "{:.3f}"),
            _cell(row["mape"], "{:.1f}%"),
            _cell(row["calibration"], "{0[verdict]}"),
        ]
        for row in document["horizons"]
    ]
    print_table(header, rows)
    print('"since last" and "past rate" are the AUCs of the baselines.')
    reasons = (reason for row in document["horizons"] for reason in row.get("not_available", {}).values())
    for reason in dict.fromkeys(reasons):
        print(f"Not available (-): {reason}.")


def _print_fit(document: dict[str, Any]) -> None:
    elpd, reasons = document["elpd_loo"], document.get("not_available", {})
    lines = {"Wasserstein distance": "{mean:.2f} ± {sd:.2f}".format(**document["wasserstein"])}
    if elpd["estimate"] is None:
        lines["ELPD"] = f"not available: {elpd['not_available']['estimate']}"
    else:
        lines["ELPD"] = "{estimate:.1f} ± {se:.1f}".format(**elpd)
        if elpd["unreliable_sessions"]:
            lines["ELPD"] += f", unreliable (Pareto k above 0.7) for {elpd['unreliable_sessions']} sessions"
    if check := document["rescaling"]:
        lines["QQ check"] = (
            f"{check['verdict']} (KS distance {check['distance']:.3f}, p = {check['p_value']:.2g})"
        )
    if factor := document["branching_factor"]:
        lines["Branching factor"] = "{median:.3f} ({q05:.3f} to {q95:.3f}), P(> 1) = {p_above_1:.3f}".format(
            **factor
        )
    for name, parameters in (document.get("edge_effect") or {}).items():
        lines[f"Edge effect, {name}"] = ", ".join(f"{p} {row['mean']:.4g}" for p, row in parameters.items())
    for name, label in (
        ("rescaling", "QQ check"),
        ("branching_factor", "Branching factor"),
        ("edge_effect", "Edge effect"),
    ):
        if name in reasons:
            lines[label] = f"not available: {reasons[name]}"
    print("", *(f"{label}: {text}" for label, text in lines.items()), sep="\n")


def _print_skill(document: dict[str, Any]) -> None:
    for contest in document["skill"]:
        titles = {"all": "at any moment", "first_onsets": f"after {span(contest['quiet_min'])} of quiet"}
        for part, title in titles.items():
            print(f"\nAn onset within {span(contest['horizon_min'])}, {title}: ", end="")
            if contest[part] is None:
                print(f"not available: {contest['not_available'][part]}.")
            else:
                _print_standings(contest[part])
    print("\nA lower log loss is better. The lead is the learner's log loss minus the model's.")
    if document["basis"] != "held_out":
        print("Only the learner is sure to be scored on sessions that it never saw. Try --holdout patients.")


def _print_standings(standings: dict[str, Any]) -> None:
    print(f"{standings['windows']:,} windows, {standings['positives']:,} with an onset")
    scored = {text: standings[name] for name, text in _FORECASTERS.items() if standings.get(name)}
    rows = [
        [
            text,
            _cell(own["auc"], "{:.3f}"),
            _cell(own.get("auc_interval"), _INTERVAL),
            f"{own['log_loss']:.4f}",
            _cell(own.get("log_loss_gain"), "{:+.4f}"),
            _cell(own.get("log_loss_gain_interval"), "{0[0]:+.4f} to {0[1]:+.4f}"),
        ]
        for text, own in scored.items()
    ]
    print_table(["", "AUC", "95% interval", "log loss", "model's lead", "95% interval"], rows)
    reasons = (why for own in (standings, *scored.values()) for why in own.get("not_available", {}).values())
    for reason in dict.fromkeys(reasons):
        print(f"Not available: {reason}.")


def _cell(value: object, layout: str) -> str:
    return "-" if value is None else layout.format(value)
