import base64
import json
from contextlib import closing

import pytest
from joserfc import jwt
from joserfc.jwk import ECKey, OctKey

from app.access.sso.checks import check_due_users
from app.access.sso.groups import Access, access_of, check_sign_on_settings
from app.clock import MINUTE
from app.errors import InvalidInput
from app.settings import Settings
from tests.access.stand_in_provider import StandInProvider
from tests.support.ward import ManualClock, Ward, ok, refusal

GROUPS = {
    "nurses": {"role": "observer", "wards": ["main"]},
    "doctors": {"role": "clinician", "wards": ["east", "closed"]},
    "it": {"role": "admin"},
}
SETTINGS = {"public_url": "http://ward.test", "oidc_client_id": "wardcast", "oidc_groups": GROUPS}
PASSWORD = "correct horse battery"
sqlite_only = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


@pytest.fixture
def clock():
    return ManualClock()


@pytest.fixture
def provider(clock):
    with StandInProvider(clock) as provider:
        yield provider


@pytest.fixture
def ward(database_url, provider, clock, monkeypatch):
    monkeypatch.setattr("app.access.loops.check_due_users", lambda *_: None)  # `wait` does its rounds
    settings = SETTINGS | {"oidc_issuer": provider.url, "oidc_client_secret": "s", "idle_logout_s": 86_400}
    with closing(Ward(database_url, clock, **settings)) as ward:
        yield ward


def sign_on(ward, provider, **changes):
    """The browser, and where it ends up."""
    browser = ward.client()
    query = provider.log_in(browser.get("/auth/sso/start").headers["location"])
    return browser, browser.get("/auth/sso/callback", params=query | changes).headers["location"]


def access(browser):
    me = browser.get("/v1/me")
    return (me.json()["role"], me.json()["wards"]) if me.is_success else me.status_code


def wait(ward, minutes):
    ward.clock.now += minutes * MINUTE
    check_due_users(ward.db, ward.settings)


def users(ward):
    return {user["name"]: user for user in ok(ward.api.get("/v1/admin/users"))["items"]}


def unsigned(claims):
    parts = (
        base64.urlsafe_b64encode(json.dumps(part).encode()).decode() for part in ({"alg": "none"}, claims)
    )
    return "".join(f"{part.rstrip('=')}." for part in parts)


@sqlite_only
def test_whatever_does_not_prove_the_user_is_refused_for_its_own_reason(ward, provider, caplog):
    def assert_refused(cause, **changes):
        caplog.clear()
        browser, place = sign_on(ward, provider, **changes)
        assert (place, access(browser)) == ("/#sso=refused", 401), cause
        assert cause in caplog.text

    assert_refused("state", state="wrong")
    assert_refused("state", state="ü")
    assert_refused("another issuer", iss="https://other.example")
    assert_refused("invalid_grant", code="wrong")
    assert_refused("access_denied", error="access_denied")
    for cause, claims in [
        ("nonce", {"nonce": "wrong"}),
        ("nonce", {"nonce": None}),
        ("aud", {"aud": "other"}),
        ("aud", {"aud": "other", "azp": "wardcast"}),
        ("azp", {"aud": ["wardcast", "other"], "azp": "other"}),
        ("iss", {"iss": "https://other.example"}),
        ("expired", {"exp": ward.clock() // 1000 - 61}),
        ("exp", {"exp": None}),
        ("sub", {"sub": None}),
    ]:
        provider.claims = claims
        assert_refused(cause if cause == "expired" else f"'{cause}'")
    provider.claims, provider.user_info = {"groups": None}, {"sub": "u2"}
    assert_refused("someone else")

    provider.claims, provider.user_info, rightly = {}, {}, provider.sign
    for cause, sign in [
        (
            "signature",
            lambda claims: jwt.encode(
                {"alg": "ES256", "kid": provider.key.kid}, claims, ECKey.generate_key()
            ),
        ),
        ("HS256", lambda claims: jwt.encode({"alg": "HS256"}, claims, OctKey.generate_key())),
        ("none", unsigned),
        ("is refused", lambda claims: "nonsense"),
    ]:
        provider.sign = sign
        assert_refused(cause)
    assert users(ward) == {}

    provider.sign, provider.key = rightly, ECKey.generate_key(auto_kid=True)
    victim, begun = ward.client(), provider.log_in(ward.client().get("/auth/sso/start").headers["location"])
    assert victim.get("/auth/sso/callback", params=begun).headers["location"] == "/#sso=refused"
    assert access(sign_on(ward, provider)[0]) == ("observer", ["main"])


def test_a_change_of_groups_takes_effect_in_five_minutes(ward, provider):
    ward.token("viewer", ["east"])
    browser, place = sign_on(ward, provider)
    assert (place, access(browser)) == ("/#/", ("observer", ["main"]))
    provider.user["groups"], provider.claims = ["nurses", "doctors"], {"groups": None}
    wait(ward, minutes=5)
    assert access(browser) == ("clinician", ["east"])
    wait(ward, minutes=59)
    wait(ward, minutes=59)
    assert access(browser) == ("clinician", ["east"])

    provider.user["groups"] = ["porters"]
    wait(ward, minutes=5)
    assert (access(browser), users(ward)["alex"]["wards"]) == (401, [])
    assert sign_on(ward, provider)[1] == "/#sso=no_access"
    [refused] = ok(ward.api.get("/v1/admin/audit", params={"action": "login.refused"}))["items"]
    assert refused["detail"] == {"reason": "in no mapped group", "groups": ["porters"]}

    provider.user["groups"] = "nurses"
    browser, _ = sign_on(ward, provider)
    assert access(browser) == ("observer", ["main"])
    provider.refresh_token = "the account is disabled"
    wait(ward, minutes=5)
    assert access(browser) == 401


@sqlite_only
def test_without_word_from_the_provider_a_login_lasts_an_hour_and_local_ones_go_on(ward, provider):
    ok(ward.api.post("/v1/admin/users", json={"name": "local", "role": "viewer", "password": PASSWORD}))
    browser, _ = sign_on(ward, provider)
    for provider.failure in [(503, "down"), (200, ["nonsense"]), (200, {"issuer": "https://other.example"})]:
        wait(ward, minutes=19)
        assert access(browser) == ("observer", ["main"])
        assert ward.client().get("/auth/sso/start").headers["location"] == "/#sso=unavailable"
    wait(ward, minutes=3)
    assert access(browser) == 401
    ok(ward.client().post("/auth/login", json={"name": "local", "password": PASSWORD}))
    ok(ward.client().post("/auth/login", json={"token": ward.token("observer")}))
    provider.failure = None
    wait(ward, minutes=5)
    assert access(browser) == 401

    provider.gives_refresh_tokens = False
    browser, _ = sign_on(ward, provider)
    wait(ward, minutes=59)
    assert access(browser) == ("observer", ["main"])
    wait(ward, minutes=1)
    assert access(browser) == 401


def test_the_providers_users_stay_apart_from_local_ones_and_can_be_revoked(ward, provider):
    provider.user["groups"] = []
    assert (sign_on(ward, provider)[1], users(ward)) == ("/#sso=no_access", {})

    ok(ward.api.post("/v1/admin/users", json={"name": "alex", "role": "viewer", "password": PASSWORD}))
    provider.user["groups"] = ["it"]
    browser, _ = sign_on(ward, provider)
    assert {name: user["role"] for name, user in users(ward).items()} == {
        "alex": "viewer",
        "alex (sso)": "admin",
    }
    url = f"/v1/admin/users/{users(ward)['alex (sso)']['id']}"
    for change in ({"role": "viewer"}, {"password": PASSWORD}):
        assert "at the provider" in refusal(ward.api.patch(url, json=change), 409)
    refusal(ward.client().post("/auth/login", json={"name": "alex (sso)", "password": PASSWORD}), 401)
    assert "last admin" in refusal(ward.api.delete("/v1/admin/tokens/1"), 409)

    ok(ward.api.delete(url))
    assert (access(browser), sign_on(ward, provider)[1]) == (401, "/#sso=no_access")
    ok(ward.api.post(f"{url}/readmit"))
    assert access(sign_on(ward, provider)[0]) == ("admin", ["main"])


def test_a_role_never_spreads_to_the_ward_of_a_lower_one():
    mapping = {name: Access(**given) for name, given in GROUPS.items()}
    assert access_of(["nurses", "doctors"], mapping, ["main", "east"]) == Access(
        role="clinician", wards=["east"]
    )
    assert access_of(["nurses", "doctors"], mapping, ["main"]) == mapping["nurses"]
    assert access_of(["doctors", "Nurses"], mapping, ["main"]) is None


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"oidc_issuer": "http://login.example"}, "OIDC_ISSUER: .*https"),
        ({"public_url": None}, "PUBLIC_URL"),
        ({"oidc_groups": {}}, "OIDC_GROUPS"),
        ({"oidc_groups": {"a": {"role": "nurse"}}}, "OIDC_GROUPS: a.role"),
        ({"oidc_groups": {"a": {"role": "viewer"}}}, "at least one ward"),
        ({"oidc_scopes": "profile"}, "openid"),
    ],
)
def test_a_wrong_setting_is_named(sqlite_url, change, cause):
    settings = Settings(
        database_url=sqlite_url, **SETTINGS | {"oidc_issuer": "https://login.example"} | change
    )
    with pytest.raises(InvalidInput, match=cause):
        check_sign_on_settings(settings)
