"""Cohorts and posteriors for the tests of the mathematics."""

import csv
import json
from collections import defaultdict

import numpy as np

from inference.cohort import ObservedSession
from inference.onsets import BEHAVIORS, Episode
from inference.posterior import Posterior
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
