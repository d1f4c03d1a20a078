"""What the data shows before any model: totals for each patient, and clustering."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from inference.cohort import Cohort, ObservedSession


@dataclass(frozen=True)
class PatientTotals:
    patient_id: str
    onsets: int
    sessions: int
    minutes: float


def patient_totals(cohort: Cohort) -> list[PatientTotals]:
    """The paper's Table S6, with the most onsets first."""
    by_patient = defaultdict(list)
    for session in cohort:
        by_patient[session.patient_id].append(session)
    totals = [
        PatientTotals(patient, sum(len(s.onsets) for s in own), len(own), sum(s.duration for s in own))
        for patient, own in by_patient.items()
    ]
    return sorted(totals, key=lambda row: (-row.onsets, row.patient_id))


def ripley_k(session: ObservedSession, lags: NDArray[np.float64]) -> NDArray[np.float64]:
    """Ripley's K, about 2·lag without clustering. A pair counts twice if its mirror image is unobserved."""
    onsets = session.onsets
    to_edge = np.minimum(onsets, session.duration - onsets)

    def neighbours(reach: float | NDArray[np.float64]) -> int:
        within = np.searchsorted(onsets, onsets + reach, "right") - np.searchsorted(onsets, onsets - reach)
        return int(within.sum()) - len(onsets)

    weighted = [2 * neighbours(lag) - neighbours(np.minimum(lag, to_edge)) for lag in lags]
    return np.array(weighted, dtype=np.float64) * session.duration / len(onsets) ** 2
