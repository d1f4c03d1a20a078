from app.access.guards import Admin
from app.delivery.watched import Coverage, coverage
from app.http.paging import Page
from app.http.routing import Router
from app.services import AppServices

router = Router(tags=["delivery"])


@router.get("/v1/admin/coverage")
def list_coverage(_: Admin, services: AppServices) -> Page[Coverage]:
    """For each ward, who would hear a sounding alert now."""
    with services.db.read() as tx:
        return Page(items=coverage(tx))
