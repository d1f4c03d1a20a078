"""Receivers that fail, and replicas that do."""

import socket
import threading
from contextlib import suppress
from datetime import datetime

import pytest

from app.clock import DAY, HOUR, SECOND, to_ms
from app.delivery import attempts
from app.webhooks.message import Message, Outcome, post
from tests.support.ward import ok, refusal
from tests.webhooks.hooks import Hook
from tests.webhooks.receiver import Receiver


@pytest.fixture
def hook(ward, receiver):
    """On a ward whose alerts stay as they were raised, however long the test waits."""
    rule = {"level": "high", "measure": "p_onset", "horizon_min": 5, "raise_at": 0.9, "clear_at": 1e-6}
    ward.set_policy(rules=[rule], escalate_after_s=None, unobserved_after_s=None)
    return Hook(ward, receiver.url)


def give_up(ward, hook):
    hook.settle()
    ward.clock.now += HOUR
    hook.settle()


def test_retries_back_off_survive_a_restart_and_keep_their_id(ward, receiver, hook):
    receiver.status = 500
    ward.record_burst()
    waits, statuses = [], []
    for _ in range(7):
        [delivery] = hook.deliveries()
        statuses.append(hook.read()["status"])
        waits.append((to_ms(datetime.fromisoformat(delivery["next_attempt_at"])) - ward.clock.now) / SECOND)
        ward.advance(seconds=waits[-1])
    assert waits == [2, 4, 8, 16, 32, 60, 60]
    assert statuses == ["retrying"] * 4 + ["failing"] * 3

    hook.settle()
    ward.restart()
    receiver.status = 200
    ward.advance(minutes=1)
    assert hook.states() == [("alert.raised", "delivered")]
    assert [(r.headers["webhook-id"], r.body) for r in receiver.requests] == [
        (delivery["id"], receiver.requests[0].body)
    ] * 9
    assert hook.read()["status"] == "ok"


def test_after_an_hour_a_message_fails_visibly_and_can_be_sent_again(ward, receiver, hook):
    receiver.status = 500
    ward.record_burst()
    give_up(ward, hook)
    [failed] = hook.deliveries(state="failed")
    seen = hook.read()
    assert (seen["status"], seen["failed"], seen["pending"]) == ("failing", 1, 0)
    assert seen["last_error"] == failed["last_error"] == "the receiver answered 500"

    receiver.status = 204
    ok(hook.post(f"deliveries/{failed['id']}/retry"), 202)
    assert hook.states() == [("alert.raised", "delivered")]
    assert "was delivered" in refusal(hook.post(f"deliveries/{failed['id']}/retry"), 409)


def test_a_retry_by_hand_does_not_page_for_an_alert_that_was_acknowledged(ward, receiver, hook):
    receiver.status = 500
    answered = ward.record_burst("P01")
    hook.settle()
    waiting = ward.record_burst("P02")
    give_up(ward, hook)
    hook.change(enabled=False)
    ok(ward.api.post(f"/v1/alerts/{answered['id']}/ack"))
    hook.change(enabled=True)

    receiver.status = 204
    stale = hook.deliveries()[0]
    assert "out of date" in refusal(hook.post(f"deliveries/{stale['id']}/retry"), 409)
    assert ok(hook.post("retry"), 202) == {"retried": 1}
    assert [delivery["alert_id"] for delivery in hook.deliveries(state="delivered")] == [waiting["id"]]


def test_410_disables_the_webhook_until_an_admin_enables_it(ward, receiver, hook):
    receiver.status = 500
    ward.record_burst("P01")
    hook.settle()
    receiver.status = 410
    ward.record_burst("P02")
    assert [state for _, state in hook.states()] == ["cancelled", "failed"]
    assert (hook.read()["status"], hook.read()["enabled"]) == ("disabled", False)
    assert "410" in refusal(hook.post("test"), 409)

    ward.record_burst("P03")
    receiver.status = 204
    hook.change(enabled=True)
    ward.end("P01")
    hook.settle()
    assert receiver.story() == [("alert.resolved", "session_ended")]


def test_a_redirect_is_a_failure_and_is_not_followed(receiver, hook):
    with Receiver() as elsewhere:
        receiver.status, receiver.headers = 307, {"location": elsewhere.url}
        ok(hook.post("test"), 202)
        [delivery] = hook.deliveries()
    assert (delivery["state"], elsewhere.requests) == ("failed", [])
    assert delivery["last_error"] == "the receiver answered 307: redirects are not followed"


def test_a_receiver_that_hangs_delays_no_other_webhook_or_subscriber(ward, receiver, hook):
    with Receiver() as prompt:
        Hook(ward, prompt.url)
        stream = ward.subscribe()
        stream.until("snapshot")
        receiver.answering.clear()
        for number in range(1, 7):
            alert = ward.record_burst(f"P{number}")
            assert stream.next_event()["alert"]["id"] == alert["id"]
        prompt.wait(6)
        receiver.wait(4)
        assert (len(receiver.requests), hook.read()["last_error"]) == (4, None)
        receiver.answering.set()
        assert hook.states() == [("alert.raised", "delivered")] * 6


def test_two_replicas_send_each_message_once(ward, receiver, hook):
    ward.add_replica()
    for number in range(12):
        ward.record_burst(f"P{number}")
    hook.settle()
    assert sorted(request.json["data"]["seq"] for request in receiver.requests) == list(range(1, 13))


def test_the_message_of_a_dead_replica_is_sent_once_its_lease_runs_out(ward, receiver, hook):
    ward.services.loops["webhooks"].stop()
    ward.record_burst()
    with ward.db.write() as tx:
        [lost] = attempts.claim(tx, hook_id(hook), most=1, lease=20 * SECOND)
    ward.restart()
    ok(hook.post("test"))
    assert receiver.wait(1).json["type"] == "webhook.test"
    ward.advance(seconds=20)
    assert receiver.wait(2).json["type"] == "alert.raised"

    hook.settle()
    with ward.db.write() as tx:
        attempts.record(tx, lost, Outcome("too late to count", gone=True))
    assert (hook.states()[0], hook.read()["status"]) == (("alert.raised", "delivered"), "ok")


def hook_id(hook):
    return int(hook.path.rpartition("/")[2])


def test_finished_deliveries_are_kept_for_30_days(ward, hook):
    for days in (1, 30):
        ok(hook.post("test"))
        newest = hook.deliveries()[-1]
        ward.clock.now += days * DAY
    with ward.db.write() as tx:
        attempts.forget_old(tx)
    assert hook.deliveries() == [newest]


def message_to(listening):
    return Message("msg_1", f"http://127.0.0.1:{listening.getsockname()[1]}/", "whsec_c2VjcmV0", "{}")


def test_a_refused_connection_is_named():
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        outcome = post(message_to(not_listening), timeout_s=30)
    assert outcome.error == "cannot reach the receiver: the connection was refused"


def test_an_answer_that_trickles_for_ever_is_cut_off():
    done = threading.Event()

    def trickle():
        with listening.accept()[0] as connection, suppress(ConnectionError):
            connection.sendall(b"HTTP/1.1 200 OK\r\nx-slow: ")
            while not done.wait(0.05):
                connection.sendall(b"x")

    with socket.create_server(("127.0.0.1", 0)) as listening:
        thread = threading.Thread(target=trickle, daemon=True)
        thread.start()
        outcome = post(message_to(listening), timeout_s=2)
        done.set()
        thread.join()
    assert outcome.error == "no answer within 2 s"
