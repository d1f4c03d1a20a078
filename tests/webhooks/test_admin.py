"""Managing webhooks."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from pydantic import ValidationError

from app.audit.tables import audit_log
from app.webhooks.schemas import NewWebhook
from tests.support.ward import ok, refusal
from tests.webhooks.hooks import Hook


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("127.0.0.1/hook", "must begin with https://"),
        ("ftp://127.0.0.1/", "must begin with https://"),
        ("http:///hook", "name a host"),
        ("http://127.0.0.1:99999/", "port"),
        ("http://127.0.0.1:port/", "is not an address"),
        ("http://two..dots.invalid/", "is not an address"),
        ("http://xn--/", "is not an address"),
        (" http://127.0.0.1/", "spaces"),
        ("http://127.0.0.1/\r\nx: y", "control characters"),
    ],
)
def test_an_address_that_cannot_be_used_is_refused(url, cause):
    with pytest.raises(ValidationError, match=cause):
        NewWebhook(ward="main", url=url)


def test_only_an_admin_sets_an_address_and_only_for_a_ward_that_exists(ward, receiver):
    clinician = ward.client(ward.token("clinician"))
    new = {"ward": "main", "url": receiver.url}
    assert "admin" in refusal(clinician.post("/v1/admin/webhooks", json=new), 403)
    assert "no ward" in refusal(ward.api.post("/v1/admin/webhooks", json=new | {"ward": "west"}), 404)
    assert ok(ward.api.get("/v1/admin/webhooks"))["items"] == []


def test_changes_are_audited_without_the_secret_or_the_key_in_the_address(ward, receiver):
    hook = Hook(ward, f"{receiver.url}?key=hunter2", name="Pager")
    assert hook.secret not in ward.api.get("/v1/admin/webhooks").text
    changed = hook.change(level="elevated", name=None, url=None, include_patient_id=True)
    assert (changed["level"], changed["name"], changed["status"]) == ("elevated", None, "idle")
    ok(hook.post("test"))
    assert receiver.wait(1).path == "/hook?key=hunter2"
    ok(ward.api.delete(hook.path), 204)
    assert "no webhook" in refusal(ward.api.get(hook.path), 404)

    with ward.db.read() as tx:
        rows = tx.execute(audit_log.select().where(audit_log.c.action.like("webhook.%")).order_by("id")).all()
    assert [row.action.partition(".")[2] for row in rows] == ["created", "changed", "tested", "deleted"]
    assert rows[1].detail["include_patient_id"] is True
    details = json.dumps([row.detail for row in rows])
    assert "hunter2" not in details and hook.secret not in details


def test_deleting_webhooks_never_fails_an_onset(ward, receiver):
    hooks = [Hook(ward, receiver.url) for _ in range(15)]
    for number in range(15):
        ward.start(f"P{number}")
    with ThreadPoolExecutor(4) as pool:
        work = [
            task
            for number, hook in enumerate(hooks)
            for task in (
                pool.submit(ward.record_burst, f"P{number}"),
                pool.submit(ward.api.delete, hook.path),
            )
        ]
    assert [task.result()["level"] for task in work[::2]] == ["high"] * 15
    assert [task.result().status_code for task in work[1::2]] == [204] * 15
