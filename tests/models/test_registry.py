import json

import pytest

from app.errors import Unavailable
from app.jobs import queue
from app.models import fitting, refresh_job
from app.settings import Settings
from app.worker import Worker
from inference.fitting.fit import SamplerSettings
from tests.support.native_files import write_small_cohort
from tests.support.ward import TESTER, ok, refusal

LEASE = 20_000


def refresh(ward, **body):
    """Queue a refresh and run it here, as a worker would."""
    job_id = ok(ward.api.post("/v1/admin/models/refresh", json=body), 202)["id"]
    refresh_job.run(queue.claim(ward.db, LEASE))
    return ok(ward.api.get(f"/v1/admin/jobs/{job_id}"))


def assert_kept_but_never_served(ward, job, reason):
    assert (job["state"], job["activated"]) == ("failed", False)
    assert reason in job["error"]
    assert ok(ward.api.get(f"/v1/admin/models/{job['model_id']}"))["error"] == job["error"]
    assert reason in refusal(ward.api.post(f"/v1/admin/models/{job['model_id']}/activate"), 409)
    assert ward.forecast()["model"]["id"] == "published"


def test_a_loaded_model_reaches_open_sessions_and_rolls_back(ward, wardcast, tmp_path):
    before = ward.record()["forecast"]
    (tmp_path / "m.json").write_text(json.dumps({"family": "poisson", "draws": {"mu": [2]}}))
    loaded = wardcast.json("model", "load", "m.json", "--activate")
    forecast = ward.forecast()
    assert forecast["model"] == {"id": loaded["id"], "family": "poisson", "source": "loaded"}
    assert forecast["intensity_per_min"]["median"] == 2

    ok(ward.api.post("/v1/admin/models/published/activate"))
    assert ward.forecast() == before
    listed = ok(ward.api.get("/v1/admin/models"))["items"]
    assert [(model["id"], model["active"]) for model in listed] == [
        (loaded["id"], False),
        ("published", True),
    ]


def test_bad_draws_are_refused_and_nothing_is_stored(wardcast, tmp_path):
    for content, cause in [
        ('{"family": "poisson", "draws": {"mu": [NaN]}}', "finite"),
        ("mu = 1", "not JSON"),
    ]:
        (tmp_path / "m.json").write_text(content)
        assert cause in wardcast.error("model", "load", "m.json")
    assert "absent.json" in wardcast.error("model", "load", "absent.json")
    assert len(wardcast.json("model", "list")["items"]) == 1


def test_an_unknown_family_is_refused_before_it_is_queued(ward):
    assert "powerlaw" in refusal(ward.api.post("/v1/admin/models/refresh", json={"family": "hawkes"}), 422)
    assert ok(ward.api.get("/v1/admin/jobs"))["items"] == []


def test_a_fit_with_too_little_data(ward):
    ward.record()
    ward.end()
    assert_kept_but_never_served(ward, refresh(ward), "too little data")


def test_a_fit_that_crashes(ward, monkeypatch):
    monkeypatch.setattr(fitting, "fit", lambda *_, **__: 1 / 0)
    assert_kept_but_never_served(ward, refresh(ward), "ZeroDivisionError")


@pytest.mark.slow
def test_a_fit_that_does_not_converge(ward, wardcast, tmp_path, monkeypatch):
    wardcast("import", write_small_cohort(tmp_path / "history.csv"))
    real, hurried = fitting.fit, SamplerSettings(warmup=5, draws=10, persistent=False)
    monkeypatch.setattr(fitting, "fit", lambda *given, **named: real(*given, **named | {"settings": hurried}))
    assert_kept_but_never_served(ward, refresh(ward, family="poisson"), "did not converge")


def test_a_job_whose_worker_died_is_taken_up_and_the_first_attempt_can_store_nothing(ward):
    with ward.db.write() as tx:
        job = queue.enqueue(tx, TESTER, "refresh", {})
    first = queue.claim(ward.db, LEASE)
    ward.advance(seconds=20)
    assert queue.claim(ward.db, LEASE) is None
    ward.advance(seconds=0.001)
    assert queue.claim(ward.db, LEASE).job.id == job.id
    with pytest.raises(queue.LeaseLost), ward.db.write() as tx:
        first.finish(tx)


def test_a_job_that_kills_every_worker_fails_with_that_reason(ward):
    job_id = ok(ward.api.post("/v1/admin/models/refresh"), 202)["id"]
    while queue.claim(ward.db, LEASE):
        ward.advance(seconds=21)
    job = ok(ward.api.get(f"/v1/admin/jobs/{job_id}"))
    assert job["state"] == "failed"
    assert "died in each of 5 attempts" in job["error"]


def test_stopping_workers_on_purpose_never_fails_a_job(ward):
    ok(ward.api.post("/v1/admin/models/refresh"), 202)
    for _ in range(6):
        running = queue.claim(ward.db, LEASE)
        with ward.db.write() as tx:
            running.hand_back(tx, on_purpose=True)
    assert queue.claim(ward.db, LEASE).job.attempts == 1


def test_an_attempt_that_the_databases_absence_ends_is_not_counted(ward, tmp_path, monkeypatch):
    job_id = ok(ward.api.post("/v1/admin/models/refresh"), 202)["id"]
    running, outages = queue.claim(ward.db, LEASE), [Unavailable("it is restarting")] * 2
    hand_back = running.hand_back

    def hand_back_after_the_outage(tx, on_purpose):
        if outages:
            raise outages.pop()
        hand_back(tx, on_purpose)

    monkeypatch.setattr(running, "hand_back", hand_back_after_the_outage)
    unreachable = tmp_path / "a folder"
    unreachable.mkdir()
    Worker(ward.db, Settings(database_url=f"sqlite:///{unreachable}"))._supervise(running)
    job = ok(ward.api.get(f"/v1/admin/jobs/{job_id}"))
    assert (job["state"], job["attempts"], outages) == ("queued", 0, [])
