from typing import Any

from pydantic import BaseModel

from app.access.guards import Admin
from app.audit.tables import audit_log
from app.http.fields import TimeOut
from app.http.paging import Page, Paging
from app.http.routing import Router
from app.services import AppServices

router = Router(tags=["audit"])


class AuditEntry(BaseModel):
    id: int
    at: TimeOut
    actor: str
    account_id: int | None
    action: str
    ward: str | None
    patient_id: str | None
    subject: str | None
    detail: dict[str, Any] | None


@router.get("/v1/admin/audit")
def read_audit_log(
    _: Admin,
    services: AppServices,
    paging: Paging,
    actor: str | None = None,
    action: str | None = None,
    ward: str | None = None,
    patient_id: str | None = None,
) -> Page[AuditEntry]:
    """Newest first. `action` matches by its beginning, so `alert` finds `alert.snoozed`."""
    exact = {"actor": actor, "ward": ward, "patient_id": patient_id}
    query = audit_log.select().filter_by(**{name: value for name, value in exact.items() if value})
    if action:
        query = query.where(audit_log.c.action.startswith(action, autoescape=True))
    with services.db.read() as tx:
        rows, cursor = paging.fetch(tx, query, audit_log.c.id, descending=True)
    return Page(items=[AuditEntry(**row._mapping) for row in rows], next=cursor)
