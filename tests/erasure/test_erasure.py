from pathlib import Path

import numpy as np

from app.alerts.policies import set_override
from app.alerts.policy import Policy
from app.forecasts.tables import checkpoints
from app.models.registry import load_posterior
from app.schema import complete_metadata
from app.sessions.history import load_cohort
from inference.posterior import Posterior
from tests.inference.cohorts import example
from tests.support.files import HEADER, exported, store, upload
from tests.support.ward import TESTER, ok, refusal

PATIENT = "to-be-forgotten"


def erase(client, patient=PATIENT, **body):
    return client.post("/v1/admin/patients/erase", json={"patient_id": patient, "confirm": patient} | body)


def everything_stored(ward):
    with ward.db.read() as tx:
        tables = complete_metadata().sorted_tables
        return repr([tuple(row) for table in tables for row in tx.execute(table.select())])


def test_nothing_that_names_the_patient_is_left(ward, tmp_path):
    ward.record_burst("P01")
    alert, session_id = ward.record_burst(PATIENT), ward.observed[PATIENT]
    ok(ward.api.post(f"/v1/alerts/{alert['id']}/ack"))
    policy = ok(ward.api.get("/v1/wards/main/policy"))
    with ward.db.write() as tx:
        set_override(tx, TESTER, "main", PATIENT, Policy.model_validate(policy))
    assert "open session" in refusal(erase(ward.api), 409)
    ward.end(PATIENT)
    ward.end("P01")
    ok(upload(ward.api, f"{HEADER}{PATIENT},old,,60,SIB,1,\nP01,old,,60,,,\n", name="Ann Smith.csv"))
    store(ward.db, tmp_path, f"{HEADER}{PATIENT},old,,60,SIB,2,\n", replace=True)
    exported(ward.db, tmp_path, patient_id=PATIENT)
    others, events = exported(ward.db, tmp_path, patient_id="P01").read_text(), ward.events()
    traces = (PATIENT, session_id, "Ann Smith")
    assert all(trace in everything_stored(ward) for trace in traces)

    erased = ok(erase(ward.api, reason="request 17"))

    assert (erased["sessions"], erased["episodes"], erased["policies"]) == (2, 8, 1)
    assert [trace for trace in traces if trace in everything_stored(ward)] == []
    if not ward.db.is_postgres:
        files = Path(ward.db.url.database).parent.glob("ward.db*")
        assert not any(PATIENT.encode() in file.read_bytes() for file in files)
    assert exported(ward.db, tmp_path).read_text() == others
    assert [(event["seq"], event["type"]) for event in ward.events()] == [
        (e["seq"], e["type"]) for e in events
    ]
    assert ward.events()[0] == events[0]
    entry = ok(ward.api.get("/v1/admin/audit", params={"action": "patient.erased"}))["items"][0]
    assert (entry["actor"], entry["detail"]["reason"]) == ("admin", "request 17")
    assert ward.record_burst(PATIENT)["level"] == "high"
    assert [event["seq"] for event in ward.events()] == list(range(1, len(ward.events()) + 1))


def test_erasing_needs_an_admin_a_confirmation_and_a_known_patient(ward, wardcast, tmp_path):
    store(ward.db, tmp_path, f"{HEADER}{PATIENT},a,,60,,,\n")
    refusal(erase(ward.client(ward.token("clinician"))), 403)
    refusal(erase(ward.api, confirm="P01"), 422)
    refusal(erase(ward.api, "nobody"), 404)
    assert "--yes" in wardcast.error("erase", PATIENT)
    assert wardcast.json("erase", PATIENT, "--yes")["sessions"] == 1


def test_patients_own_parameters_leave_a_personal_model(ward, tmp_path):
    store(ward.db, tmp_path, f"{HEADER}{PATIENT},a,,60,,,\nP01,a,,61,,,\n")
    session_ids = {session.patient_id: session.session_id for session in load_cohort(ward.db)}
    own = {"patient_mu": np.array([[0.5, 0.01]]), "patient_alpha": np.array([[0.9, 0.2]])}
    labels = {"patient": (PATIENT, "P01"), "session": tuple(session_ids.values())}
    model_id = ward.use_posterior(Posterior("personal", {**example("personal").draws, **own}, labels=labels))

    assert ok(erase(ward.api))["models"] == 1
    with ward.db.read() as tx:
        left = load_posterior(tx, model_id)
    assert left.labels == {"patient": ("P01",), "session": (session_ids["P01"],)}
    assert left.draws["patient_mu"].tolist() == [[0.01]]
    assert PATIENT not in everything_stored(ward)

    ok(erase(ward.api, "P01"))
    ward.restart()
    assert ward.forecast("P01")["model"]["id"] == model_id


def test_erasure_follows_former_ids_moved_sessions_and_everything_of_the_stay(ward):
    ward.use_posterior(example("personal", draws=20))
    ok(ward.api.put("/v1/patients/mistyped", json={"ward": "main", "room": "Blue room", "plan": "Sing."}))
    ward.record("mistyped", note="Bit a hand")
    ok(ward.api.post("/v1/patients/mistyped/merge", json={"into": PATIENT}))
    ward.end("mistyped")
    ward.record_burst("other")
    moved = ward.path("other")
    ok(ward.api.patch(moved, json={"patient_id": PATIENT}))
    call = ok(ward.api.post(f"{moved}/help", json={"id": "help-1"}))["alert"]
    ward.end("other")
    ward.start(PATIENT, minutes_ago=0)
    ward.record(PATIENT)
    ward.end(PATIENT)
    assert "still up" in refusal(erase(ward.api), 409)
    ok(ward.api.post(f"/v1/alerts/{call['id']}/resolve"))

    traces = (PATIENT, "mistyped", "Blue room", "Sing.", "Bit a hand", "help-1", moved.rpartition("/")[2])
    assert all(trace in everything_stored(ward) for trace in traces)
    ok(erase(ward.api))
    assert [trace for trace in traces if trace in everything_stored(ward)] == []
    with ward.db.read() as tx:
        assert tx.execute(checkpoints.select()).all() == []
