"""The job runs in this process, which spares each test a fresh import of JAX."""

import numpy as np
import pytest

from app.clock import DAY, HOUR
from app.jobs import queue
from app.models import refresh_job, safety
from app.models.schedule import start_if_due
from inference.fitting.fit import FitResult, SamplerSettings
from inference.posterior import Posterior
from tests.support.cohorts import TRUTH, bursty_cohort, observed, single_draw
from tests.support.ward import ok
from tests.validation.history import store_cohort, store_fitted


@pytest.fixture
def exact_poisson(monkeypatch):
    """Its posterior is known in closed form, which saves compiling a sampler for each fit."""

    def fit(cohort, family, **_):
        onsets, minutes = sum(len(s.onsets) for s in cohort), sum(s.duration for s in cohort)
        posterior = Posterior(
            family, {"mu": np.random.default_rng(0).gamma(1 + onsets, 1 / (1 + minutes), 200)}
        )
        return FitResult(posterior, {"mu": {"r_hat": 1.0}}, 0, (), SamplerSettings(), 0)

    monkeypatch.setattr("app.models.fitting.fit", fit)
    monkeypatch.setattr("inference.evaluation.trial_fits.fit", fit)


def work(ward):
    running = queue.claim(ward.db, HOUR)
    refresh_job.run(running)
    return ok(ward.api.get(f"/v1/admin/jobs/{running.job.id}"))


def refresh(ward, **body):
    ok(ward.api.post("/v1/admin/models/refresh", json=body), 202)
    return work(ward)


def active(ward):
    return ok(ward.api.get("/v1/model"))["id"]


def overrides(ward):
    entries = ok(ward.api.get("/v1/admin/audit"))["items"]
    return [
        (e["actor"], e["subject"], e["detail"]["reason"])
        for e in entries
        if e["action"] == "model.check_overridden"
    ]


@pytest.mark.slow
@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_a_worse_model_is_refused_until_an_admin_overrides_on_the_record(ward):
    store_cohort(ward.db, bursty_cohort(72))
    first = refresh(ward)
    assert (first["activated"], first["result"]["check"]["outcome"]) == (True, "passed")

    worse = refresh(ward, family="poisson")
    assert (worse["state"], worse["activated"], active(ward)) == ("succeeded", False, first["model_id"])
    assert "poisson was clearly worse" in worse["reason"]
    assert overrides(ward) == []

    model = ok(ward.api.post(f"/v1/admin/models/{worse['model_id']}/activate", json={"reason": "a drill"}))
    assert (model["active"], model["sessions"], model["safety_check"]["outcome"]) == (True, 72, "refused")
    assert overrides(ward) == [("admin", worse["model_id"], "a drill")]


def test_an_override_can_be_given_with_the_refresh(ward, exact_poisson):
    store_cohort(ward.db, bursty_cohort(72))
    job = refresh(ward, family="poisson", override="a drill")
    assert (job["activated"], job["result"]["check"]["outcome"]) == (True, "refused")
    assert overrides(ward) == [("admin", job["model_id"], "a drill")]


def test_with_too_little_data_it_activates_and_says_that_nothing_was_compared(ward, exact_poisson):
    store_cohort(ward.db, bursty_cohort(4))
    job = refresh(ward, family="poisson")
    assert (job["activated"], job["result"]["check"]["outcome"]) == (True, "skipped")
    assert "too little data" in job["reason"]


def test_an_active_model_gains_nothing_by_having_seen_the_later_sessions(ward, exact_poisson):
    cohort = [observed("P", str(n), 60, range(1, 60, 20 if n < 24 else 1)) for n in range(32)]
    store_cohort(ward.db, cohort)
    store_fitted(ward.db, single_draw("poisson", mu=0.28), [s.session_id for s in cohort])
    job = refresh(ward, family="poisson")
    assert job["activated"]
    assert "refitted without them" in job["reason"]


def test_a_model_activated_during_the_check_is_the_one_to_beat(ward, exact_poisson, monkeypatch):
    store_cohort(ward.db, bursty_cohort(72))
    ward.use_model("poisson", mu=5)
    compare, meanwhile = safety.compare_forecasts, []

    def compare_during_an_activation(*arguments):
        meanwhile.append(meanwhile[0] if meanwhile else ward.use_model("exp", **TRUTH))
        return compare(*arguments)

    monkeypatch.setattr(safety, "compare_forecasts", compare_during_an_activation)
    job = refresh(ward, family="poisson")
    assert (job["activated"], job["result"]["check"]["against"]) == (False, meanwhile[0])


def test_a_night_without_new_sessions_fits_nothing(ward, exact_poisson):
    store_cohort(ward.db, bursty_cohort(4))
    ok(ward.api.put("/v1/admin/refresh-schedule", json={"enabled": True, "family": "poisson"}))
    nights = []
    for _ in range(2):
        ward.clock.now += DAY
        start_if_due(ward.db)
        nights.append(work(ward))
    assert [(job["activated"], job["model_id"]) for job in nights] == [(True, active(ward)), (False, None)]
    assert "Nothing has changed" in nights[1]["reason"]
