"""Score `contextual` against `personal` and the generic learner, on patients that none was fitted to.

Usage: python -m benchmarks.held_out FOLDER STUDY... [--families NAME...] [--folds N...] [--cache FOLDER]

FOLDER holds STUDY.csv, and STUDY-context.csv if it has context. Patients, or whole cages of mice, are dealt
into three folds by their number of onsets. Windows lie back to back, and each is forecast from its past.
"""

import argparse
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

from app.imports.batch import read_batch
from app.imports.options import Options
from app.imports.sources import find_sources
from inference.cohort import ObservedSession, Recording, in_context, observed_cohort
from inference.context import KINDS, Context, Signal, signals_around
from inference.evaluation.contest import Entrant, Skill, Standings, hold_contest
from inference.evaluation.holdout import Split, split_patients
from inference.evaluation.results import Estimate, Unavailable
from inference.evaluation.trial_fits import SHORT_CHAINS
from inference.fitting.fit import fit
from inference.online.build import build_engine
from inference.posterior import Posterior

FOLDS = 3


@dataclass(frozen=True)
class Study:
    horizon: float
    by_cage: bool = False

    def group(self, patient_id: str) -> str:
        return patient_id.split("-")[0] if self.by_cage else patient_id


STUDIES = {"ward": Study(5), "mice": Study(5, by_cage=True), "twin": Study(5), "classroom": Study(0.5)}


def read_cohort(folder: Path, name: str) -> list[ObservedSession]:
    files = [folder / f"{name}.csv", *folder.glob(f"{name}-context.csv")]
    batch = read_batch(find_sources(files), Options(labels={"*": "OTHER"}))
    kinds = {entry.name: entry.kind for entry in batch.context if entry.kind in KINDS}
    signals = defaultdict(lambda: defaultdict(list))
    for entry in sorted(batch.context, key=lambda entry: entry.at):
        if entry.name in kinds:
            signal = Signal(entry.at, entry.name, entry.ended_at, entry.value)
            signals[entry.patient_id][entry.name].append(signal)

    def context_of(session: ObservedSession) -> Context:
        if session.started_at_ms is None:
            return Context()
        own = signals_around(signals[session.patient_id], kinds, session.started_at_ms, session.duration_ms)
        return Context("UTC", own, kinds)

    cohort = observed_cohort(
        Recording(past.patient_id, str(number), past.started_at, past.duration_ms, past.episodes)
        for number, past in enumerate(sorted(batch.sessions, key=lambda past: past.started_at or 0))
    )
    return in_context(cohort, context_of)


def splits_of(cohort: list[ObservedSession], study: Study) -> list[Split]:
    splits = split_patients([replace(s, patient_id=study.group(s.patient_id)) for s in cohort], FOLDS)
    if isinstance(splits, Unavailable):
        raise SystemExit(splits.reason)
    own = {session.session_id: session for session in cohort}
    return [
        Split([own[s.session_id] for s in split.training], [own[s.session_id] for s in split.held_out])
        for split in splits
    ]


def posterior_of(split: Split, family: str, label: str, cache: Path | None) -> Posterior:
    path = cache and cache / f"{label}.npz"
    if path and path.exists():
        return Posterior.from_bytes(path.read_bytes())
    result = fit(split.training, family, seed=0, settings=SHORT_CHAINS)
    r_hat, name = max((row["r_hat"], name) for name, row in result.parameters.items())
    print(f"{label}: R-hat {r_hat:.3f} ({name}), {result.divergences} divergences", flush=True)
    if path:
        path.write_bytes(result.posterior.to_bytes())
    return result.posterior


def _figure(estimate: Estimate | Unavailable, sign: str) -> str:
    if isinstance(estimate, Unavailable):
        return estimate.reason
    interval = estimate.interval
    bounds = (
        "" if isinstance(interval, Unavailable) else " ({:{s}.4f} to {:{s}.4f})".format(*interval, s=sign)
    )
    return f"{estimate.value:{sign}.4f}{bounds}"


def _name(entrant: Entrant) -> str:
    return ", ".join(filter(None, entrant))


def _print_row(label: str, skill: Skill, sign: str = "") -> None:
    print(
        f"  {label:<48} AUC {_figure(skill.auc, sign)}  log loss {_figure(skill.log_loss, sign)}", flush=True
    )


def _print_standings(title: str, standings: Standings | Unavailable, champion: str) -> None:
    if isinstance(standings, Unavailable):
        print(f"{title}: {standings.reason}")
        return
    print(f"{title}: {len(standings.windows):,} windows, {standings.positives:,} with an onset")
    for entrant in standings.forecasts:
        _print_row(_name(entrant), standings.skill(entrant))
    for own in (Entrant(champion, "median"), Entrant(champion, "mean")):
        for rival in standings.forecasts:
            if rival.name != champion and rival.statistic in (None, own.statistic):
                _print_row(f"gain of {_name(own)} over {rival.name}", standings.gain(own, rival), "+")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("studies", nargs="+", choices=STUDIES)
    parser.add_argument(
        "--families", nargs="+", default=["personal", "contextual"], help="the last is set against the rest"
    )
    parser.add_argument("--folds", nargs="+", type=int, choices=range(1, FOLDS + 1), default=[1, 2, 3])
    parser.add_argument("--cache", type=Path, help="keep posteriors here, and use those that it holds")
    arguments = parser.parse_args()
    if arguments.cache:
        arguments.cache.mkdir(parents=True, exist_ok=True)
    for name in arguments.studies:
        study, cohort = STUDIES[name], read_cohort(arguments.folder, name)
        splits = {n: split for n, split in enumerate(splits_of(cohort, study), 1) if n in arguments.folds}
        engines = {
            family: [
                build_engine(posterior_of(split, family, f"{name}-{family}-fold{number}", arguments.cache))
                for number, split in splits.items()
            ]
            for family in arguments.families
        }
        contest = hold_contest(cohort, list(splits.values()), engines, study.horizon, group_of=study.group)
        title = f"{name}, folds {list(splits)}, {study.horizon:g} min"
        _print_standings(title, contest.overall, arguments.families[-1])
        _print_standings(f"{title}, first onsets", contest.first_onsets, arguments.families[-1])


if __name__ == "__main__":
    main()
