"""Deadlines are passed in batches."""

import pytest

from app.alerts import deadlines


def storm(ward, patients=10):
    ward.token("viewer", ["east"])
    for number in range(patients):
        ward.start(f"P{number}", ward=("main", "east")[number % 2])
        ward.record_burst(f"P{number}")


def escalated(ward):
    events = ward.events("main") + ward.events("east")
    return sorted(event["alert"]["patient_id"] for event in events if event["type"] == "alert.escalated")


def test_alerts_that_fall_due_together_each_escalate_once_on_two_replicas(ward):
    ward.set_policy(escalate_after_s=120)
    storm(ward)
    ward.add_replica()
    ward.advance(seconds=119)
    assert escalated(ward) == []
    ward.advance(seconds=1)
    assert escalated(ward) == sorted(ward.observed)


def test_a_faulty_session_holds_up_none_of_its_batch(ward, monkeypatch):
    def check_due(tx, services, session, check=deadlines.check_due):
        check(tx, services, session)
        if session.patient_id == "P2":
            raise RuntimeError

    storm(ward, 6)
    ward.services.loops["deadlines"].stop()
    monkeypatch.setattr(deadlines, "check_due", check_due)
    ward.clock.now += 120_000
    with pytest.raises(ExceptionGroup):
        deadlines.pass_deadlines(ward.services)
    risk = [alert for alert in ward.alerts(kind="risk") if alert["escalated_at"]]
    assert sorted(alert["patient_id"] for alert in risk) == escalated(ward) == ["P0", "P1", "P3", "P4", "P5"]
