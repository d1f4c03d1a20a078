"""Writes a patient's past through the API."""

from datetime import datetime, timedelta

from tests.support.ward import ok


def later(time, **delta):
    return (datetime.fromisoformat(time) + timedelta(**delta)).isoformat()


def observe(ward, start, hours, *episodes, patient="P01", client=None, **session):
    """An ended session. Each episode is its minute, or that and further fields."""
    api = client or ward.api
    body = {"patient_id": patient, "ward": "main", "started_at": start, "ended_at": later(start, hours=hours)}
    session_id = ok(api.post("/v1/sessions", json=body | session), 201)["id"]
    onsets = []
    for episode in episodes:
        minute, fields = episode if isinstance(episode, tuple) else (episode, {})
        onsets.append(ward.episode(at=later(start, minutes=minute), **fields))
    results = ok(api.post(f"/v1/sessions/{session_id}/onsets/batch", json={"onsets": onsets}))["results"]
    assert all(result["status"] == 201 for result in results), results
    return session_id


def summary(ward, first=None, last=None, patient="P01", **query):
    days = {name: day for name, day in (("from", first), ("to", last)) if day}
    return ok(ward.api.get(f"/v1/patients/{patient}/summary", params=days | query))


def pluck(rows, *fields):
    return [tuple(row[field] for field in fields) for row in rows]
