"""A simulated cohort, in the form that the writers take."""

from app.clock import to_ms
from app.imports.past import PastSession, episode_order
from inference.posterior import Posterior
from inference.simulation import simulate_cohort


def simulated_sessions(seed: int, posterior: Posterior | None) -> list[PastSession]:
    return [
        PastSession(
            session.patient_id,
            session.session_id,
            to_ms(session.started_at),
            session.duration_ms,
            sorted(session.episodes, key=episode_order),
        )
        for session in simulate_cohort(seed, posterior)
    ]
