"""Channels, and the chain that they make."""

from urllib.parse import parse_qs

import pytest

from app.audit.tables import audit_log
from tests.delivery.services import Ntfy
from tests.support.ward import ok, refusal
from tests.webhooks.hooks import Channel, Hook, all_sent
from tests.webhooks.receiver import Receiver

on_sqlite = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
CALL = "High risk: Main ward"


@pytest.fixture(autouse=True)
def named(ward):
    ok(ward.api.patch("/v1/admin/wards/main", json={"name": "Main ward"}))


def wait(ward, seconds):
    ward.advance(seconds=seconds)
    all_sent(ward)


def answer(ward, alert, action="ack", **body):
    all_sent(ward)
    nurse = ward.client(ward.token("clinician", ["main", "east"], "Nurse 1"))
    ok(nurse.post(f"/v1/alerts/{alert['id']}/{action}", json=body))
    all_sent(ward)


def test_an_answer_stops_the_chain_and_a_reminder_starts_it_again(ward, steady, ntfy):
    ward.set_policy(escalate_after_s=30, remind_after_s=300)
    with Ntfy() as later:
        Channel(ward, ntfy.url)
        second = Channel(ward, later.url, after_s=60)
        alert = ward.record_burst()
        wait(ward, 59)
        assert (ntfy.titles(), later.titles()) == ([CALL], [])

        answer(ward, alert)
        wait(ward, 299)
        assert (ntfy.titles(), later.titles()) == ([CALL, "Answered: Main ward"], [])
        assert second.states() == [("alert.raised", "cancelled")]

        wait(ward, 1)
        assert "needs another answer" in ntfy.wait(3).json["message"]
        wait(ward, 59)
        assert later.titles() == []
        wait(ward, 1)
        assert "Nobody has answered for 1 min" in later.wait(1).json["message"]

        answer(ward, alert, "snooze", minutes=10)
        ward.end()
        all_sent(ward)
        assert later.titles() == ntfy.titles()[2:] == [CALL, "Snoozed: Main ward"]


@on_sqlite
def test_a_rise_does_not_restart_the_wait_and_a_fall_ends_it(ward, ntfy):
    def rules(high):
        rule = {"measure": "p_onset", "horizon_min": 5}
        always = rule | {"level": "elevated", "raise_at": 0.5, "clear_at": 1e-6}
        ward.set_policy(rules=[always] + [rule | {"level": "high", "raise_at": 0.6, "clear_at": 0.5}] * high)

    rules(high=False)
    Channel(ward, ntfy.url, level="elevated", after_s=40)
    only_high = Channel(ward, ntfy.url, after_s=3000)
    ward.record_burst()
    wait(ward, 30)
    rules(high=True)
    wait(ward, 9)
    assert ntfy.titles() == []
    wait(ward, 1)
    assert (ntfy.titles(), only_high.states()) == ([CALL], [("alert.changed", "pending")])
    rules(high=False)
    wait(ward, 200)
    assert ward.alerts()[0]["level"] == "elevated"
    assert (ntfy.titles(), only_high.states()) == ([CALL], [("alert.changed", "cancelled")])


@on_sqlite
def test_an_answer_at_the_bedside_stops_the_chain_and_says_that_nobody_is_coming(ward, steady, ntfy):
    Channel(ward, ntfy.url)
    waiting = Channel(ward, ntfy.url, after_s=60)
    alert = ward.record_burst()
    answer(ward, alert, bedside=True)
    assert ntfy.titles() == [CALL, "Seen at the bedside: Main ward"]
    assert "Nobody else is on the way" in ntfy.wait(2).json["message"]
    assert waiting.states() == [("alert.raised", "cancelled")]
    answer(ward, alert)
    assert ntfy.titles()[2:] == ["Answered: Main ward"]


def test_a_call_for_help_follows_a_transfer_and_names_each_wards_own_room(ward, steady, ntfy):
    ok(ward.api.post("/v1/admin/wards", json={"id": "east", "name": "East", "timezone": "Europe/Paris"}))
    ok(ward.api.put("/v1/patients/Zoe", json={"ward": "main", "room": "4"}))
    with Ntfy() as east, Receiver() as program:
        Channel(ward, ntfy.url)
        Channel(ward, east.url, ward="east", include_patient_id=True)
        Hook(ward, program.url)
        ok(ward.api.post(f"{ward.path('Zoe')}/help", json={"id": "call"}))
        all_sent(ward)
        ok(ward.api.put("/v1/patients/Zoe", json={"ward": "east", "room": "Room 9"}))
        [alert] = ward.alerts(state="unresolved")
        answer(ward, alert)

    assert ntfy.titles() == ["Call for help: Main ward, room 4", "Transferred: Main ward"]
    assert "which takes over the alert" in ntfy.wait(2).json["message"]
    assert program.story() == [("alert.raised", "help"), ("alert.resolved", "transferred")]
    assert "Zoe" not in repr(ntfy.requests + program.requests)
    assert east.titles() == [
        "Call for help: East, Room 9, patient Zoe",
        "Answered: East, Room 9, patient Zoe",
    ]
    assert east.wait(2).json["message"] == "Nurse 1 is coming. (Call for help, raised at 15:00 CET.)"


def test_a_waiting_message_says_nothing_of_a_patient_who_was_erased(ward, steady, ntfy):
    ok(ward.api.put("/v1/patients/Zoe", json={"ward": "main", "room": "4"}))
    Channel(ward, ntfy.url, include_patient_id=True)
    ward.record_burst("Zoe")
    all_sent(ward)
    ntfy.status = 500
    ward.end("Zoe")
    assert ntfy.wait(2).json["title"] == "Closed: Main ward, room 4, patient Zoe"
    all_sent(ward)
    ok(ward.api.post("/v1/admin/patients/erase", json={"patient_id": "Zoe", "confirm": "Zoe"}))
    ntfy.status = 200
    wait(ward, 2)
    assert ntfy.titles()[1:] == ["Closed: Main ward"]


@on_sqlite
@pytest.mark.parametrize("service", ["pagerduty", "goalert"])
def test_an_answer_closes_an_on_call_services_incident(ward, steady, monkeypatch, service):
    with Receiver() as receiver:
        receiver.status = 202
        lookup = "apprise.plugins.pagerduty.PAGERDUTY_API_LOOKUP"
        monkeypatch.setattr(lookup, {"us": receiver.url})
        key = "0b1c2d3e-0000-4000-8000-000000000000"
        urls = {
            "pagerduty": "pagerduty://routing@key",
            "goalert": f"goalert://127.0.0.1:{receiver.port}/{key}",
        }
        Channel(ward, urls[service])
        alert = ward.record_burst()
        answer(ward, alert)
    sent = [request.json for request in receiver.requests]
    if service == "pagerduty":
        assert [(m["event_action"], m["dedup_key"]) for m in sent] == [
            ("trigger", alert["id"]),
            ("resolve", alert["id"]),
        ]
        assert CALL in sent[0]["payload"]["summary"]
    else:
        assert [(m.get("action"), m["dedup"]) for m in sent] == [(None, alert["id"]), ("close", alert["id"])]


@on_sqlite
def test_teams_and_an_sms_gateway_each_get_a_body_of_their_own(ward, steady, push, monkeypatch):
    """The push service stands in for Teams, because its certificate is in the system's store."""
    push.status = 202
    with Receiver() as gateway:
        gateway.status = 201
        monkeypatch.setattr("apprise.plugins.twilio.NotifyTwilio.notify_sms_url", gateway.url)
        Channel(ward, f"workflows://127.0.0.1:{push.port}/abc123/signature")
        Channel(ward, f"twilio://AC{'a' * 32}:token@15555550100/15555550101")
        ward.record_burst()
        all_sent(ward)
    assert [channel["status"] for channel in ok(ward.api.get(Channel.collection))["items"]] == ["ok", "ok"]
    card = push.requests[0].json["attachments"][0]["content"]
    assert (card["type"], card["body"][0]["text"]) == ("AdaptiveCard", CALL)
    assert parse_qs(gateway.requests[0].body.decode())["Body"][0].startswith(CALL)


@on_sqlite
def test_names_stay_text_in_slack_and_in_mail(ward, steady, mail, monkeypatch):
    ok(ward.api.put("/v1/patients/P01", json={"ward": "main", "room": "<!channel>"}))
    nurse = ward.client(ward.token("responder", name="<!here> <b>Nurse 1</b>"))
    with Receiver() as slack:
        slack.status = 200
        monkeypatch.setattr("apprise.plugins.slack.NotifySlack.webhook_url", slack.url)
        Channel(ward, "slack://T1JJ3T3L2/A1BRTD4JD/TIiajkdnlazkcOXrIdevi7FQ")
        Channel(ward, mail.url)
        alert = ward.record_burst()
        slack.wait(1), mail.wait(1)
        ok(nurse.post(f"/v1/alerts/{alert['id']}/ack"))
        all_sent(ward)
    assert b"Nurse 1" in slack.requests[-1].body and b"<!" not in slack.requests[-1].body
    assert mail.wait(2).get_content_type() == "text/plain"
    assert "<b>Nurse 1</b> has answered" in mail.wait(2).get_content()


@on_sqlite
def test_a_failure_is_named_and_retried_and_no_key_is_ever_shown(ward, steady, ntfy, mail, caplog):
    caplog.set_level("INFO", "app")
    channel = Channel(ward, ntfy.url.replace("//", "//nurse:hunter2@"), name="Night phone")
    by_mail = Channel(ward, mail.url)
    ntfy.status, mail.answer = 403, "554 no thanks, hunter2"
    ward.record_burst()
    all_sent(ward)
    shown = channel.read()
    assert (shown["url"], shown["service"], shown["status"]) == ("ntfy://127.0.0.1/…", "ntfy", "retrying")
    assert shown["last_error"] == "the service answered 403"
    assert by_mail.read()["last_error"] == "the mail server answered 554"
    assert "as it is shown" in refusal(ward.api.patch(channel.path, json={"url": shown["url"]}), 422)

    ntfy.status = 200
    assert channel.change(url=f"{ntfy.url}-2", after_s=5)["after_s"] == 5
    wait(ward, 2)
    assert (ntfy.requests[-1].json["topic"], channel.read()["status"]) == ("secret-topic-2", "ok")
    ok(channel.post("test"), 202)
    all_sent(ward)
    assert ntfy.titles() == [CALL, "Wardcast test: Main ward"]

    assert ok(ward.api.get("/v1/admin/webhooks"))["items"] == []
    assert "no webhook" in refusal(ward.api.get(channel.path.replace("channels", "webhooks")), 404)
    said = [ward.api.get(Channel.collection).text, channel.deliveries(), by_mail.deliveries(), shown]
    ok(ward.api.delete(channel.path), 204)
    with ward.db.read() as tx:
        audited = tx.execute(
            audit_log.select().where(audit_log.c.action.like("channel.%")).order_by("id")
        ).all()
    assert [row.action[8:] for row in audited] == ["created", "created", "changed", "tested", "deleted"]
    for secret in ("hunter2", "secret-topic", "charge.nurse"):
        assert secret not in repr([said, audited, caplog.text])
