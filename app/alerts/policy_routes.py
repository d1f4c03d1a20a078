from typing import Annotated

from fastapi import Path
from pydantic import BaseModel, Field

from app.access.caller import Caller
from app.access.guards import Clinician, Viewer
from app.alerts import policies
from app.alerts.policy import Policy
from app.db import Transaction
from app.http.fields import PatientId
from app.http.paging import Page
from app.http.routing import Router
from app.services import AppServices, Services
from app.tuning.suitability import policy_warnings
from app.wards.store import require_ward

router = Router(prefix="/v1/wards/{ward}")
_PatientId = Annotated[PatientId, Path()]
_OVERRIDE = "/patients/{patient_id:path}/policy"


class Override(BaseModel):
    patient_id: str
    policy: Policy


class SentPolicy(Policy):
    warnings: object = Field(
        default=None, exclude=True, description="Ignored, so that an answer can be sent back."
    )


class SavedPolicy(Policy):
    warnings: list[str] = Field(
        default=[],
        exclude_if=lambda warnings: not warnings,
        description="Of rules that would never fire, or never clear, under the active model.",
    )


def _saved(services: Services, ward: str, policy: Policy, patient_id: str | None = None) -> SavedPolicy:
    return SavedPolicy(**policy.model_dump(), warnings=policy_warnings(services, ward, policy, patient_id))


def _enter(tx: Transaction, caller: Caller, ward: str) -> None:
    caller.require_ward(ward)
    require_ward(tx, ward)


@router.get("/policy")
def read_policy(ward: str, caller: Viewer, services: AppServices) -> Policy:
    with services.db.read() as tx:
        _enter(tx, caller, ward)
        return policies.ward_policy(tx, ward)


@router.put("/policy")
def set_policy(ward: str, policy: SentPolicy, caller: Clinician, services: AppServices) -> SavedPolicy:
    with services.db.write() as tx:
        _enter(tx, caller, ward)
        policies.set_ward_policy(tx, caller.actor, ward, policy)
    return _saved(services, ward, policy)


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
    ward: str, patient_id: _PatientId, policy: SentPolicy, caller: Clinician, services: AppServices
) -> SavedPolicy:
    with services.db.write() as tx:
        _enter(tx, caller, ward)
        policies.set_override(tx, caller.actor, ward, patient_id, policy)
    return _saved(services, ward, policy, patient_id)


@router.delete(_OVERRIDE)
def remove_override(ward: str, patient_id: _PatientId, caller: Clinician, services: AppServices) -> Policy:
    """Answers with the ward's policy, which is then in force."""
    with services.db.write() as tx:
        _enter(tx, caller, ward)
        policies.set_override(tx, caller.actor, ward, patient_id, None)
        return policies.ward_policy(tx, ward)
