"""Readiness and metrics."""

import promql_parser
import pytest
import yaml
from prometheus_client.parser import text_string_to_metric_families

from app import background
from app.alerts import deadlines
from app.jobs.tables import workers
from app.models.tables import models
from tests.support.commands import ROOT
from tests.support.metrics import scrape
from tests.support.waiting import wait_for
from tests.support.ward import ok, refusal
from tests.webhooks.hooks import Hook
from tests.webhooks.receiver import Receiver


def test_a_working_replica_is_ready_without_a_login(ward):
    checks = ok(ward.client().get("/readyz"))["checks"]
    assert checks == {"database": True, "model": True, "deadlines": True, "accepting": True}


def test_a_replica_whose_deadline_loop_has_stopped_is_alive_but_not_ready(ward):
    ward.services.loops["deadlines"].stop()
    assert refusal(ward.api.get("/readyz"), 503) == "not ready: the deadline loop has stalled"
    assert scrape(ward.api)["wardcast_loop_healthy", "deadlines"] == 0
    ok(ward.api.get("/healthz"))


def test_one_session_that_cannot_be_judged_shows_but_does_not_take_every_replica_out(ward, monkeypatch):
    ward.start()
    monkeypatch.setattr(background, "_STALLED_AFTER_S", 3)
    monkeypatch.setattr(deadlines, "check_due", lambda *_: 1 / 0)
    ward.clock.now += 100_000
    wait_for(lambda: scrape(ward.api)["wardcast_loop_healthy", "deadlines"] == 0)
    assert scrape(ward.api)["wardcast_deadline_lag_seconds"] == 40
    ok(ward.api.get("/readyz"))


def test_with_a_damaged_model_a_replica_starts_unready_and_can_be_rolled_back(ward):
    model_id = ward.use_model("poisson", mu=0.1)
    with ward.db.write() as tx:
        tx.execute(models.update().filter_by(id=model_id).values(draws=b"damaged"))
    ward.restart()
    assert "the active model cannot be loaded" in refusal(ward.api.get("/readyz"), 503)
    ok(ward.api.post("/v1/admin/models/published/activate"))
    ok(ward.api.get("/readyz"))


def test_metrics_follow_onsets_deliveries_jobs_workers_and_the_model(ward):
    with Receiver() as receiver:
        hook = Hook(ward, receiver.url)
        stream = ward.subscribe()
        stream.until("heartbeat")
        receiver.status = 500
        ward.record_burst()
        ward.record()
        stream.next_event()
        hook.settle()
        ok(ward.api.post("/v1/admin/models/refresh", json={}), 202)
        with ward.db.write() as tx:
            tx.execute(workers.insert().values(id="worker", seen_at=tx.now))
        before = scrape(ward.client())
        receiver.status = 204
        ward.advance(seconds=31)
        hook.settle()
    after = scrape(ward.client())

    assert after["wardcast_ingest_seconds_count"] == 2
    assert after["wardcast_http_requests_total", "POST", "/v1/sessions/{id}/onsets", "201"] == 1
    assert after["wardcast_delivery_lag_seconds_count", "stream"] == 1
    assert 2 <= after["wardcast_delivery_lag_seconds_sum", "webhook"] <= 31
    for series, values in {
        ("wardcast_queue_depth", "webhooks"): (1, 0),
        ("wardcast_queue_depth", "jobs"): (1, 1),
        ("wardcast_webhooks", "retrying"): (1, 0),
        ("wardcast_webhook_attempts_total", "delivered"): (0, 1),
        ("wardcast_model_age_seconds", "published"): (0, 31),
        "wardcast_workers_alive": (1, 0),
        "wardcast_subscribers": (1, 1),
    }.items():
        assert (before[series], after[series]) == values, series


def test_metrics_hold_nothing_that_a_client_chose(ward):
    ward.token("viewer", wards=["Zoe-ward"])
    ok(ward.api.post("/v1/sessions", json={"id": "Zoe-1", "patient_id": "Zoe", "ward": "Zoe-ward"}))
    for path in ("/v1/sessions/Zoe-1/forecast", "/v1/sessions/Zoe-2", "/Zoe", "/v1/sessions?patient_id=Zoe"):
        ward.api.get(path)
    ward.api.request("PROPFIND", "/v1/sessions/Zoe-1")
    text = ward.client().get("/metrics").text
    assert 'route="/v1/sessions/{id}/forecast"' in text
    assert "Zoe" not in text and "PROPFIND" not in text


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)  # PostgreSQL's disk is not ours to see
def test_the_example_rules_parse_and_use_only_series_and_labels_that_exist(ward):
    ward.start()
    families = text_string_to_metric_families(ward.api.get("/metrics").text)
    labels = {sample.name: set(sample.labels) for family in families for sample in family.samples}
    labels["up"] = {"job"}
    [group] = yaml.safe_load((ROOT / "deploy/prometheus-rules.yml").read_text())["groups"]
    selectors = []

    def note(node):
        if isinstance(node, promql_parser.VectorSelector):
            selectors.append(node)

    for rule in group["rules"]:
        promql_parser.walk(promql_parser.parse(rule["expr"]), pre_visit=note)
    assert len(selectors) == len(group["rules"])
    for selector in selectors:
        assert {matcher.name for matcher in selector.matchers.matchers} <= labels[selector.name]
