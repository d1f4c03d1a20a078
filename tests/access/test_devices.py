from contextlib import closing

from app.access.accounts import create_token
from app.access.contacts import Contacts
from app.clock import SECOND
from app.migrate import open_database
from tests.support.waiting import wait_for
from tests.support.ward import TESTER, ManualClock, Ward, ok, refusal


def offer(ward, token_id=2):
    return ward.api.post(f"/v1/admin/tokens/{token_id}/pairing")


def pair(ward, code):
    return ward.client().post("/auth/pair", json={"code": code})


def test_a_code_pairs_one_device_once_and_for_ten_minutes(ward):
    ward.token("responder", name="station")
    replaced, code = ok(offer(ward), 201)["code"], ok(offer(ward))["code"]
    refusal(pair(ward, replaced), 401)
    station = ward.client()
    as_typed = f" {code.lower().replace('-', ' ').replace('0', 'O').replace('1', 'l')}"
    assert ok(station.post("/auth/pair", json={"code": as_typed}))["name"] == "station"
    assert "used or expired" in refusal(pair(ward, code), 401)

    late = ok(offer(ward))["code"]
    ward.advance(minutes=10)
    refusal(pair(ward, late), 401)
    ward.advance(minutes=600)
    assert ok(station.get("/v1/me"))["role"] == "responder"

    code = ok(offer(ward))["code"]
    for _ in range(5):
        refusal(pair(ward, "ÅÅÅÅ-ÅÅÅÅ"), 401)
    assert "30 seconds" in refusal(pair(ward, code), 429)
    ok(pair(ward, ok(offer(ward))["code"]))

    code = ok(offer(ward))["code"]
    ok(ward.api.delete("/v1/admin/tokens/2"))
    refusal(pair(ward, code), 401)
    assert "revoked" in refusal(offer(ward), 409)
    assert "not admin" in refusal(offer(ward, 1), 409)
    log = ward.api.get("/v1/admin/audit")
    actions = [entry["action"] for entry in ok(log)["items"]]
    assert [actions.count(f"token.{name}") for name in ("pairing_offered", "paired", "pairing_failed")] == [
        6,
        2,
        9,
    ]
    assert code not in log.text


def test_the_list_tells_of_last_contact_and_sound_from_every_replica(ward):
    station = ward.client(ward.token("viewer", name="station"), ward.add_replica().url)
    ward.token("observer", name="unused")
    ok(station.post("/v1/wards/main/listening", json={"id": "tab", "can_sound": False}))

    def listed():
        return {device["name"]: device for device in ok(ward.api.get("/v1/admin/devices"))["items"]}

    assert wait_for(lambda: listed()["station"]["last_contact_at"]) == ward.time()
    assert listed()["station"]["stations"] == [{"ward": "main", "can_sound": False}]
    assert listed()["unused"]["last_contact_at"] is None
    ward.advance(seconds=30)
    assert listed()["station"]["stations"] == []


def test_contacts_are_stored_twice_a_minute_however_many_requests_there_are(sqlite_url):
    clock, contacts, stored = ManualClock(), Contacts(), set()
    with closing(open_database(sqlite_url, clock)) as db:
        with db.write() as tx:
            account, _ = create_token(tx, TESTER, "tablet", "observer")
        for _ in range(60):
            clock.now += SECOND
            contacts.note(account.id, clock())
            contacts.store(db)
            with db.read() as tx:
                stored.add(Contacts().latest(tx)[account.id])
                assert contacts.latest(tx) == {account.id: clock()}
    assert len(stored) == 2


def test_behind_a_proxy_the_public_address_is_trusted_and_given_out(sqlite_url):
    public = "https://ward.example"
    with closing(Ward(sqlite_url, public_url=public)) as ward:
        ward.token("viewer")
        made = ok(offer(ward))
        assert made["url"] == f"{public}/#pair={made['code']}"
        body, client = {"code": made["code"]}, ward.client()
        refusal(client.post("/auth/pair", json=body, headers={"Origin": "https://other.example"}), 403)
        assert (
            "Secure" in client.post("/auth/pair", json=body, headers={"Origin": public}).headers["set-cookie"]
        )
