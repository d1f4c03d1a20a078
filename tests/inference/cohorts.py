"""Cohorts and posteriors for the tests of the mathematics."""

import csv
import json
from collections import defaultdict

import numpy as np

from inference.cohort import ObservedSession
from inference.families import FAMILIES
from inference.onsets import BEHAVIORS, Episode
from inference.posterior import Posterior
from inference.process import draw_patient
from tests.support.shared import shared_path


def reference():
    return json.loads(shared_path("data/reference.json").read_text())


def shared_cohort(name):
    episodes = defaultdict(list)
    with shared_path(f"data/{name}").open() as file:
        for row in csv.DictReader(file):
            found = episodes[row["patient_id"], row["session_id"], _ms(row["duration_s"])]
            if row["onset_s"]:
                behavior = row["behavior"] if row["behavior"] in BEHAVIORS else "OTHER"
                found.append(Episode(_ms(row["onset_s"]), _ms(row["offset_s"]), behavior))
    return [ObservedSession.from_episodes(*key, found) for key, found in episodes.items()]


def _ms(seconds):
    return round(float(seconds) * 1000) if seconds else None


def single_draw(family, values):
    return Posterior(family, {name: np.array([value], float) for name, value in values.items()})


def session(onsets, duration, behaviors=None, patient="P", name="S"):
    behaviors = tuple(behaviors or ["SIB"] * len(onsets))
    return ObservedSession(patient, name, duration, np.array(onsets, float), behaviors)


def simulated_cohort(model, patients, sessions, duration, seed):
    """Each patient's sessions, drawn from a single-draw posterior."""
    rng = np.random.default_rng(seed)
    cohort = []
    for patient in range(patients):
        simulate = draw_patient(model, rng)
        for number in range(sessions):
            times, behaviors = simulate(duration)
            cohort.append(session(times, duration, behaviors, f"P{patient}", f"P{patient}-{number}"))
    return cohort


def play(engine, onsets, behaviors=None, memory=None, name="now"):
    state = engine.start(engine.first_memory("new") if memory is None else memory, name)
    for at, behavior in zip(onsets, behaviors or ["SIB"] * len(onsets), strict=True):
        state = engine.observe(state, at, behavior)
    return state


def remember(engine, patient, sessions):
    memory = engine.first_memory(patient)
    for past in sessions:
        state = play(engine, past.onsets, past.behaviors, memory, past.session_id)
        memory = engine.finish(state, past.duration)
    return memory


# Sources are rows, in the order SIB, ED, ATO, OTHER.
MATRIX = np.array(
    [[0.5, 0.02, 0.05, 0.02], [0.3, 0.3, 0.25, 0.02], [0.02, 0.1, 0.2, 0.02], [0.1, 0.1, 0.1, 0.1]]
)
EXAMPLES = {
    "poisson": {"mu": 0.16},
    "nhpp": {"alpha": 0.3, "k": 0.8},
    "exp": {"mu": 0.05, "alpha": 0.7, "beta": 0.4},
    "exp2": {"mu": 0.05, "alpha0": 0.45, "beta0": 1.5, "alpha1": 0.35, "beta1": 0.1},
    "powerlaw": {"mu": 0.05, "k": 0.6, "c": 1.0, "p": 1.8},
    "personal": {
        **{"mu": 0.05, "alpha": 0.55, "fast_share": 0.6, "beta0": 1.5, "beta1": 0.15},
        **{"sd_baseline": 0.9, "sd_excitation": 0.7, "correlation": 0.4, "sd_session": 0.5},
    },
    "marked": {
        **{"mu_SIB": 0.04, "mu_ED": 0.06, "mu_ATO": 0.01, "mu_OTHER": 0.01, "beta": 0.8},
        **{f"alpha_{BEHAVIORS[a]}_to_{BEHAVIORS[b]}": value for (a, b), value in np.ndenumerate(MATRIX)},
    },
}
EXAMPLES["contextual"] = EXAMPLES["personal"] | {
    **{"daily_drift": 0.1, "drift_power": 0.7},
    **{"hour_sin1": -0.5, "hour_cos1": -0.3, "hour_sin2": 0.1, "hour_cos2": 0.0},
    **{"hour_sin3": 0.0, "hour_cos3": 0.05, "hour_centre": 0.1},
    **{"cue_onsets": 0.9, "cue_lag": 4.0, "state_ratio": 2.0, "level_ratio": 1.5},
    **{"level_mean": 90.0, "level_sd": 15.0},
}
CONTEXT_LABELS = {"cue": ("pacing",), "state": ("school",), "level": ("heart_rate",)}


def example(family, draws=1, **changes):
    """The family's example, and with several draws a posterior scattered closely around it."""
    rng = np.random.default_rng(0)
    spread = 0.05 if draws > 1 else 0.0
    values = EXAMPLES[family] | changes
    drawn = {name: value * rng.lognormal(0, spread, draws) for name, value in values.items()}
    if not FAMILIES[family].uses_context:
        return Posterior(family, drawn)
    vectors = {name: drawn[name][:, None] for name, p in FAMILIES[family].parameters.items() if p.axis}
    return Posterior(family, drawn | vectors, labels=CONTEXT_LABELS)
