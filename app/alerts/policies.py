"""Stored policies. A patient's own comes before the ward's, and the ward's before the default."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any

from sqlalchemy import ColumnElement, bindparam, func, select

from app.alerts.lifecycle import Alert, Kind
from app.alerts.policy import DEFAULT_POLICY, Policy
from app.alerts.tables import alerts, patient_policies
from app.audit import log
from app.db import Transaction
from app.forecasts.forecaster import Forecaster
from app.forecasts.outlook import Outlook
from app.forecasts.recent import basis_of
from app.models.tables import active_model
from app.prepared import Prepared
from app.sessions.store import Session, check_again
from app.sessions.tables import sessions
from app.wards.store import require_ward
from app.wards.tables import wards

_OWN = select(patient_policies.c.policy).filter_by(ward=bindparam("ward"), patient_id=bindparam("patient"))
_WARDS = select(wards.c.policy).filter_by(id=bindparam("ward"))
_OF_WARDS = select(*wards.c["id", "policy"]).where(wards.c.id.in_(bindparam("wards", expanding=True)))
_OF_THEIR_PATIENTS = patient_policies.select().where(
    patient_policies.c.ward.in_(bindparam("wards", expanding=True))
)
_IN_FORCE = select(
    active_model.c.model_id, func.coalesce(_OWN.scalar_subquery(), _WARDS.scalar_subquery()).label("policy")
)
_UNRESOLVED = (alerts.c.session_key == bindparam("session")) & alerts.c.resolved_at.is_(None)
_WITH_ALERTS = Prepared(_IN_FORCE.add_columns(alerts).outerjoin_from(active_model, alerts, _UNRESOLVED))


def parse_policy(stored: object) -> Policy:
    return DEFAULT_POLICY if stored is None else Policy.model_validate(stored)


def joined_in_force() -> tuple[ColumnElement[str], ColumnElement[Any]]:
    """For a query of sessions: the active model's id, and the stored policy."""
    own = select(patient_policies.c.policy).filter_by(ward=sessions.c.ward, patient_id=sessions.c.patient_id)
    shared = select(wards.c.policy).filter_by(id=sessions.c.ward)
    policy = func.coalesce(own.scalar_subquery(), shared.scalar_subquery())
    return select(active_model.c.model_id).scalar_subquery(), policy


def model_and_policy(tx: Transaction, session: Session) -> tuple[str, Policy]:
    """The active model's id and the session's policy."""
    row = tx.execute(_IN_FORCE, {"ward": session.ward, "patient": session.patient_id}).one()
    return row.model_id, parse_policy(row.policy)


def model_policy_and_alerts(tx: Transaction, session: Session) -> tuple[str, Policy, dict[Kind, Alert]]:
    """Also the unresolved alerts. It is one query because every onset needs all three."""
    whose = {"ward": session.ward, "patient_id": session.patient_id, "session_id": session.id}
    parameters = {"ward": session.ward, "patient": session.patient_id, "session": session.key}
    rows = tx.run(_WITH_ALERTS, parameters)
    unresolved = {row.kind: Alert.model_validate(row._asdict() | whose) for row in rows if row.kind}
    return rows[0].model_id, parse_policy(rows[0].policy), unresolved


def outlook_under(
    tx: Transaction,
    forecaster: Forecaster,
    session: Session,
    model_id: str,
    policy: Policy,
    at: int | None = None,
    keep: bool = False,
) -> Outlook:
    """The policy says when a forecast is stale, and which chance is its headline."""
    outlook = forecaster.outlook(tx, session, model_id, policy.stale_after_ms, at, keep=keep)
    outlook.focus, outlook.made_at = policy.focus, tx.now
    if at is None:
        forecaster.recent.keep(tx, outlook, basis_under(session, tx.now, model_id, policy))
    return outlook


def recent_outlook_under(
    tx: Transaction, forecaster: Forecaster, session: Session, model_id: str, policy: Policy
) -> Outlook:
    """To show, and never to judge by: it knows of every entry, but may be a few seconds old."""
    recent = forecaster.recent.find(session, tx.now, basis_under(session, tx.now, model_id, policy))
    return recent or outlook_under(tx, forecaster, session, model_id, policy)


def basis_under(session: Session, now: int, model_id: str, policy: Policy) -> Hashable:
    return basis_of(session, now, model_id, policy.stale_after_ms, policy.focus)


def ward_policy(tx: Transaction, ward: str) -> Policy:
    return parse_policy(tx.scalar(_WARDS, {"ward": ward}))


def overrides(tx: Transaction, ward: str) -> dict[str, Policy]:
    rows = tx.execute(patient_policies.select().filter_by(ward=ward).order_by(patient_policies.c.patient_id))
    return {row.patient_id: parse_policy(row.policy) for row in rows}


def policies_in_force(
    tx: Transaction, ward_ids: Sequence[str], instead_of_wards: Policy | None = None
) -> Callable[[str, str], Policy]:
    """The policy for each ward and patient. A patient's own outranks `instead_of_wards` too."""
    shared = {row.id: parse_policy(row.policy) for row in tx.execute(_OF_WARDS, {"wards": ward_ids})}
    rows = tx.execute(_OF_THEIR_PATIENTS, {"wards": ward_ids})
    own = {(row.ward, row.patient_id): parse_policy(row.policy) for row in rows}
    return lambda ward, patient_id: own.get((ward, patient_id), instead_of_wards or shared[ward])


def ward_policies(tx: Transaction, ward: str) -> Callable[[str], Policy]:
    """The policy in force for each patient of one ward."""
    require_ward(tx, ward)
    return partial(policies_in_force(tx, [ward]), ward)


def set_ward_policy(tx: Transaction, actor: log.Actor, ward: str, policy: Policy) -> None:
    detail = {"before": ward_policy(tx, ward).model_dump(), "after": policy.model_dump()}
    tx.execute(wards.update().filter_by(id=ward).values(policy=detail["after"]))
    check_again(tx, sessions.c.ward == ward)
    log.record(tx, actor, "policy.changed", ward=ward, detail=detail)


def set_override(
    tx: Transaction, actor: log.Actor, ward: str, patient_id: str, policy: Policy | None
) -> None:
    """None returns the patient to the ward's policy."""
    before = overrides(tx, ward).get(patient_id)
    after = policy.model_dump() if policy else None
    if after is None:
        tx.execute(patient_policies.delete().filter_by(ward=ward, patient_id=patient_id))
    else:
        insert = tx.upsert(patient_policies).values(ward=ward, patient_id=patient_id, policy=after)
        tx.execute(
            insert.on_conflict_do_update(index_elements=["ward", "patient_id"], set_={"policy": after})
        )
    check_again(tx, sessions.c.ward == ward, sessions.c.patient_id == patient_id)
    detail = {"before": before.model_dump() if before else None, "after": after}
    log.record(tx, actor, "policy.override_changed", ward=ward, patient_id=patient_id, detail=detail)


def move_override(
    tx: Transaction, actor: log.Actor, source: tuple[str, str], target: tuple[str, str]
) -> None:
    """Each is a ward and a patient. A policy that was set for the target already is kept."""
    own = overrides(tx, source[0]).get(source[1])
    if own is not None and target[1] not in overrides(tx, target[0]):
        set_override(tx, actor, *source, None)
        set_override(tx, actor, *target, own)
