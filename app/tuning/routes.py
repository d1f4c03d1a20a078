from typing import Annotated

from fastapi import Body as RequestBody
from pydantic import BaseModel, Field

from app.access.guards import Clinician
from app.alerts import policies
from app.alerts.policy import Policy
from app.http.fields import Body, PatientId
from app.http.paging import Page, Paging
from app.http.routing import Router
from app.jobs.tables import jobs
from app.services import AppServices
from app.tuning import fits
from app.tuning.schemas import UnitFit, UnitFitRequest
from app.tuning.suitability import policy_warnings
from app.wards.store import require_ward

router = Router(prefix="/v1/wards/{ward}", tags=["fit to this unit"])


class CheckRequest(Body):
    policy: Policy | None = Field(default=None, description="The one in force if left out.")
    patient_id: PatientId | None = Field(default=None, description="To check it as this patient's own.")


class Checked(BaseModel):
    warnings: list[str]


@router.post("/fits", status_code=202)
def fit_to_unit(
    ward: str,
    caller: Clinician,
    services: AppServices,
    body: Annotated[UnitFitRequest | None, RequestBody()] = None,
) -> UnitFit:
    """The worker chooses a model and proposes rules. Nothing changes until the proposal is accepted."""
    caller.require_ward(ward)
    with services.db.write() as tx:
        return fits.request_fit(tx, caller.actor, ward, body or UnitFitRequest())


@router.get("/fits")
def list_fits(ward: str, caller: Clinician, services: AppServices, paging: Paging) -> Page[UnitFit]:
    """Newest first."""
    caller.require_ward(ward)
    with services.db.read() as tx:
        require_ward(tx, ward)
        rows, cursor = paging.fetch(tx, fits.fits_of(ward), jobs.c.key, descending=True)
    return Page(items=[fits.describe(row) for row in rows], next=cursor)


@router.get("/fits/{id}")
def read_fit(ward: str, id: str, caller: Clinician, services: AppServices) -> UnitFit:
    caller.require_ward(ward)
    with services.db.read() as tx:
        return fits.get_fit(tx, ward, id)


@router.post("/fits/{id}/accept")
def accept_fit(ward: str, id: str, caller: Clinician, services: AppServices) -> UnitFit:
    """Activates the model and replaces the ward's rules. A new model needs access to every ward in use."""
    caller.require_ward(ward)
    return fits.accept(services.db, caller.actor, ward, id, caller.may_see, services.forecaster)


@router.post("/policy/check")
def check_policy(
    ward: str,
    caller: Clinician,
    services: AppServices,
    body: Annotated[CheckRequest | None, RequestBody()] = None,
) -> Checked:
    """Names the rules that would never fire, or never clear, under the active model. Nothing is saved."""
    caller.require_ward(ward)
    request = body or CheckRequest()
    with services.db.read() as tx:
        require_ward(tx, ward)
        policy = request.policy or policies.ward_policies(tx, ward)(request.patient_id or "")
    return Checked(warnings=policy_warnings(services, ward, policy, request.patient_id))
