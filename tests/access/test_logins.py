import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from sqlalchemy import select
from websockets.exceptions import ConnectionClosed

from app.access import accounts, logins
from app.access.tables import accounts as accounts_table
from tests.support.stream import subscribe
from tests.support.waiting import wait_for
from tests.support.ward import TESTER, ok, refusal

NURSE = {"name": "night nurse", "password": "a long enough password"}


@pytest.fixture
def nurse(ward):
    return ok(ward.api.post("/v1/admin/users", json=NURSE | {"role": "observer"}), 201)


def log_in(ward, credentials=NURSE):
    browser = ward.client()
    browser.headers["X-CSRF-Token"] = ok(browser.post("/auth/login", json=credentials))["csrf_token"]
    return browser


def stream_of(ward, browser, **options):
    return subscribe(
        ward.url,
        {},
        additional_headers={"Cookie": f"wardcast_login={browser.cookies['wardcast_login']}"},
        **options,
    )


def close_code(stream):
    with pytest.raises(ConnectionClosed) as closed:
        stream.until("nothing")
    return closed.value.rcvd.code


def test_secrets_are_stored_only_as_hashes(ward, nurse):
    with ward.db.read() as tx:
        token_hash, password_hash = tx.execute(select(accounts_table.c.secret_hash).order_by("id")).scalars()
    assert ward.admin_token not in token_hash
    assert password_hash.startswith("$argon2id$")
    assert ward.client(token_hash).get("/v1/me").status_code == 401


def test_the_cookie_is_hidden_from_scripts_and_secure_over_https(ward, nurse):
    credentials = NURSE | {"name": "Night Nurse"}
    plain = ward.client().post("/auth/login", json=credentials).headers["set-cookie"]
    assert "HttpOnly" in plain
    assert "SameSite=strict" in plain
    assert "Secure" not in plain
    proxied = ward.client().post("/auth/login", json=credentials, headers={"X-Forwarded-Proto": "https"})
    assert "Secure" in proxied.headers["set-cookie"]


def test_a_cookie_alone_changes_nothing(ward, nurse):
    browser, heartbeat = log_in(ward), f"{ward.path()}/heartbeat"
    ok(browser.post(heartbeat, headers={"Origin": ward.url}))
    assert "X-CSRF-Token" in refusal(browser.post(heartbeat, headers={"X-CSRF-Token": ""}), 403)
    elsewhere = {"Origin": "https://elsewhere.example"}
    assert "Origin" in refusal(browser.post(heartbeat, headers=elsewhere), 403)
    assert "Origin" in refusal(browser.post("/auth/login", json=NURSE, headers=elsewhere), 403)
    with stream_of(ward, browser, origin=elsewhere["Origin"]) as stream, pytest.raises(ConnectionClosed):
        stream.receive()
    with stream_of(ward, browser, origin=ward.url) as stream:
        assert stream.receive()["type"] == "snapshot"


@pytest.mark.parametrize("name", ["night nurse", "nobody"])
def test_guessing_is_throttled_alike_for_known_and_unknown_names(ward, nurse, name):
    def guess(password="wrong"):
        return ward.client().post("/auth/login", json={"name": name, "password": password})

    assert {refusal(guess(), 401) for _ in range(5)} == {"the name or the password is wrong"}
    ward.restart()
    throttled = guess(NURSE["password"])
    assert (throttled.status_code, throttled.headers["Retry-After"]) == (429, "30")
    ward.advance(seconds=30)
    assert guess().status_code == 401
    assert guess().headers["Retry-After"] == "60"
    ward.advance(seconds=60)
    log_in(ward)


def test_an_idle_user_is_logged_out_but_a_wall_display_stays_on(ward, nurse):
    browser, wall = log_in(ward), log_in(ward, {"token": ward.token("viewer")})
    admin = log_in(ward, {"token": ward.admin_token})
    with stream_of(ward, browser) as stream:
        for _ in range(2):
            ward.advance(minutes=29)
            ok(browser.get("/v1/me"))
        ward.advance(minutes=29)
        ok(browser.get("/v1/me", headers={"X-Wardcast-Background": "1"}))
        ward.advance(minutes=1)
        assert "log in again" in refusal(browser.get("/v1/me"), 401)
        assert close_code(stream) == 4401
    ward.advance(minutes=60 * 24 * 30)
    assert ok(wall.get("/v1/me"))["role"] == "viewer"
    assert admin.get("/v1/me").status_code == 401


@pytest.mark.parametrize(
    ("method", "change", "code"),
    [
        ("DELETE", None, 4401),
        ("PATCH", {"password": "another long password"}, 4401),
        ("PATCH", {"wards": ["east"]}, 4403),
    ],
)
def test_taking_access_away_closes_the_users_stream(ward, nurse, method, change, code):
    ok(ward.api.post("/v1/admin/wards", json={"id": "east"}), 201)
    browser = log_in(ward)
    with stream_of(ward, browser) as stream:
        stream.until("snapshot")
        ok(ward.api.request(method, f"/v1/admin/users/{nurse['id']}", json=change))
        assert close_code(stream) == code
    assert browser.get("/v1/wards/main/board").status_code == code - 4000


def test_logging_out_ends_the_login_on_the_server(ward, nurse):
    browser = log_in(ward)
    copy = ward.client()
    copy.cookies.update(browser.cookies)
    ok(browser.post("/auth/logout"), 204)
    assert copy.get("/v1/me").status_code == 401


def test_users_change_their_own_password(ward, nurse):
    browser, change = (
        log_in(ward),
        {"current_password": NURSE["password"], "password": "another long password"},
    )
    assert "wrong" in refusal(browser.post("/v1/me/password", json=change | {"current_password": "x"}), 403)
    assert "12 characters" in refusal(
        browser.post("/v1/me/password", json=change | {"password": "short"}), 422
    )
    ok(browser.post("/v1/me/password", json=change), 204)
    log_in(ward, NURSE | {"password": change["password"]})


def test_the_last_admin_cannot_be_revoked_through_the_api(ward):
    assert "last admin" in refusal(ward.api.delete("/v1/admin/tokens/1"), 409)
    ok(ward.api.get("/v1/me"))


def test_the_setup_code_makes_the_first_admin_once(ward):
    with ward.db.write() as tx:
        assert accounts.issue_setup_code(tx) is None
        accounts.revoke(tx, TESTER, accounts.find_account(tx, "token", "admin"))
        code, spare = accounts.issue_setup_code(tx), accounts.issue_setup_code(tx)
    browser = ward.client()
    assert ok(browser.get("/auth/status"))["needs_setup"]
    assert "wrong" in refusal(browser.post("/auth/setup", json=NURSE | {"code": "guess"}), 403)
    ok(browser.post("/auth/setup", json=NURSE | {"code": code}), 201)
    assert ok(browser.get("/v1/me"))["role"] == "admin"
    for used in (code, spare):
        refusal(browser.post("/auth/setup", json=NURSE | {"code": used, "name": "second"}), 403)


def test_a_rush_of_logins_does_not_hold_up_an_onset(ward, monkeypatch):
    hashed = threading.Event()
    monkeypatch.setattr(logins, "password_matches", lambda *_: not hashed.wait())
    browser = ward.client()
    with ThreadPoolExecutor(45) as pool:
        rush = [pool.submit(browser.post, "/auth/login", json=NURSE | {"name": f"n{n}"}) for n in range(45)]
        try:
            wait_for(lambda: sum(login.done() for login in rush) == 35)
            ward.record()
        finally:
            hashed.set()
    assert sorted(login.result().status_code for login in rush) == [401] * 10 + [429] * 35
    assert browser.post("/auth/login", json=NURSE).status_code == 401


def test_an_empty_list_of_wards_does_not_grant_the_default_one(ward, nurse):
    nowhere = {"role": "viewer", "wards": []}
    for answer in [
        ward.api.patch(f"/v1/admin/users/{nurse['id']}", json={"wards": []}),
        ward.api.post("/v1/admin/users", json=NURSE | nowhere | {"name": "other"}),
        ward.api.post("/v1/admin/tokens", json=nowhere | {"name": "display"}),
    ]:
        assert "at least one" in refusal(answer, 422)
    ok(ward.api.patch(f"/v1/admin/users/{nurse['id']}", json={"role": "admin", "wards": []}))


def test_two_admins_cannot_both_be_revoked_at_once(ward, monkeypatch):
    clients = [ward.api, ward.client(ward.token("admin", name="second"))]
    paths = [f"/v1/admin/tokens/{token['id']}" for token in ok(ward.api.get("/v1/admin/tokens"))["items"]]
    both_have_looked, has_admin = threading.Barrier(2), accounts.has_admin

    def look_and_wait(tx):
        found = has_admin(tx)
        with suppress(threading.BrokenBarrierError):
            both_have_looked.wait(1)
        return found

    monkeypatch.setattr(accounts, "has_admin", look_and_wait)
    with ThreadPoolExecutor(2) as pool:
        answers = pool.map(lambda client, path: client.delete(path), clients, paths)
    assert sorted(answer.status_code for answer in answers) == [200, 409]
