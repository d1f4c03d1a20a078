"""Import, refresh through the API, record, and hear the alert, with real processes and the real clock."""

from datetime import UTC, datetime, timedelta

import httpx
import psutil
import pytest

from tests.support.commands import Wardcast
from tests.support.native_files import write_small_cohort
from tests.support.shared import shared_path
from tests.support.stream import subscribe
from tests.support.waiting import wait_for
from tests.support.ward import ok

pytestmark = pytest.mark.slow


def ago(seconds):
    return (datetime.now(UTC) - timedelta(seconds=seconds)).isoformat()


def refresh_and_alert(wardcast):
    """Returns the fitted model."""
    token = wardcast("token", "create", "test", "--role", "admin").strip()
    headers = {"Authorization": f"Bearer {token}"}
    with (
        Wardcast(wardcast.database_url, wardcast.folder).serving() as server,
        httpx.Client(base_url=server.url, headers=headers, trust_env=False, timeout=60) as api,
    ):
        job_id = ok(api.post("/v1/admin/models/refresh"), 202)["id"]
        job = wait_for(lambda: (job := ok(api.get(f"/v1/admin/jobs/{job_id}")))["finished_at"] and job, 800)
        assert (job["state"], job["activated"], job["error"]) == ("succeeded", True, None)

        with subscribe(server.url, {"token": token}) as stream:
            assert stream.receive()["model"]["id"] == job["model_id"]
            ok(
                api.post(
                    "/v1/sessions",
                    json={"id": "s", "patient_id": "new", "ward": "main", "started_at": ago(60)},
                )
            )
            for number in range(6):
                episode = {"id": str(number), "behavior": "SIB", "at": ago(12 - 2 * number)}
                answer = ok(api.post("/v1/sessions/s/onsets", json=episode), 201)
            assert answer["forecast"]["model"] == {"id": job["model_id"], "family": "exp", "source": "fitted"}
            pushed = stream.until(lambda message: message.get("alert", {}).get("level") == "high")
            assert pushed["alert"]["id"] == answer["alert"]["id"]

        if psutil.LINUX:
            assert not [m.path for m in psutil.Process(server.pid).memory_maps() if "jax" in m.path]
        return ok(api.get(f"/v1/admin/models/{job['model_id']}"))


@pytest.mark.extended
def test_the_real_classroom_data(wardcast):
    sessions = wardcast.json("import", shared_path("data/classroom.csv"), "--map", "*=OTHER")["sessions"]
    assert (len(sessions), sum(len(session["onsets_s"]) for session in sessions)) == (27, 1311)
    model = refresh_and_alert(wardcast)
    assert (model["sessions"], model["onsets"], model["converged"]) == (27, 1311, True)


def test_a_simulated_cohort(wardcast):
    wardcast("import", write_small_cohort(wardcast.folder / "history.csv"))
    model = refresh_and_alert(wardcast)
    alpha = model["parameters"]["alpha"]
    assert abs(alpha["mean"] - 0.897) < 3 * alpha["sd"]
    assert (model["seed"], len(model["fingerprint"])) == (0, 64)
