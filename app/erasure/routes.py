from pydantic import Field

from app.access.guards import Admin
from app.erasure.patients import Erased, erase_patient
from app.errors import InvalidInput
from app.http.fields import Body, Name, PatientId
from app.http.routing import Router
from app.services import AppServices

router = Router(tags=["patients"])


class Erasure(Body):
    patient_id: PatientId
    confirm: PatientId = Field(description="The same id again.")
    reason: Name | None = Field(
        None, description="It stays in the audit log, so it should not name the patient."
    )


@router.post("/v1/admin/patients/erase")
def erase(body: Erasure, caller: Admin, services: AppServices) -> Erased:
    """This cannot be undone. The id is in the body, so that it stays out of access logs."""
    if body.confirm != body.patient_id:
        raise InvalidInput("confirm: it must be the same as patient_id")
    return erase_patient(services.db, caller.actor, body.patient_id, body.reason)
