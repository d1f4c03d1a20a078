"""A machine's clock steps, and the service's time runs on."""

import sys
from contextlib import closing
from datetime import datetime

import pytest
from sqlalchemy import text

from app.clock import DAY, HOUR, MINUTE, SECOND, SteadyClock, system_clock, to_ms
from app.migrate import open_database
from app.operations.pulse import beat
from tests.support.commands import Wardcast
from tests.support.metrics import scrape
from tests.support.served import client
from tests.support.waiting import wait_for
from tests.support.ward import ManualClock, Ward, ok

EITHER_WAY = pytest.mark.parametrize("step", [-HOUR, HOUR], ids=["back", "forward"])
# The command, in a process whose wall clock is off by the milliseconds in a file.
WITH_A_WRONG_CLOCK = """
import pathlib, time
from app.cli import main
true_time = time.time_ns
time.time_ns = lambda: true_time() + int(pathlib.Path("error").read_text()) * 10**6
main()
"""


class Machine(ManualClock):
    """`now` is the true time. Its clock is off by `error`, and each process sees only that and its uptime."""

    def __init__(self):
        super().__init__()
        self.error = 0
        self.reboot()

    def reboot(self):
        self.booted_at = self.now

    def clock_of_a_process(self):
        booted_at = self.booted_at
        return SteadyClock(lambda: self.now + self.error, lambda: self.now - booted_at, str(booted_at))


@pytest.fixture
def site(sqlite_url, monkeypatch):
    monkeypatch.setattr(SteadyClock, "on", Machine.clock_of_a_process)
    with closing(Ward(sqlite_url, Machine())) as ward:
        ward.advance(seconds=1)
        beat(ward.db)
        yield ward


def step_clock(ward, step):
    ward.clock.error += step
    beat(ward.db)


def run_for(ward, minutes):
    """With no session to look after, but a pulse every 5 s."""
    for _ in range(round(minutes * 12)):
        ward.clock.now += 5 * SECOND
        beat(ward.db)


def check_alerts_are_right(ward, usual_risk):
    """A young session takes a burst, whose alert escalates on time, and silence is noticed on time."""
    ward.start("P02", minutes_ago=1)
    assert ward.record_burst("P02")["level"] == "high"
    assert ward.forecast("P02")["horizons"] == usual_risk
    ward.advance(seconds=59, heartbeats=False)
    assert {kind for kind, _ in ward.story()} == {"alert.raised"}
    assert {alert["kind"] for alert in ward.alerts()} == {"risk"}
    ward.advance(seconds=62, heartbeats=False)
    escalated = {(a["patient_id"], a["kind"]) for a in ward.alerts() if a["escalated_at"]}
    assert {("P01", "risk"), ("P02", "risk")} <= escalated
    assert sum(alert["kind"] == "unobserved" for alert in ward.alerts()) == 2
    ok(ward.api.get("/readyz"))


def usual_risk_of_a_burst(ward):
    ward.start("P01", minutes_ago=1)
    ward.record_burst("P01")
    return ward.forecast("P01")["horizons"]


@EITHER_WAY
@pytest.mark.parametrize("when", ["running", "running, then restarted", "stopped"])
def test_a_step_changes_no_alert(site, step, when):
    usual_risk = usual_risk_of_a_burst(site)
    if when == "stopped":
        site.services.loops["pulse"].stop()
        site.clock.error += step
    else:
        step_clock(site, step)
    if when != "running":
        site.restart()
    assert site.db.clock() == site.clock.now
    check_alerts_are_right(site, usual_risk)
    beat(site.db)
    assert scrape(site.api)["wardcast_clock_lead_seconds"] == -step / SECOND
    step_clock(site, -step)
    assert (site.db.clock(), scrape(site.api)["wardcast_clock_lead_seconds"]) == (site.clock.now, 0)


def test_a_machine_that_reboots_with_an_earlier_clock_goes_on_from_the_last_pulse(site):
    usual_risk = usual_risk_of_a_burst(site)
    site.services.loops["pulse"].stop()
    site.clock.reboot()
    site.clock.error = -20 * 365 * DAY
    site.restart()
    check_alerts_are_right(site, usual_risk)


def test_a_clock_that_was_handed_in_cannot_turn_time_back_either(ward):
    ward.start(minutes_ago=0)
    ward.record_burst("P02")
    ward.clock.now -= HOUR
    ok(ward.api.post(f"{ward.path()}/onsets", json={"id": "young", "behavior": "SIB"}), 201)
    ward.clock.now += 2 * MINUTE
    ward.settle()
    assert {("alert.escalated", "unanswered"), ("alert.raised", "unobserved")} <= set(ward.story())


@EITHER_WAY
def test_a_step_that_stands_is_taken_over_at_once_while_nobody_is_observed(site, step):
    browser = site.client()
    ok(browser.post("/auth/login", json={"token": site.admin_token}))
    step_clock(site, step)
    run_for(site, minutes=4.9)
    assert site.db.clock() == site.clock.now
    run_for(site, minutes=0.2)
    assert site.db.clock() == site.clock.now + step
    ok(browser.get("/v1/me"))
    assert ok(site.api.get("/v1/admin/audit", params={"action": "clock.stepped"}))["items"]


def test_during_observation_a_step_back_is_made_up_slowly(site):
    site.start()
    step_clock(site, -HOUR)
    run_for(site, minutes=5)
    before = site.db.clock()
    run_for(site, minutes=1)
    assert site.db.clock() - before == pytest.approx(57 * SECOND, abs=300)


def test_a_step_forward_waits_for_a_calm_ward_and_is_not_taken_for_silence(site):
    site.record_burst()
    step_clock(site, HOUR)
    while site.story()[-1][0] != "alert.resolved":
        assert site.db.clock() - site.clock.now < 2 * MINUTE
        site.clock.now += 20 * SECOND
        beat(site.db)
        ok(site.api.post(f"{site.path()}/heartbeat"))
    while site.db.clock() != site.clock.now + HOUR:
        ok(site.api.post(f"{site.path()}/heartbeat"))
        site.clock.now += 20 * SECOND
        beat(site.db)
    site.settle()
    assert site.story()[-1] == ("alert.resolved", "risk_fell")
    assert ("alert.raised", "unobserved") not in site.story()


@EITHER_WAY
def test_replicas_and_workers_agree_whichever_of_their_clocks_or_that_of_postgres_is_wrong(postgres, step):
    url = postgres.new_database()

    def process(error):
        uptime = SteadyClock.on(system_clock).uptime
        return closing(open_database(url, SteadyClock(lambda: system_clock() + error, uptime)))

    def check(*processes):
        for db in processes:
            beat(db)
        assert all(abs(db.clock() - system_clock()) < 5 * SECOND for db in processes)

    with process(0) as first:
        check(first)
        with process(step) as second:
            assert abs(second.clock() - system_clock()) < 5 * SECOND  # as a worker, which writes no pulse
            check(second, first)
        with first.write() as tx:
            stepped = f"SELECT pg_catalog.clock_timestamp() + interval '{step} ms'"
            tx.execute(
                text(f"CREATE FUNCTION clock_timestamp() RETURNS timestamptz LANGUAGE sql AS $${stepped}$$")
            )
            tx.execute(text(f"ALTER DATABASE {first.url.database} SET search_path = public, pg_catalog"))
        first.close()
        check(first)
        with process(-step) as third:
            check(third, first)
            with third.read() as tx:
                assert tx.scalar(text("SELECT lead FROM pulse")) == pytest.approx(-step, abs=5 * SECOND)


@pytest.mark.slow
@pytest.mark.extended
@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's boot id")
def test_a_real_server_keeps_time_through_a_step_back_and_a_step_forward_while_stopped(sqlite_url, tmp_path):
    def set_clock(error):
        (tmp_path / "draft").write_text(str(error))
        (tmp_path / "draft").replace(tmp_path / "error")

    def check(api, error):
        wait_for(lambda: abs(scrape(api)["wardcast_clock_lead_seconds"] + error / SECOND) < 3)
        before = system_clock()
        told = to_ms(datetime.fromisoformat(ok(api.get("/auth/status"))["server_time"]))
        assert before - 3 * SECOND < told < system_clock() + 3 * SECOND

    wardcast = Wardcast(sqlite_url, tmp_path, (sys.executable, "-c", WITH_A_WRONG_CLOCK))
    set_clock(0)
    with wardcast.serving("--no-worker") as server, client(server.url, "none") as api:
        set_clock(-HOUR)
        check(api, -HOUR)
    set_clock(DAY)
    with wardcast.serving("--no-worker") as server, client(server.url, "none") as api:
        check(api, DAY)
