"""Pruning, retention and scheduled backups, as a worker does them."""

import math
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from sqlalchemy import select

from app.alerts.tables import alert_events
from app.clock import DAY, HOUR
from app.forecasts.tables import checkpoints
from app.jobs.tables import jobs
from app.models import registry
from app.operations import chores
from app.operations.housekeeping import keep_house
from app.sessions.tables import sessions
from inference.posterior import published_posterior
from tests.support.forked import ForkedWardcast
from tests.support.metrics import scrape
from tests.support.waiting import wait_for
from tests.support.ward import TESTER, Ward, ok, refusal

SQLITE_ONLY = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
RETENTION = "/v1/admin/retention"


def live_through(ward, days, **settings):
    for _ in range(days):
        ward.clock.now += DAY
        keep_house(ward.db, ward.settings.model_copy(update=settings))


def model_ids(ward):
    return {model["id"] for model in ok(ward.api.get("/v1/admin/models"))["items"]}


def patient_ids(ward):
    return {patient["patient_id"] for patient in ok(ward.api.get("/v1/patients"))["items"]}


def store_unused_model(ward):
    with ward.db.write() as tx:
        return registry.store_model(tx, TESTER, registry.Candidate("exp", "fitted", published_posterior()))


def test_only_models_that_no_alert_cites_and_no_rollback_needs_are_pruned(ward):
    cited = ward.use_posterior(published_posterior())
    ward.record_burst()
    ward.end()
    forgotten, *rollbacks, active = [ward.use_model("poisson", mu=0.001) for _ in range(5)]
    never_active, everything = store_unused_model(ward), model_ids(ward)
    with ward.db.write() as tx:
        cache = {"past_revision": 0, "depth": 8, "earlier_onsets": 0, "state": b""}
        cache["session_key"] = tx.scalar(select(sessions.c.key))
        tx.execute(checkpoints.delete())
        tx.execute(checkpoints.insert(), [cache | {"model_id": id} for id in (cited, forgotten, active)])
    live_through(ward, days=29)
    young = store_unused_model(ward)
    assert model_ids(ward) == everything | {young}

    live_through(ward, days=2)
    assert model_ids(ward) == {"published", cited, *rollbacks, active, young}
    pruned = ok(ward.api.get("/v1/admin/audit", params={"action": "model.pruned"}))["items"]
    assert {entry["subject"] for entry in pruned} == {forgotten, never_active}
    with ward.db.read() as tx:
        assert tx.execute(select(checkpoints.c.model_id)).scalars().all() == [active]
    ok(ward.api.post(f"/v1/admin/models/{rollbacks[0]}/activate"))


def test_retention_is_off_until_chosen_and_then_spares_whoever_is_admitted_or_recent(ward):
    alerts = {patient: ward.record_burst(patient) for patient in ("gone", "staying", "back", "recent")}
    for patient in alerts:
        ward.end(patient)
    for patient in ("gone", "back"):
        ok(ward.api.post(f"/v1/patients/{patient}/discharge"))
    job = ok(ward.api.post("/v1/reports", json={"ward": "main"}))
    with ward.db.write() as tx:
        tx.execute(jobs.update().values(state="succeeded", finished_at=tx.now))
    ward.clock.now += 400 * DAY
    live_through(ward, days=1)
    assert patient_ids(ward) == alerts.keys()
    assert ok(ward.api.get(RETENTION))["next_at"] is None

    ok(ward.api.post("/v1/patients/recent/discharge"))
    assert "patient_days" in refusal(ward.api.put(RETENTION, json={"patient_days": 3}), 422)
    chosen = ok(ward.api.put(RETENTION, json={"patient_days": 365, "evidence_days": 90, "job_days": 30}))
    assert (chosen["patients_due"], chosen["next_at"]) == (2, ward.time(minutes=24 * 60))
    assert ok(ward.api.put(RETENTION, json=chosen)) == chosen
    keep_house(ward.db, ward.settings)
    assert patient_ids(ward) == alerts.keys()

    ok(ward.api.put("/v1/patients/back", json={"ward": "main"}))
    events = ward.story()
    live_through(ward, days=1)
    assert patient_ids(ward) == {"staying", "back", "recent"}
    assert ward.story() == events
    with ward.db.read() as tx:
        assert tx.execute(select(alert_events.c.evidence)).scalars().all() == [None] * len(events)
    ok(ward.api.get(f"/v1/alerts/{alerts['staying']['id']}"))
    refusal(ward.api.get(f"/v1/jobs/{job['id']}"), 404)
    assert scrape(ward.api)["wardcast_chore_failing", "retention"] == 0


@SQLITE_ONLY
def test_a_clock_set_years_ahead_does_not_make_everyone_due(ward):
    ward.start()
    ok(ward.api.post("/v1/patients/P01/discharge"))
    ok(ward.api.put(RETENTION, json={"patient_days": 30}))
    ward.clock.now += 3650 * DAY
    live_through(ward, days=4)
    assert patient_ids(ward) == {"P01"}
    live_through(ward, days=1)
    assert patient_ids(ward) == set()


def test_backups_come_round_the_newest_are_kept_and_a_failure_shows(ward, tmp_path, request, monkeypatch):
    folder, alert = tmp_path / "backups", ward.record_burst()
    if ward.db.is_postgres:
        postgres = request.getfixturevalue("postgres")
        monkeypatch.setenv("PATH", str(postgres.binaries), prepend=os.pathsep)
    schedule = {"backup_folder": folder, "backups_kept": 2}
    live_through(ward, days=1, **schedule)
    metrics = scrape(ward.api)
    assert (metrics["wardcast_backup_age_seconds"], metrics["wardcast_chore_failing", "backup"]) == (
        math.inf,
        1,
    )

    folder.mkdir()
    (folder / "wardcast-before-the-upgrade.db").touch()
    (folder / ".wardcast-killed").mkdir()
    os.utime(folder / ".wardcast-killed", (0, 0))
    live_through(ward, days=3, **schedule)
    ward.clock.now += 23 * HOUR
    keep_house(ward.db, ward.settings.model_copy(update=schedule))
    older, newest, other = sorted(folder.iterdir())
    assert [older.stem, newest.stem] == ["wardcast-20260305T140000Z", "wardcast-20260306T140000Z"]
    assert (other.name, newest.stat().st_mode & 0o077) == ("wardcast-before-the-upgrade.db", 0)
    metrics = scrape(ward.api)
    assert (metrics["wardcast_backup_age_seconds"], metrics["wardcast_chore_failing", "backup"]) == (
        23 * 3600,
        0,
    )

    restored_url = postgres.new_database() if ward.db.is_postgres else f"sqlite:///{newest}"
    if ward.db.is_postgres:
        subprocess.run(["pg_restore", "--dbname", restored_url.replace("+psycopg", ""), newest], check=True)
    with closing(Ward(restored_url, ward.clock)) as restored:
        assert alert["id"] in {found["id"] for found in restored.alerts()}


def test_of_several_workers_one_does_a_chore(ward):
    done = []
    with ThreadPoolExecutor(6) as workers:
        list(
            workers.map(lambda n: chores.do_if_due(ward.db, "backup", DAY, lambda: done.append(n)), range(6))
        )
    assert len(done) == 1


@pytest.mark.slow
def test_a_worker_makes_the_first_backup_as_it_starts(sqlite_url, tmp_path):
    with ForkedWardcast(sqlite_url, tmp_path, WARDCAST_BACKUP_FOLDER=str(tmp_path)).running("worker"):
        wait_for(lambda: list(tmp_path.glob("wardcast-*.db")))
