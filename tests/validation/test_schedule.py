import pytest

from app.clock import DAY, HOUR
from app.jobs import queue
from app.models.schedule import start_if_due
from tests.support.ward import ok, refusal

PATH = "/v1/admin/refresh-schedule"


def jobs_after(ward, wait):
    ward.clock.now += wait
    start_if_due(ward.db)
    start_if_due(ward.db)
    return ok(ward.api.get("/v1/admin/jobs"))["items"]


def test_it_is_off_until_an_admin_turns_it_on(ward):
    assert ok(ward.api.get(PATH))["next_at"] is None
    assert jobs_after(ward, 2 * DAY) == []
    assert refusal(ward.client(ward.token("clinician")).put(PATH, json={"enabled": True}), 403)


def test_one_refresh_of_the_active_family_is_queued_each_night(ward):
    ward.use_model("poisson", mu=0.1)
    assert ok(ward.api.put(PATH, json={"enabled": True}))["next_at"] == "2026-03-03T02:00:00Z"
    assert jobs_after(ward, 12 * HOUR - 1) == []
    (job,) = jobs_after(ward, 1)
    assert (job["params"]["family"], job["created_by"]) == ("poisson", "nightly schedule")
    assert len(jobs_after(ward, DAY)) == 1, "the first has not finished"

    running = queue.claim(ward.db, HOUR)
    with ward.db.write() as tx:
        running.finish(tx)
    assert len(jobs_after(ward, 5 * DAY)) == 2, "missed nights are made up once"
    assert ok(ward.api.put(PATH, json=ok(ward.api.get(PATH)) | {"enabled": False}))["next_at"] is None


def test_it_follows_local_time_over_a_change_of_clocks(ward):
    ward.clock.now += 5 * DAY
    body = {"enabled": True, "time": "02:30", "timezone": "America/New_York"}
    assert ok(ward.api.put(PATH, json=body))["next_at"] == "2026-03-08T07:30:00Z", (
        "02:30 is skipped that night"
    )
    assert len(jobs_after(ward, 18 * HOUR)) == 1
    assert ok(ward.api.get(PATH))["next_at"] == "2026-03-09T06:30:00Z"


@pytest.mark.parametrize(
    "wrong", [{"time": "24:00"}, {"timezone": "Mars/Olympus"}, {"timezone": "America"}, {"family": "gamma"}]
)
def test_a_wrong_schedule_is_refused_by_field(ward, wrong):
    assert next(iter(wrong)) in refusal(ward.api.put(PATH, json={"enabled": True} | wrong), 422)
