"""Phones on duty."""

import pytest

from app.access import accounts
from app.access.sso.users import end_logins
from app.clock import HOUR
from app.delivery import store
from app.delivery.tables import destinations
from tests.delivery.services import Phone
from tests.support.ward import TESTER, ok, refusal
from tests.webhooks.hooks import all_sent

on_sqlite = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


def nurse(ward, name="Nurse 1", wards=("main",)):
    return ward.client(ward.token("responder", wards, name))


def acknowledge(ward, ticket):
    return ward.client().post("/auth/push/ack", json={"ticket": ticket})


def on_duty(ward):
    return [(duty["name"], duty["ward"]) for duty in ok(ward.api.get("/v1/duties"))["items"]]


def audited(ward, action):
    return [entry for entry in ok(ward.api.get("/v1/admin/audit"))["items"] if entry["action"] == action]


def test_a_phone_is_called_twice_acknowledges_without_a_login_and_the_others_stand_down(ward, steady, push):
    ward.set_policy(escalate_after_s=120)
    ok(ward.api.put("/v1/patients/Zoe", json={"ward": "main", "room": "4"}))
    kims, late, easts = Phone(push), Phone(push), Phone(push)
    kim = nurse(ward)
    assert ok(kims.go_on_duty(kim)) == ok(kims.go_on_duty(kim))
    ok(easts.go_on_duty(nurse(ward, "Eve", ["east"]), "east"))
    alert = ward.record_burst("Zoe")
    call = kims.wait(1)
    assert (call["calls"], call["alert_id"]) == (True, alert["id"])
    assert call["title"].startswith("High risk: ") and call["title"].endswith(", room 4")
    assert "Zoe" not in repr(call) and b"room" not in kims.requests[0].body
    assert (kims.requests[0].headers["ttl"], kims.requests[0].headers["urgency"]) == ("3600", "high")

    ok(late.go_on_duty(nurse(ward, "Lee")))
    assert late.wait(1)["calls"]
    all_sent(ward)
    ok(ward.api.patch("/v1/admin/push", json={"include_patient_id": True}))
    ward.advance(minutes=2)
    assert "Nobody has answered for 2 min" in kims.wait(2)["text"]
    assert kims.wait(2)["title"].endswith("patient Zoe")

    all_sent(ward)
    forged = call["ticket"][:-1] + ("0" if call["ticket"][-1] != "0" else "1")
    for wrong in (forged, "", "é\0"):
        assert "no longer on duty" in refusal(acknowledge(ward, wrong), 401)
    assert ward.alerts()[0]["state"] == "open"
    for ticket in (call["ticket"], late.wait(2)["ticket"]):
        assert ok(acknowledge(ward, ticket)) == {"state": "acknowledged", "acknowledged_by": "Nurse 1"}
    assert [entry["actor"] for entry in audited(ward, "alert.acknowledged")] == ["Nurse 1"]
    assert (late.wait(3)["calls"], late.wait(3)["ticket"]) == (False, None)
    assert late.wait(3)["text"].startswith("Nurse 1 has answered.")
    assert len({request.headers["topic"] for request in late.requests}) == 1
    assert easts.requests == []


@on_sqlite
def test_a_ticket_does_not_answer_an_alert_that_has_risen_since(ward, push):
    phone = Phone(push)
    ok(phone.go_on_duty(nurse(ward), level="elevated"))
    assert ward.record()["alert"]["level"] == "elevated"
    ticket = phone.wait(1)["ticket"]
    ward.record_burst()
    assert "risen" in refusal(acknowledge(ward, ticket), 409)
    refusal(acknowledge(ward, ticket.replace("elevated", "high")), 401)
    ok(acknowledge(ward, phone.wait(2)["ticket"]))


def test_pushes_and_tickets_stop_with_the_duty_the_account_the_role_or_the_ward(ward, steady, push):
    ward.token("viewer", ["east"])
    names = ("stays", "leaves", "times out", "revoked", "withdrawn", "demoted", "moved")
    phones = {name: Phone(push) for name in names}
    clients = {name: nurse(ward, name) for name in phones}
    duties = {
        name: ok(phone.go_on_duty(clients[name], hours=0.01 if name == "times out" else 12))
        for name, phone in phones.items()
    }
    ward.record_burst("P01")
    tickets = {name: phone.wait(1)["ticket"] for name, phone in phones.items()}
    push.status = 503
    ward.record_burst("P02")
    all_sent(ward)

    leaving = f"/v1/wards/main/duties/{duties['leaves']['id']}"
    assert "someone else's" in refusal(clients["stays"].delete(leaving), 403)
    ok(clients["leaves"].delete(leaving), 204)
    with ward.db.write() as tx:
        end_logins(tx, accounts.find_account(tx, "token", "withdrawn").id)
        accounts.revoke(tx, TESTER, accounts.find_account(tx, "token", "revoked"))
        accounts.change_access(tx, TESTER, accounts.find_account(tx, "token", "demoted"), "viewer", None)
        accounts.change_access(tx, TESTER, accounts.find_account(tx, "token", "moved"), None, ["east"])
    push.status = 201
    ward.advance(seconds=36)
    ward.record_burst("P03")
    all_sent(ward)
    assert on_duty(ward) == [("stays", "main")]
    assert len(phones.pop("stays").messages()) == 3
    for name, phone in phones.items():
        assert (len(phone.messages()), acknowledge(ward, tickets[name]).status_code) == (1, 401), name

    ward.clock.now += 12 * HOUR
    with ward.db.write() as tx:
        store.end_lapsed_duties(tx)
        assert tx.execute(destinations.select()).all() == []


@on_sqlite
def test_a_phone_is_warned_before_its_duty_ends_and_a_new_duty_starts_afresh(ward, steady, push):
    phone, kim = Phone(push), nurse(ward)
    ok(phone.go_on_duty(kim, hours=0.25))
    ok(phone.go_on_duty(kim, hours=0.5))
    ward.advance(minutes=19)
    all_sent(ward)
    assert phone.requests == []
    ward.advance(minutes=1)
    assert phone.wait(1)["title"].endswith("ends at 14:30 UTC")

    ward.record_burst()
    old = phone.wait(2)["ticket"]
    all_sent(ward)
    ward.advance(minutes=10)
    ok(phone.go_on_duty(kim))
    refusal(acknowledge(ward, old), 401)
    ok(acknowledge(ward, phone.wait(3)["ticket"]))


@pytest.mark.parametrize("status", [404, 410])
@on_sqlite
def test_a_dead_subscription_is_dropped_from_every_ward(ward, push, status):
    phone, kim = Phone(push), nurse(ward, wards=["main", "east"])
    duty = ok(phone.go_on_duty(kim))
    ok(phone.go_on_duty(kim, "east"))
    push.status = status
    ok(kim.post(f"/v1/wards/main/duties/{duty['id']}/test"), 202)
    all_sent(ward)
    assert on_duty(ward) == []
    assert ["no longer knows" in entry["detail"]["reason"] for entry in audited(ward, "duty.ended")] == [
        True
    ] * 2


@on_sqlite
def test_who_may_go_on_duty_with_what(ward, push):
    phone, kim = Phone(push), nurse(ward, wards=["main", "east"])
    good = phone.subscription
    for change, cause in [
        ({"endpoint": good["endpoint"].replace("https", "http")}, "https://"),
        ({"endpoint": "https://push.ward.test/a"}, "push.ward.test, is not on the list"),
        ({"keys": good["keys"] | {"p256dh": "BA" + "A" * 85}}, "not a P-256"),
        ({"keys": good["keys"] | {"auth": "é"}}, "16 bytes"),
    ]:
        assert cause in refusal(kim.post("/v1/wards/main/duties", json={"subscription": good | change}), 422)
    assert "hours" in refusal(phone.go_on_duty(kim, hours=25), 422)
    assert "responder" in refusal(phone.go_on_duty(ward.client(ward.token("viewer"))), 403)
    outsider = nurse(ward, "Eve", ["east"])
    assert "no access" in refusal(phone.go_on_duty(outsider), 403)

    duty = ok(phone.go_on_duty(kim))
    assert ok(outsider.get("/v1/duties"))["items"] == []
    refusal(outsider.delete(f"/v1/wards/east/duties/{duty['id']}"), 404)
    ok(phone.go_on_duty(outsider, "east"))
    assert on_duty(ward) == [("Eve", "east")]
    assert good["endpoint"] not in ward.api.get("/v1/duties").text + ward.api.get("/v1/admin/audit").text

    ward.restart()
    assert ok(kim.get("/v1/push/key"))["public_key"] == push.server_key
    assert "must be a host" in refusal(ward.api.patch("/v1/admin/push", json={"services": ["*.com"]}), 422)
    ok(ward.api.patch("/v1/admin/push", json={"services": []}))
    assert on_duty(ward) == []
