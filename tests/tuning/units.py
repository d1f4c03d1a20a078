"""A small simulated unit, and fits to it that need no sampler."""

import importlib

from app.clock import HOUR
from app.jobs import child, queue
from inference.fitting.fit import FitResult, SamplerSettings
from inference.posterior import summarize
from tests.inference.cohorts import example
from tests.support.cohorts import bursty_cohort, single_draw

BURSTS = {"mu": 0.01, "alpha": 0.7, "beta": 0.6}


def unit(sessions=160, **changes):
    return bursty_cohort(sessions, patients=8, **BURSTS | changes)


def stand_in_for_the_sampler(monkeypatch):
    """`exp` is given the truth, and the others a poor guess. Returns each fit's family and cohort."""
    fitted = []

    def fit(cohort, family, **_):
        fitted.append((family, cohort))
        poor = {"mu": 0.3, "alpha": 0.05, "sd_baseline": 0.1}
        posterior = single_draw("exp", **BURSTS) if family == "exp" else example(family, **poor)
        rows = {name: row | {"r_hat": 1.0, "ess_bulk": 1000} for name, row in summarize(posterior).items()}
        return FitResult(posterior, rows, 0, (), SamplerSettings(), 0)

    monkeypatch.setattr("app.models.fitting.fit", fit)
    monkeypatch.setattr("inference.evaluation.trial_fits.fit", fit)
    return fitted


def fit_exp_alone(monkeypatch):
    stand_in_for_the_sampler(monkeypatch)
    monkeypatch.setattr("inference.evaluation.choice.candidates", lambda _: ["exp"])


def work(db):
    """Runs the next job in this process, which spares a fresh import of JAX."""
    running = queue.claim(db, HOUR)
    importlib.import_module(child._MODULES[running.job.kind]).run(running)
    return running.job.id
