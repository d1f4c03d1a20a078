"""What must be true after a run with kills. Each check returns its figures."""

import re
from collections import Counter

from sqlalchemy import select

from app.alerts.tables import help_calls
from app.audit.tables import audit_log
from app.delivery.tables import deliveries
from app.jobs.queue import get_job
from app.models.tables import models
from app.sessions.tables import episodes, sessions
from tests.faults.clients import unresolved_after

_CALLS = ("Call for help", "High risk", "Patient not observed")


def check_entries(tx, tablets):
    """Exactly what was acknowledged is stored, and is in the audit log once."""

    def of_tablets(name):
        return sorted(entry for tablet in tablets for entry in getattr(tablet, name))

    def stored(query):
        return sorted(map(tuple, tx.execute(query)))

    def audited(action, about, *path):
        return stored(
            select(audit_log.c[about], audit_log.c.detail[path].as_string()).filter_by(action=action)
        )

    live = select(sessions.c.id, *episodes.c["id", "behavior", "at"]).join_from(episodes, sessions)
    entries = {name: of_tablets(name) for name in ("acknowledged", "handovers", "transfers", "calls")}
    assert all(entries.values())
    assert stored(live.where(sessions.c.import_id.is_(None))) == entries["acknowledged"]
    assert audited("episode.recorded", "subject", "episode", "id") == [e[:2] for e in entries["acknowledged"]]
    assert audited("session.handed_over", "subject", "after") == entries["handovers"]
    assert audited("patient.transferred", "patient_id", "after") == entries["transfers"]
    assert stored(select(sessions.c.id, help_calls.c.id).join_from(help_calls, sessions)) == entries["calls"]
    assert len(audited("help.called", "subject", "alert_id")) == len(entries["calls"])
    names = ("episodes", "handovers", "transfers", "calls for help")
    return {f"{name} acknowledged": len(found) for name, found in zip(names, entries.values(), strict=True)}


def check_events(logged, run):
    """Each subscriber has its ward's whole log, and only the unanswered calls for help still stand."""
    for subscriber in run.subscribers:
        whole = logged[subscriber.ward]
        assert [event["seq"] for event in subscriber.events] == list(range(1, len(whole) + 1))
        assert subscriber.events == whole
    alerts = {event["alert"]["id"]: event["alert"] for events in logged.values() for event in events}
    standing = [alerts[id] for events in logged.values() for id in unresolved_after(events)]
    assert sorted((a["kind"], a["patient_id"], a["ward"]) for a in standing) == sorted(
        ("help", *place) for place in _left_calling(run)
    )
    help_alerts = sum(alert["kind"] == "help" for alert in alerts.values())
    assert help_alerts == sum(tablet.help_alerts for tablet in run.tablets)
    return {"alert events": sum(map(len, logged.values())), "calls for help left unanswered": len(standing)}


def check_webhook(tx, run, logged):
    """Each event arrived, unless it called for attention and was answered first."""
    sent, requests = _sent_to(tx, run.receiver), run.receiver.requests
    assert sorted(row.seq for row in sent) == [event["seq"] for event in logged]
    arrived = Counter(request.headers["webhook-id"] for request in requests)
    assert arrived.keys() <= {row.id for row in sent}
    for row in sent:
        assert (row.state == "delivered") <= arrived[row.id] <= row.attempts, row
    return _states("webhook", sent) | {"webhook messages that arrived again": len(requests) - len(arrived)}


def check_channels(tx, run, logged):
    """A channel's message has no id, so arrivals are counted by the patient named and by what they ask.

    A message may arrive again only for another attempt, which follows one whose outcome was never stored.
    """
    everything, again, heard = [], 0, set()
    for ward, channel in run.channels.items():
        sent, alert_of = _sent_to(tx, channel), {event["seq"]: event["alert"] for event in logged[ward]}
        assert len({row.seq for row in sent}) == len(sent), "one event made two messages"
        high = {alert["id"] for alert in alert_of.values() if alert["level"] == "high"}
        assert {row.alert_id for row in sent if row.calls_for_attention} == high
        titles = [request.json["title"] for request in channel.requests]
        told = [re.fullmatch(r"(.*?): .*patient (\S+)", title).groups() for title in titles]
        arrived = Counter((patient, what in _CALLS) for what, patient in told)
        delivered, tried, attempts = Counter(), Counter(), Counter()
        for row in sent:
            about = (alert_of[row.seq]["patient_id"], row.calls_for_attention)
            delivered[about] += row.state == "delivered"
            tried[about] += row.attempts > 0
            attempts[about] += row.attempts
        assert delivered <= arrived <= attempts, (delivered - arrived, arrived - attempts)
        heard |= {(patient, ward) for what, patient in told if what == "Call for help"}
        again += (arrived - tried).total()
        everything += sent
    assert set(_left_calling(run)) <= heard
    retries = sum(max(row.attempts - 1, 0) for row in everything)
    return _states("channel", everything) | {
        "channel attempts made again": retries,
        "channel messages that arrived again, at least": again,
    }


def check_job(tx, run):
    job = get_job(tx, run.job_id)
    fitted = tx.execute(select(models.c.id).filter_by(source="fitted")).scalars().all()
    assert (job.state, job.activated, [job.model_id]) == ("succeeded", True, fitted), (job, fitted)
    assert job.attempts >= 2
    return {"job attempts": job.attempts}


def _left_calling(run):
    return [place for tablet in run.tablets for place in tablet.left_calling.items()]


def _sent_to(tx, receiver):
    sent = tx.execute(deliveries.select().filter_by(webhook_id=receiver.id)).all()
    for row in sent:
        assert row.state == "delivered" or (row.state == "cancelled" and row.calls_for_attention), row
    return sent


def _states(kind, sent):
    return {f"{kind} messages {state}": count for state, count in Counter(row.state for row in sent).items()}
