from app.access.guards import Admin
from app.http.routing import Router
from app.operations import retention
from app.operations.doctor import Checkup, examine
from app.operations.retention import Retention, StoredRetention
from app.services import AppServices

router = Router(prefix="/v1/admin")


@router.get("/checkup")
def read_checkup(_: Admin, services: AppServices) -> Checkup:
    """What `wardcast doctor` finds, as seen from this replica."""
    return examine(services.db, services.settings)


@router.get("/retention")
def read_retention(_: Admin, services: AppServices) -> StoredRetention:
    with services.db.read() as tx:
        return retention.get_retention(tx)


@router.put("/retention")
def set_retention(body: Retention, caller: Admin, services: AppServices) -> StoredRetention:
    """It first applies a day later, so that a mistake can be taken back."""
    with services.db.write() as tx:
        return retention.set_retention(tx, caller.actor, body)
