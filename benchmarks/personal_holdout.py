"""Compare `personal` with `exp2` on patients that neither was fitted to, run forward in time.

Usage: python benchmarks/personal_holdout.py FILE [--folds N] [--random-partitions N] [--seed N] [--quick]
"""

import argparse
from pathlib import Path

import numpy as np
from sklearn.metrics import brier_score_loss, roc_auc_score
from sklearn.model_selection import RepeatedKFold

from app.imports.batch import read_batch
from app.imports.options import Options
from app.imports.sources import find_sources
from inference.cohort import ObservedSession
from inference.evaluation.holdout import Split, split_patients
from inference.evaluation.results import Unavailable
from inference.evaluation.windows import WindowRule, forecast_windows
from inference.fitting.fit import SamplerSettings, fit
from inference.online.build import build_engine

_FAMILIES = ("exp2", "personal")
_HORIZONS = (1.0, 5.0, 10.0)
_QUICK = SamplerSettings(chains=2, warmup=300, draws=300, persistent=False)


def _read_cohort(path: Path) -> list[ObservedSession]:
    sessions = read_batch(find_sources([path]), Options(labels={"*": "OTHER"})).sessions
    return [
        ObservedSession.from_episodes(past.patient_id, str(number), past.duration_ms, past.episodes)
        for number, past in enumerate(sorted(sessions, key=lambda past: past.started_at or 0))
    ]


def _random_splits(cohort: list[ObservedSession], folds: int, partitions: int, seed: int) -> list[Split]:
    patients = sorted({session.patient_id for session in cohort})
    dealer = RepeatedKFold(n_splits=folds, n_repeats=partitions, random_state=seed)
    groups = [{patients[index] for index in held_out} for _, held_out in dealer.split(patients)]
    return [
        Split([s for s in cohort if s.patient_id not in group], [s for s in cohort if s.patient_id in group])
        for group in groups
    ]


def _scores(
    split: Split, family: str, seed: int, settings: SamplerSettings | None
) -> list[tuple[float, float]]:
    """AUC and Brier score at each horizon. They are NaN where a fold's windows all end alike."""
    engine = build_engine(fit(split.training, family, seed=seed, settings=settings).posterior)
    scored = {session.session_id for session in split.held_out}
    windows = forecast_windows(engine, split.held_out, scored, WindowRule(_HORIZONS, seed=seed, counts=False))
    scores = []
    for horizon in _HORIZONS:
        own = windows[windows["horizon"] == horizon]
        happened, forecast = own["count"] > 0, own["p_onset"]
        mixed = happened.any() and not happened.all()
        scores.append(
            (roc_auc_score(happened, forecast), brier_score_loss(happened, forecast))
            if mixed
            else (np.nan, np.nan)
        )
    return scores


def _print_rows(label: str, scores: np.ndarray) -> None:
    for horizon, (pooled, personal) in zip(_HORIZONS, scores.swapaxes(0, 1), strict=True):
        auc = f"AUC {pooled[0]:.3f} -> {personal[0]:.3f} ({personal[0] - pooled[0]:+.4f})"
        print(f"{label:>6} {horizon:3.0f} min  {auc}  Brier {pooled[1]:.4f} -> {personal[1]:.4f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="sessions in any format that wardcast import reads")
    parser.add_argument("--folds", type=int, default=5)
    parser.add_argument(
        "--random-partitions", type=int, default=0, help="use this many, not one balanced by onsets"
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--quick", action="store_true", help="short chains, without retries")
    arguments = parser.parse_args()
    cohort = _read_cohort(arguments.file)
    splits = split_patients(cohort, arguments.folds)
    if isinstance(splits, Unavailable):
        parser.error(splits.reason)
    if arguments.random_partitions:
        splits = _random_splits(cohort, arguments.folds, arguments.random_partitions, arguments.seed)
    print(" -> ".join(_FAMILIES))
    folds = []
    for number, split in enumerate(splits, start=1):
        settings = _QUICK if arguments.quick else None
        folds.append([_scores(split, family, arguments.seed, settings) for family in _FAMILIES])
        _print_rows(f"fold {number}", np.array(folds[-1]))
    _print_rows("mean", np.nanmean(folds, axis=0))


if __name__ == "__main__":
    main()
