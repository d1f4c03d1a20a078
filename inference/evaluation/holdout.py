"""Ways to keep sessions out of a fit."""

import math
from collections import defaultdict
from dataclasses import dataclass

from inference.cohort import Cohort, ObservedSession
from inference.evaluation.results import Unavailable

_LATER_SHARE = 0.25


@dataclass(frozen=True)
class Split:
    training: list[ObservedSession]
    held_out: list[ObservedSession]


def split_later(cohort: Cohort) -> Split | Unavailable:
    """Holds out the last quarter of each patient's sessions, or of all if most patients have only one.

    A unit's latest weeks alone would judge a model on the few patients who happened to be there.
    """
    if len(cohort) < 2:
        return Unavailable("holding out later sessions needs at least 2 sessions")
    by_patient = defaultdict(list)
    for session in cohort:
        by_patient[session.patient_id].append(session)
    later = {session_id for own in by_patient.values() for session_id in _last_quarter(own)}
    if len(later) < len(cohort) * _LATER_SHARE / 2:
        later = _last_quarter(cohort)
    return Split(
        training=[s for s in cohort if s.session_id not in later],
        held_out=[s for s in cohort if s.session_id in later],
    )


def _last_quarter(sessions: Cohort) -> set[str]:
    held_out = math.floor(len(sessions) * _LATER_SHARE + 0.5)
    return {session.session_id for session in sessions[len(sessions) - held_out :]}


def split_patients(cohort: Cohort, folds: int) -> list[Split] | Unavailable:
    """Holds out every patient exactly once.

    Patients are dealt out in order of their onsets, as a few have most of them and would otherwise
    leave some folds with nearly none. The first fold never has the busiest patient.
    """
    onsets: dict[str, int] = {}
    for session in cohort:
        onsets[session.patient_id] = onsets.get(session.patient_id, 0) + len(session.onsets)
    if len(onsets) < 2:
        return Unavailable("holding out patients needs at least 2 patients")
    folds = min(folds, len(onsets))
    busiest_first = sorted(onsets, key=lambda patient: (-onsets[patient], patient))
    fold_of = {patient: (rank - 1) % folds for rank, patient in enumerate(busiest_first)}
    return [
        Split(
            training=[s for s in cohort if fold_of[s.patient_id] != fold],
            held_out=[s for s in cohort if fold_of[s.patient_id] == fold],
        )
        for fold in range(folds)
    ]
