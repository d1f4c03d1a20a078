"""Simulated sessions and cohorts. None of this is clinical data."""

import csv
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from importlib.resources import files
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.linalg import expm

from inference.checks import check_minutes
from inference.families.base import Floats
from inference.onsets import BEHAVIORS, MERGE_GAP_MS, MS_PER_MINUTE, Behavior, Episode
from inference.posterior import Posterior
from inference.process import Events, Process, draw_patient, random_draw

_FIRST_DAY = datetime(2025, 1, 6, 14, tzinfo=UTC)
# From the study: each behaviour's share of the episodes, and its median length in seconds.
_SHARES = np.array([0.60, 0.31, 0.09, 0.0])
_MEDIAN_SECONDS = {"SIB": 1.97, "ED": 10.09, "ATO": 2.31, "OTHER": 2.0}
_LENGTH_SPREAD = 1.2
# The study has 1.37 episodes for each onset, as episodes overlap.
_OVERLAPS_PER_ONSET = 0.37
# The paper's two decays, and the fast one's share of the excitation.
_RATES = np.array([0.77, 0.089])
_TERM_SHARES = np.array([0.58, 0.42])
_SESSION_SD = 0.7
_ATTEMPTS = 40


@dataclass(frozen=True)
class SimulatedSession:
    patient_id: str
    session_id: str
    started_at: datetime
    duration_ms: int
    episodes: list[Episode]

    @property
    def started_at_ms(self) -> int:
        return round(self.started_at.timestamp() * 1000)


class _Profile(NamedTuple):
    patient_id: str
    onsets: int
    sessions: int
    minutes: float


def simulate_onsets(posterior: Posterior, duration: float, rng: Generator) -> Floats:
    """One session's onsets, in minutes, for a new patient under one random draw. At most 10,000."""
    check_minutes("duration", duration)
    return draw_patient(random_draw(posterior, rng), rng)(duration).times


def simulate_cohort(seed: int, posterior: Posterior | None = None) -> list[SimulatedSession]:
    """The study's patients, sessions and minutes, patient by patient and oldest first.

    Without a posterior, each patient has about as many onsets as in the study. With one, all onsets come
    from one of its draws.
    """
    rng = np.random.default_rng(seed % 2**64)
    model = random_draw(posterior, rng) if posterior else None
    cohort = []
    for profile in _profiles():
        durations = _session_lengths(profile, rng)
        if model:
            simulate = draw_patient(model, rng)
            sessions = [simulate(duration) for duration in durations]
        else:
            sessions = _sessions_like(profile, durations, rng)
        admitted = _FIRST_DAY + timedelta(days=int(rng.integers(120)))
        shares = np.append(rng.dirichlet(30 * _SHARES[:3]), 0.0)
        for day, (duration, events) in enumerate(zip(durations, sessions, strict=True)):
            duration_ms = round(duration * MS_PER_MINUTE)
            cohort.append(
                SimulatedSession(
                    patient_id=profile.patient_id,
                    session_id=f"{profile.patient_id}-{day + 1:02}",
                    started_at=admitted + timedelta(days=day),
                    duration_ms=duration_ms,
                    episodes=_episodes(events, duration_ms, shares, rng),
                )
            )
    return cohort


def _profiles() -> list[_Profile]:
    rows = csv.DictReader(files("inference").joinpath("cohort_profile.csv").read_text().splitlines())
    return [_Profile(r["patient"], int(r["onsets"]), int(r["sessions"]), float(r["minutes"])) for r in rows]


def _session_lengths(profile: _Profile, rng: Generator) -> Floats:
    """Minutes, in whole seconds."""
    return np.ceil(60 * profile.minutes * rng.dirichlet(np.full(profile.sessions, 4.0))) / 60


def _sessions_like(profile: _Profile, durations: Floats, rng: Generator) -> list[Events]:
    """Bursts make totals vary widely, so keep the attempt nearest to the patient's in the study."""
    rate = profile.onsets / profile.minutes
    branching = 1 / (1 + np.exp(-rng.normal(1.6 + 0.45 * np.log(rate + 0.005), 0.4)))
    jumps = branching * _TERM_SHARES * _RATES
    yields = np.array([_onsets_per_unit_baseline(jumps, duration) for duration in durations])

    def attempt() -> list[Events]:
        factors = rng.lognormal(0.0, _SESSION_SD, len(durations))
        baselines = factors * profile.onsets / (factors @ yields)
        return [
            Process(np.array([baseline]), jumps[None], _RATES).simulate(duration, rng)
            for baseline, duration in zip(baselines, durations, strict=True)
        ]

    attempts = (attempt() for _ in range(_ATTEMPTS))
    return min(attempts, key=lambda sessions: abs(sum(len(s.times) for s in sessions) - profile.onsets))


def _onsets_per_unit_baseline(jumps: Floats, duration: float) -> float:
    """The expected count, from the linear equations of the mean excitations, the count and the baseline."""
    flow = np.zeros((4, 4))
    flow[:3] = np.outer(np.append(jumps, 1.0), [1.0, 1.0, 0.0, 1.0])
    flow[:2, :2] -= np.diag(_RATES)
    return float(expm(flow * duration)[2, 3])


def _episodes(events: Events, duration_ms: int, shares: Floats, rng: Generator) -> list[Episode]:
    """Each onset's episodes end early enough to leave the next onset an onset."""
    starts = np.round(events.times * MS_PER_MINUTE).astype(int).tolist()
    episodes = []
    for index, start in enumerate(starts):
        limit = max(start, starts[index + 1] - MERGE_GAP_MS - 1) if index + 1 < len(starts) else duration_ms
        behavior = _behavior(shares, rng) if events.behaviors is None else events.behaviors[index]
        first = _episode(start, limit, behavior, rng)
        episodes.append(first)
        end = first.end_ms or start
        if end > start:
            overlaps = np.unique(rng.integers(start, end, rng.poisson(_OVERLAPS_PER_ONSET)) + 1)
            episodes += [_episode(int(at), limit, _behavior(shares, rng), rng) for at in overlaps]
    return episodes


def _behavior(shares: Floats, rng: Generator) -> Behavior:
    return BEHAVIORS[int(rng.multinomial(1, shares).argmax())]


def _episode(start_ms: int, limit_ms: int, behavior: Behavior, rng: Generator) -> Episode:
    length_ms = round(1000 * _MEDIAN_SECONDS[behavior] * rng.lognormal(0.0, _LENGTH_SPREAD))
    return Episode(start_ms, min(start_ms + length_ms, limit_ms), behavior)
