import re
from datetime import datetime

import httpx
import pytest

from tests.support.commands import Wardcast
from tests.support.waiting import wait_for
from tests.support.ward import ok


@pytest.mark.slow
@pytest.mark.extended
def test_the_demo_alerts_within_a_minute_and_leaves_nothing_behind(sqlite_url, tmp_path):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    wardcast = Wardcast(sqlite_url, tmp_path, TMPDIR=str(scratch))
    with (
        wardcast.serving(command="demo") as demo,
        httpx.Client(base_url=demo.url, trust_env=False, timeout=60) as api,
    ):
        printed = dict(re.findall(r"^(\w+): +(\S+)$", (tmp_path / "log").read_text(), re.MULTILINE))
        assert printed["Open"] == demo.url
        status = ok(api.get("/auth/status"))
        assert status["simulated"]
        me = ok(api.post("/auth/login", json={"name": printed["Name"], "password": printed["Password"]}))

        def items(path, **query):
            return ok(api.get(path, params=query))["items"]

        alerts = wait_for(lambda: [alert for alert in items("/v1/alerts") if alert["sounding"]], seconds=180)
        waited = datetime.fromisoformat(alerts[-1]["raised_at"]) - datetime.fromisoformat(
            status["server_time"]
        )
        assert waited.total_seconds() < 60
        stay = ok(api.get("/v1/patients/P01/summary"))
        assert sum(day["observed_h"] == 24 for day in stay["days"]) >= 28
        assert all(stay[part] for part in ("phases", "antecedents", "responses"))
        wait_for(lambda: len(items("/v1/sessions", state="open")) >= 12, seconds=180)
        observed = items("/v1/sessions", state="open")
        assert len(observed) == 12
        assert items("/v1/alerts", kind="unobserved") == []
        assert list(scratch.glob("wardcast-demo-*/demo.db"))

        ok(api.post(f"/v1/sessions/{observed[0]['id']}/end", headers={"X-CSRF-Token": me["csrf_token"]}))
    assert "Traceback" not in (tmp_path / "log").read_text()
    assert not list(scratch.glob("wardcast-demo-*"))
    assert not (tmp_path / "ward.db").exists()
