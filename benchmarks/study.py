"""A simulated cohort of the study's size, for the benchmarks of the mathematics."""

from inference.cohort import ObservedSession
from inference.posterior import published_posterior
from inference.simulation import simulate_cohort


def study_sized_cohort() -> list[ObservedSession]:
    return [
        ObservedSession.from_episodes(s.patient_id, s.session_id, s.duration_ms, s.episodes)
        for s in simulate_cohort(0, published_posterior())
    ]
