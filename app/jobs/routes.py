from app.access.guards import Admin
from app.http.paging import Page, Paging
from app.http.routing import Router
from app.jobs.queue import Job, get_job
from app.jobs.tables import jobs
from app.services import AppServices

router = Router(prefix="/v1/admin/jobs", tags=["jobs"])


@router.get("")
def list_jobs(_: Admin, services: AppServices, paging: Paging) -> Page[Job]:
    """Newest first."""
    with services.db.read() as tx:
        rows, cursor = paging.fetch(tx, jobs.select(), jobs.c.key, descending=True)
    return Page(items=[Job(**row._mapping) for row in rows], next=cursor)


@router.get("/{id}")
def read_job(id: str, _: Admin, services: AppServices) -> Job:
    with services.db.read() as tx:
        return get_job(tx, id)
