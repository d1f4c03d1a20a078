"""A short, simulated life of a unit that leaves rows in every table. Only the release runs this."""

import numpy as np

from app.access import accounts
from app.access.guards import COOKIE
from app.models import registry
from app.sessions import store
from app.sessions.history import load_cohort
from app.worker import Worker
from inference.fitting.fit import fit
from inference.fitting.settings import SamplerSettings
from tests.support.cohorts import TRUTH, bursty_onsets
from tests.support.waiting import wait_for
from tests.support.ward import TESTER, ok

PASSWORD = "correct horse battery"
_HEADER = "patient_id,session_id,session_start,duration_s,behavior,onset_s,offset_s\n"


def fill(ward, receiver):
    """Returns the secrets that the unit's people and devices hold."""
    secrets = _add_accounts(ward)
    _import_past(ward)
    _fit_personal(ward)
    secrets["webhook"] = ok(
        ward.api.post("/v1/admin/webhooks", json={"ward": "main", "url": receiver.url, "name": "pager"})
    )["secret"]
    _observe(ward, receiver)
    ok(ward.api.put("/v1/admin/refresh-schedule", json={"enabled": True, "timezone": "Europe/Oslo"}))
    ok(ward.api.post("/v1/reports", json={"ward": "main"}))
    Worker(ward.db, ward.settings)._show_life()
    return secrets


def _add_accounts(ward):
    ward.token("viewer", ["east"], "old display")
    ok(ward.api.delete("/v1/admin/tokens/2"))
    nurse = {"name": "åse", "role": "clinician", "wards": ["east", "main"], "password": PASSWORD}
    ok(ward.api.post("/v1/admin/users", json=nurse))
    for _ in range(5):
        ward.client().post("/auth/login", json={"name": "guesser", "password": "wrong"})
    tablet = ward.client()
    ok(tablet.post("/auth/login", json={"token": ward.token("observer", name="day room tablet")}))
    with ward.db.write() as tx:  # a set-up code is only ever issued while there is no admin
        admin = accounts.get_account(tx, "token", 1)
        demoted = accounts.change_access(tx, TESTER, admin, "clinician", None)
        accounts.issue_setup_code(tx)
        accounts.change_access(tx, TESTER, demoted, "admin", None)
    return {"admin": ward.admin_token, "tablet": tablet.cookies[COOKIE]}


def _import_past(ward):
    """Dated sessions are days apart, so that none continues another."""
    rng, rows = np.random.default_rng(4), []
    for patient, day in ((patient, day) for patient in ("P01", "P02", "Ü 03") for day in (1, 3, 5)):
        start = "" if day == 5 or patient == "P02" else f"2026-02-0{day}T09:00:00Z"
        onsets = [60 * minute for minute in bursty_onsets(rng, 30, **TRUTH | {"mu": 0.1, "alpha": 0.6})]
        cells = [f"{rng.choice(['SIB', 'ED', 'ATO'])},{at:.2f},{at + 1:.2f}" for at in onsets] or [",,"]
        rows += [f"{patient},s{day},{start},1800,{episode}\n" for episode in cells]
    corrected = [
        "P01,s1,2026-02-01T09:00:00Z,1500,SIB,12.5,14\n",
        "P01,s1,2026-02-01T09:00:00Z,1500,ED,40,\n",
    ]
    for lines, form in ((rows, {}), (corrected, {"replace": "true"})):
        files = {"files": ("past.csv", (_HEADER + "".join(lines)).encode())}
        ok(ward.api.post("/v1/admin/imports", files=files, data=form), 201)


def _fit_personal(ward):
    """With very few draws, to keep the dumps small."""
    settings = SamplerSettings(chains=1, warmup=100, draws=16, persistent=False)
    posterior = fit(load_cohort(ward.db), "personal", seed=0, settings=settings).posterior
    with ward.db.write() as tx:
        keys = [session.key for session in store.find(tx)]
        failed = registry.Candidate("exp2", "fitted", None, error="the fit did not converge")
        registry.store_model(tx, TESTER, failed, "failed")
        fitted = registry.Candidate("personal", "fitted", posterior, seed=0, fitted_sessions=keys)
        registry.activate(tx, TESTER, registry.store_model(tx, TESTER, fitted, "personal"))


def _observe(ward, receiver):
    def deliveries():
        return ok(ward.api.get("/v1/admin/webhooks/1/deliveries"))["items"]

    def settled(step):
        step()
        wait_for(lambda: all(one["state"] != "pending" or one["last_error"] for one in deliveries()))

    ward.set_policy(unobserved_after_s=600)
    own = ok(ward.api.get("/v1/wards/main/policy")) | {"unobserved_after_s": 900}
    ok(ward.api.put("/v1/wards/main/patients/P02/policy", json=own))
    ward.start("P02", minutes_ago=20)
    settled(lambda: ward.record_burst("P02"))
    settled(lambda: ok(ward.api.post(f"/v1/alerts/{ward.alerts()[0]['id']}/ack")))
    settled(lambda: ward.end("P02"))
    ward.clock.now += 86_400_000

    ward.start("E01", ward="east")
    ward.record("E01", seconds_ago=900, behavior="ED", ongoing=True)
    ward.start("T01", minutes_ago=5)
    ward.start("P01")
    ward.record(seconds_ago=1500, id="corrected")
    ward.record(seconds_ago=1400, id="retracted")
    ok(ward.api.patch(f"{ward.path()}/onsets/corrected", json={"behavior": "ATO"}))
    ok(ward.api.delete(f"{ward.path()}/onsets/retracted"))
    receiver.status = 503
    settled(ward.record_burst)
    assert {one["state"] for one in deliveries()} >= {"pending", "delivered"}


def questions(ward):
    """First what is stored, and then what the stored rows must still bring about."""
    sessions = [f"/v1/sessions/{one['id']}" for one in ok(ward.api.get("/v1/sessions"))["items"]]
    live, alerts = ward.path(), [f"/v1/alerts/{alert['id']}" for alert in ward.alerts()]
    admin = "tokens users models jobs imports webhooks webhooks/1/deliveries refresh-schedule audit"
    urls = [
        *(f"/v1/{name}" for name in "me model wards sessions alerts reports export".split()),  # noqa: SIM905
        *(f"/v1/admin/{name}" for name in admin.split()),
        *(f"/v1/wards/main/{name}" for name in ("board", "patients", "policy", "policy/overrides")),
        *(f"{session}/onsets?include_retracted=true" for session in sessions),
        *(f"{session}/forecast?horizon=5" for session in sessions),
        *(f"{alert}/events" for alert in alerts),
        f"{live}/timeline?points=5",
        "/v1/fhir/RiskAssessment?patient=P01",
        "/v1/fhir/Observation?patient=P01&_count=2",
    ]
    return [
        *(["GET", url] for url in urls),
        ["POST", "/auth/login", {"name": "guesser", "password": "wrong"}],
        ["POST", f"{live}/onsets", {"id": "corrected", "behavior": "SIB", "at": ward.time(-1500)}],
        ["POST", f"{live}/onsets", {"id": "retracted", "behavior": "SIB", "at": ward.time(-1400)}],
        ["POST", f"{live}/onsets", {"id": "new", "behavior": "SIB", "at": ward.time(-600)}],
        ["POST", "/v1/admin/imports/2/undo"],
        ["GET", "/v1/export?patient_id=P01"],
    ]
