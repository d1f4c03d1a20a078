"""FHIR R4 resources as plain JSON. Patients and sessions are referred to by identifier."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import Row

from app import __version__
from app.clock import MINUTE, SECOND, rfc3339
from app.forecasts.schemas import ForecastOut
from app.sessions.store import Session
from inference.online.engine import HorizonForecast

Resource = dict[str, Any]

PATIENT_SYSTEM = "urn:wardcast:patient"
SESSION_SYSTEM = "urn:wardcast:session"
_BEHAVIORS = {
    "SIB": "Self-injurious behaviour",
    "ED": "Emotion dysregulation",
    "ATO": "Aggression towards others",
    "OTHER": "Other recorded behaviour",
}
_SEARCH_PARAMETERS = {
    "_id": ("token", "The resource's id."),
    "patient": ("reference", "The patient's id in Wardcast. It also takes :identifier."),
    "subject": ("reference", "The same as patient."),
    "encounter": ("reference", "The session's id in Wardcast."),
    "ward": ("token", "A ward's id."),
}


def _concept(kind: str, code: str, display: str) -> Resource:
    return {"coding": [{"system": f"urn:wardcast:{kind}", "code": code, "display": display}], "text": display}


def _about(patient_id: str, session_id: str) -> Resource:
    return {
        "subject": {"type": "Patient", "identifier": {"system": PATIENT_SYSTEM, "value": patient_id}},
        "encounter": {"type": "Encounter", "identifier": {"system": SESSION_SYSTEM, "value": session_id}},
    }


def risk_assessment(session: Session, forecast: ForecastOut) -> Resource:
    """A stale forecast has no numbers, since a client that ignores notes would show them as live."""
    model = forecast.model
    resource = {
        "resourceType": "RiskAssessment",
        "id": str(session.key),
        "status": "registered" if forecast.stale else "final",
        "method": _concept("model", model.id, f"Wardcast {model.family} model ({model.source})"),
        **_about(session.patient_id, session.id),
        "note": [{"text": note} for note in _notes(session, forecast)],
    }
    if session.start_known:
        resource["occurrenceDateTime"] = rfc3339(forecast.at)
    if not forecast.stale:
        resource["prediction"] = [_prediction(forecast.at, horizon) for horizon in forecast.horizons]
    return resource


def _notes(session: Session, forecast: ForecastOut) -> list[str]:
    notes = {
        "The session has ended, so there is no forecast.": not session.is_open,
        "Nobody is known to be observing, so there is no forecast.": session.is_open and forecast.stale,
        "An episode is in progress, which the model cannot see.": forecast.in_episode,
        "The model is the published one, and was not fitted to this unit.": forecast.model.source
        == "published",
        "Not clinically validated. It cannot foretell the first onset of a burst.": True,
    }
    return [note for note, applies in notes.items() if applies]


def _prediction(at: int, horizon: HorizonForecast) -> Resource:
    chance, count = horizon.p_onset, horizon.count
    return {
        "outcome": _concept("outcome", "onset", "At least one onset of a recorded behaviour"),
        # FHIR's probability is a percentage, and without a period it would mean a lifetime's risk.
        "probabilityDecimal": round(100 * chance.median, 4),
        "whenPeriod": {"start": rfc3339(at), "end": rfc3339(at + round(horizon.horizon_min * MINUTE))},
        "rationale": (
            f"Posterior median, with a 90% interval of {chance.q05:.1%} to {chance.q95:.1%}. "
            f"Onsets: median {count.median}, 90% interval {count.q05} to {count.q95}."
        ),
    }


def observation(row: Row[*tuple[Any, ...]]) -> Resource:
    """`row` is an episode with its session's `patient_id`, `session_id`, `started_at` and `start_known`."""
    status = "entered-in-error" if row.retracted_at is not None else "preliminary" if row.ongoing else "final"
    times = {"onset": row.at} | ({} if row.ended_at is None else {"offset": row.ended_at})
    return {
        "resourceType": "Observation",
        "id": f"{row.session_key}-{row.key}",
        "status": status,
        "code": _concept("observation", "episode", "Behaviour episode"),
        **_about(row.patient_id, row.session_id),
        **(_effective(row) if row.start_known else {}),
        "valueCodeableConcept": _concept("behavior", row.behavior, _BEHAVIORS[row.behavior]),
        "component": [_seconds_in(name, at - row.started_at) for name, at in times.items()],
    }


def _effective(row: Row[*tuple[Any, ...]]) -> Resource:
    if row.ended_at is not None:
        return {"effectivePeriod": {"start": rfc3339(row.at), "end": rfc3339(row.ended_at)}}
    # A period without an end says that it is still going on.
    return (
        {"effectivePeriod": {"start": rfc3339(row.at)}}
        if row.ongoing
        else {"effectiveDateTime": rfc3339(row.at)}
    )


def _seconds_in(name: str, ms: int) -> Resource:
    return {
        "code": _concept("observation", f"{name}_s", f"Seconds from the session's start to the {name}"),
        "valueQuantity": {
            "value": ms / SECOND,
            "unit": "s",
            "system": "http://unitsofmeasure.org",
            "code": "s",
        },
    }


def bundle(base_url: str, found: list[Resource], links: Mapping[str, str], now: int) -> Resource:
    entries = [
        {
            "fullUrl": f"{base_url}/{it['resourceType']}/{it['id']}",
            "resource": it,
            "search": {"mode": "match"},
        }
        for it in found
    ]
    return {
        "resourceType": "Bundle",
        "type": "searchset",
        "timestamp": rfc3339(now),
        "link": [{"relation": relation, "url": url} for relation, url in links.items()],
        # FHIR's JSON has no empty lists.
        **({"entry": entries} if entries else {}),
    }


def capability_statement(base_url: str, now: int) -> Resource:
    by_date = {"date": ("date", "The episode's start: a UTC year, month or day, or a time with its offset.")}
    return {
        "resourceType": "CapabilityStatement",
        "status": "active",
        "date": rfc3339(now),
        "kind": "instance",
        "software": {"name": "Wardcast", "version": __version__},
        "implementation": {"description": "Forecasts and episodes, read-only", "url": base_url},
        "fhirVersion": "4.0.1",
        "format": ["application/fhir+json"],
        "rest": [
            {
                "mode": "server",
                "security": {"description": "A Wardcast bearer token. It sees only its own wards."},
                "resource": [
                    _capability("RiskAssessment", _SEARCH_PARAMETERS),
                    _capability("Observation", _SEARCH_PARAMETERS | by_date),
                ],
            }
        ],
    }


def _capability(resource_type: str, parameters: Mapping[str, tuple[str, str]]) -> Resource:
    return {
        "type": resource_type,
        "interaction": [{"code": "read"}, {"code": "search-type"}],
        "searchParam": [
            {"name": name, "type": kind, "documentation": meaning}
            for name, (kind, meaning) in parameters.items()
        ],
    }


def operation_outcome(status: int, detail: str) -> Resource:
    code = {401: "login", 403: "forbidden", 404: "not-found", 405: "not-supported", 406: "not-supported"}.get(
        status, "invalid"
    )
    return {
        "resourceType": "OperationOutcome",
        "issue": [{"severity": "error", "code": code, "diagnostics": detail}],
    }
