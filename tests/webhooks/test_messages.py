"""What a webhook is told."""

import pytest
from standardwebhooks import Webhook, WebhookVerificationError

from tests.support.ward import ok
from tests.webhooks.hooks import Hook
from tests.webhooks.receiver import Receiver


def test_an_alert_arrives_signed(ward, receiver):
    hook = Hook(ward, receiver.url)
    alert = ward.record_burst()
    request = receiver.wait(1)

    message = Webhook(hook.secret).verify(request.body, request.headers)
    anonymous = {name: value for name, value in alert.items() if name not in ("patient_id", "session_id")}
    assert message == {
        "type": "alert.raised",
        "timestamp": ward.time(),
        "data": {"ward": "main", "seq": 1, "reason": "risk", "alert": anonymous},
    }
    [delivery] = hook.deliveries()
    assert (delivery["id"], delivery["state"]) == (request.headers["webhook-id"], "delivered")
    assert hook.read()["status"] == "ok"


def test_a_new_secret_signs_the_next_message(ward, receiver):
    hook = Hook(ward, receiver.url)
    secret = ok(hook.post("secret"))["secret"]
    ok(hook.post("test"), 202)
    request = receiver.wait(1)
    assert Webhook(secret).verify(request.body, request.headers)["type"] == "webhook.test"
    with pytest.raises(WebhookVerificationError):
        Webhook(hook.secret).verify(request.body, request.headers)


def test_the_patient_is_named_only_while_that_is_turned_on(ward, receiver):
    hook = Hook(ward, receiver.url)
    session = {"id": "Zoe-17-monday", "patient_id": "Zoe-17", "ward": "main", "started_at": ward.time(-600)}
    ward.observed["Zoe-17"] = ok(ward.api.post("/v1/sessions", json=session))["id"]
    alert = ward.record_burst("Zoe-17")
    assert "Zoe" not in repr(receiver.wait(1))

    hook.change(include_patient_id=True)
    receiver.status = 500
    ok(ward.api.post(f"/v1/alerts/{alert['id']}/ack"))
    named = receiver.wait(2).json["data"]["alert"]
    assert (named["patient_id"], named["session_id"]) == ("Zoe-17", "Zoe-17-monday")

    hook.settle()
    hook.change(include_patient_id=False)
    ward.advance(seconds=2)
    assert "Zoe" not in repr(receiver.wait(3))


def test_a_webhook_hears_only_its_ward_and_level(ward, receiver):
    ward.token("viewer", wards=["east"])
    ward.set_policy(
        rules=[
            {"level": "elevated", "measure": "p_onset", "horizon_min": 5, "raise_at": 0.5, "clear_at": 0.3}
        ]
    )
    high, east = Hook(ward, receiver.url), Hook(ward, receiver.url, ward="east", level="elevated")
    elevated = Hook(ward, receiver.url, level="elevated")
    assert ward.record_burst()["level"] == "elevated"
    elevated.settle()
    ward.end()
    assert elevated.states() == [("alert.raised", "delivered"), ("alert.resolved", "delivered")]
    assert high.states() == east.states() == []


def test_a_webhook_for_high_alerts_hears_that_one_fell_and_ended(ward, receiver):
    ward.set_policy(escalate_after_s=None)
    hook = Hook(ward, receiver.url)
    ward.record_burst()
    while ward.alerts(state="unresolved"):
        hook.settle()
        ward.advance(minutes=1)
    hook.settle()
    assert receiver.story() == [
        ("alert.raised", "risk"),
        ("alert.changed", "fell"),
        ("alert.resolved", "risk_fell"),
    ]


def test_silence_and_its_escalation_are_sent(ward, receiver):
    hook = Hook(ward, receiver.url)
    ward.start()
    ward.advance(seconds=90 + 120, heartbeats=False)
    hook.settle()
    assert receiver.story() == [("alert.raised", "unobserved"), ("alert.escalated", "unanswered")]


@pytest.mark.parametrize(("answer", "body"), [("ack", None), ("snooze", {"minutes": 30})])
def test_notifications_stop_once_the_alert_is_answered(ward, receiver, answer, body):
    hook = Hook(ward, receiver.url)
    receiver.status = 503
    alert = ward.record_burst()
    ward.advance(minutes=2)
    assert hook.states() == [("alert.raised", "pending"), ("alert.escalated", "pending")]

    ok(ward.api.post(f"/v1/alerts/{alert['id']}/{answer}", json=body))
    hook.settle()
    receiver.status = 204
    ward.advance(seconds=10)
    assert [state for _, state in hook.states()] == ["cancelled", "cancelled", "delivered"]
    assert receiver.story() == ward.story()[2:]


def test_an_acknowledgement_does_not_overtake_a_message_on_its_way(ward, receiver):
    with Receiver() as prompt:
        hook = Hook(ward, receiver.url)
        Hook(ward, prompt.url)
        receiver.answering.clear()
        alert = ward.record_burst()
        receiver.wait(1)
        ok(ward.api.post(f"/v1/alerts/{alert['id']}/ack"))
        prompt.wait(2)
        ok(hook.post("test"))
        assert receiver.wait(2).json["type"] == "webhook.test"
        receiver.answering.set()
        assert receiver.wait(3).json["type"] == "alert.acknowledged"
        assert {state for _, state in hook.states()} == {"delivered"}
