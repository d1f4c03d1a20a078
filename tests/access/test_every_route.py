"""Walks the OpenAPI document, so that a new route cannot be left open by mistake."""

import re

from tests.delivery.services import phone_keys
from tests.support.ward import ok

ROLES = ["viewer", "responder", "observer", "clinician", "admin"]
PUBLIC = {
    "/healthz",
    "/readyz",
    "/metrics",
    "/auth/status",
    "/auth/login",
    "/auth/setup",
    "/auth/pair",
    "/auth/push/ack",
    "/auth/sso/start",
    "/auth/sso/callback",
}
# The first pattern that matches gives the lowest role that may call.
LOWEST_ROLE = [
    (r"\w+ /v1/admin/", "admin"),
    (r"\w+ /v1/(export|reports)|.*/(snooze|preview|suggestions|merge)$|(PUT|DELETE) .*/policy$", "clinician"),
    (r".*/fits|.*/policy/check$", "clinician"),
    (r"GET |POST /(auth/logout|v1/me/password|.*/listening|.*/_search)$", "viewer"),
    (r"(PUT|POST|DELETE) /v1/vocabulary", "clinician"),
    (r".*/(ack|resolve|context)$|.*/duties|DELETE .*/context/", "responder"),
    (r"\w+ /v1/(sessions|patients)", "observer"),
]
RULE = {"level": "high", "measure": "p_onset", "horizon_min": 5, "raise_at": 0.9, "clear_at": 0.5}
# Valid, so that nothing but the ward can be the reason for a refusal.
BODIES = {
    "/sessions$": {"patient_id": "other", "ward": "main"},
    "/onsets$": {"id": "new", "behavior": "ED"},
    "/help$": {"id": "call"},
    "/listening$": {"id": "tab", "can_sound": True},
    r"/sessions/\{id\}$": {"patient_id": "patient-of-main"},
    r"^/v1/patients/\{patient_id\}$": {"ward": "main"},
    "/duties$": {"subscription": {"endpoint": "https://push.ward.test/a", "keys": phone_keys()[0]}},
    "/merge$": {"into": "renamed"},
    "/context$": {"id": "new", "name": "break"},
    "/context/batch$": {"entries": []},
    "/buttons$": {"names": []},
    "/batch$": {"onsets": []},
    "/snooze$": {"minutes": 5},
    "/policy$": {"rules": [RULE]},
    "/preview$": {"policy": {"rules": [RULE]}},
    "/reports$": {"ward": "main"},
}
PATIENT = "patient-of-main"


def operations(ward):
    paths = ok(ward.api.get("/openapi.json"))["paths"]
    found = [
        (method.upper(), path, paths[path][method])
        for path in paths.keys() - PUBLIC
        for method in paths[path]
    ]
    assert len(found) > 40
    return found


def lowest_role(method, path):
    return next(role for pattern, role in LOWEST_ROLE if re.match(pattern, f"{method} {path}"))


def caller_of_main_things(ward):
    alert = ward.record(PATIENT, id="tap")["alert"]

    def call(client, method, path, **options):
        values = {"ward": "main", "patient_id": PATIENT, "onset": "tap"}
        values["id"] = alert["id"] if "/alerts/" in path else alert["session_id"]
        url = re.sub(r"\{(\w+)\}", lambda match: values.get(match[1], "1"), path)
        body = next((body for pattern, body in BODIES.items() if re.search(pattern, path)), {})
        return client.request(method, url, json=None if method in ("GET", "DELETE") else body, **options)

    return call


def test_no_route_answers_without_a_credential(ward):
    call = caller_of_main_things(ward)
    for client in (ward.client(), ward.client("wc_wrong")):
        for method, path, _ in operations(ward):
            assert call(client, method, path).status_code == 401, (method, path)


def test_each_route_refuses_too_low_a_role_and_admits_its_own(ward):
    call = caller_of_main_things(ward)
    clients = [ward.client(ward.token(role)) for role in ROLES]
    for method, path, _ in operations(ward):
        lowest = ROLES.index(lowest_role(method, path))
        for client in clients[:lowest]:
            assert call(client, method, path).status_code == 403, (method, path)
        assert call(clients[lowest], method, path).status_code not in (401, 403, 500), (method, path)


def test_no_route_shows_or_changes_another_wards_things(ward):
    call = caller_of_main_things(ward)
    outsider = ward.client(ward.token("clinician", ["east"]))
    record = ok(ward.api.get("/v1/admin/audit", params={"ward": "main"}))
    for method, path, operation in operations(ward):
        answer = call(outsider, method, path)
        assert PATIENT not in answer.text, (method, path)
        names_a_wards_thing = "{" in path and not path.startswith("/v1/vocabulary")
        if names_a_wards_thing or (method == "POST" and path in ("/v1/sessions", "/v1/reports")):
            assert answer.status_code in (403, 404), (method, path)
        elif "ward" in {parameter["name"] for parameter in operation.get("parameters", [])}:
            assert call(outsider, method, path, params={"ward": "main"}).status_code == 403, (method, path)
    assert ok(ward.api.get("/v1/admin/audit", params={"ward": "main"})) == record
