from typing import Annotated

from fastapi import APIRouter, Path
from pydantic import BaseModel

from app.access.caller import Caller
from app.access.guards import Clinician, Viewer
from app.alerts import policies
from app.alerts.policy import Policy
from app.db import Transaction
from app.http.fields import PatientId
from app.http.paging import Page
from app.services import AppServices
from app.wards.store import require_ward

router = APIRouter(prefix="/v1/wards/{ward}")
_PatientId = Annotated[PatientId, Path()]
_OVERRIDE = "/patients/{patient_id:path}/policy"


class Override(BaseModel):
    patient_id: str
    policy: Policy


def _enter(tx: Transaction, caller: Caller, ward: str) -> None:
    caller.require_ward(ward)
    require_ward(tx, ward)


@router.get("/policy")
def read_policy(ward: str, caller: Viewer, services: AppServices) -> Policy:
    with services.db.read() as tx:
        _enter(tx, caller, ward)
        return policies.ward_policy(tx, ward)


@router.put("/policy")
def set_policy(ward: str, policy: Policy, caller: Clinician, services: AppServices) -> Policy:
    with services.db.write() as tx:
        _enter(tx, caller, ward)
        policies.set_ward_policy(tx, caller.actor, ward, policy)
    return policy


@router.get("/policy/overrides")
def list_overrides(ward: str, caller: Viewer, services: AppServices) -> Page[Override]:
    with services.db.read() as tx:
        _enter(tx, caller, ward)
        own = policies.overrides(tx, ward)
    return Page(items=[Override(patient_id=patient_id, policy=policy) for patient_id, policy in own.items()])


@router.get(_OVERRIDE)
def read_patient_policy(ward: str, patient_id: _PatientId, caller: Viewer, services: AppServices) -> Policy:
    """The policy in force for the patient: their own, or the ward's."""
    with services.db.read() as tx:
        _enter(tx, caller, ward)
        return policies.ward_policies(tx, ward)(patient_id)


@router.put(_OVERRIDE)
def set_override(
    ward: str, patient_id: _PatientId, policy: Policy, caller: Clinician, services: AppServices
) -> Policy:
    with services.db.write() as tx:
        _enter(tx, caller, ward)
        policies.set_override(tx, caller.actor, ward, patient_id, policy)
    return policy


@router.delete(_OVERRIDE)
def remove_override(ward: str, patient_id: _PatientId, caller: Clinician, services: AppServices) -> Policy:
    """Answers with the ward's policy, which is then in force."""
    with services.db.write() as tx:
        _enter(tx, caller, ward)
        policies.set_override(tx, caller.actor, ward, patient_id, None)
        return policies.ward_policy(tx, ward)
