import pytest
from sqlalchemy.exc import DBAPIError

from app.audit.tables import audit_log
from tests.support.ward import ok


def test_the_log_says_who_did_what(ward):
    before = ok(ward.api.get("/v1/admin/audit"))["items"][0]["id"]
    lead = ward.client(ward.token("clinician", name="ward lead"))
    alert = ward.record(id="a")["alert"]
    ok(lead.patch(f"{ward.path()}/onsets/a", json={"behavior": "ED"}))
    ok(lead.post(f"/v1/alerts/{alert['id']}/ack"))
    ok(lead.post(f"/v1/alerts/{alert['id']}/snooze", json={"minutes": 1}))
    ok(lead.delete(f"{ward.path()}/onsets/a"))
    ok(lead.put("/v1/wards/main/policy", json={"rules": []}))
    ok(ward.api.post("/v1/admin/models/published/activate"))
    ward.end()

    entries = ok(ward.api.get("/v1/admin/audit"))["items"][::-1]
    assert [(entry["actor"], entry["action"]) for entry in entries if entry["id"] > before] == [
        ("test", "token.created"),
        ("admin", "session.started"),
        ("admin", "patient.admitted"),
        ("admin", "episode.recorded"),
        ("ward lead", "episode.corrected"),
        ("ward lead", "alert.acknowledged"),
        ("ward lead", "alert.snoozed"),
        ("ward lead", "episode.retracted"),
        ("ward lead", "policy.changed"),
        ("admin", "model.activated"),
        ("admin", "session.ended"),
    ]


def test_the_database_itself_refuses_to_rewrite_the_log(ward):
    blanked = audit_log.update().values(patient_id=None, subject=None, detail=None)
    for statement in (audit_log.delete(), audit_log.update().values(subject="x"), blanked.values(actor="x")):
        with pytest.raises(DBAPIError, match="append-only"), ward.db.write() as tx:
            tx.execute(statement)
