"""A small simulated cohort, as a native file."""

import csv

import numpy as np

from inference.posterior import published_posterior
from inference.simulation import simulate_onsets


def write_small_cohort(path, sessions=24):
    rng = np.random.default_rng(1)
    with path.open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow(["patient_id", "session_id", "duration_s", "behavior", "onset_s"])
        for number in range(sessions):
            session = [f"P{number % 6}", f"S{number}", 5400]
            onsets = simulate_onsets(published_posterior(), 90, rng)
            table.writerows([[*session, "SIB", f"{60 * at:.3f}"] for at in onsets] or [[*session, "", ""]])
    return path
