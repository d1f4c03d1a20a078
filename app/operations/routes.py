import logging

from fastapi import Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from pydantic import BaseModel

from app.errors import Unavailable
from app.http.routing import Router
from app.models.registry import active_model_id
from app.operations import admin_routes
from app.operations.gauges import Gauges
from app.services import AppServices, Services

_log = logging.getLogger(__name__)
router = Router(tags=["operations"])
router.include_router(admin_routes.router)
_CAUSES = {
    "database": "the database is unavailable",
    "model": "the active model cannot be loaded",
    "deadlines": "the deadline loop has stalled",
    "accepting": "it is shutting down",
}


class Readiness(BaseModel):
    status: str
    checks: dict[str, bool]


@router.get("/healthz")
async def read_health() -> dict[str, str]:
    """The process is up."""
    return {"status": "ok"}


@router.get("/readyz")
def read_readiness(services: AppServices) -> Readiness:
    """This replica can record onsets and raise alerts. Otherwise 503, with the same `checks`."""
    checks = _check_database_and_model(services)
    checks |= {"deadlines": services.loops["deadlines"].progressing, "accepting": not services.draining}
    wording = _CAUSES
    if trouble := services.db.writes.trouble:
        checks["database"], wording = False, _CAUSES | {"database": trouble}
    if causes := [wording[name] for name, passed in checks.items() if not passed]:
        refusal = Unavailable(f"not ready: {'; '.join(causes)}")
        refusal.extensions["checks"] = checks
        raise refusal
    return Readiness(status="ready", checks=checks)


@router.get("/metrics", response_class=PlainTextResponse)
def read_metrics(request: Request, services: AppServices) -> Response:
    """In Prometheus's text format. It answers even while the database is away."""
    gauges = Gauges(services, request.app.state.hub)
    text = generate_latest(services.metrics.registry) + generate_latest(gauges)
    return Response(text, media_type=CONTENT_TYPE_LATEST)


def _check_database_and_model(services: Services) -> dict[str, bool]:
    try:
        with services.db.read() as tx:
            services.forecaster.model(tx, active_model_id(tx))
    except Unavailable:
        return {"database": False}
    except Exception:
        _log.exception("the active model cannot be loaded")
        return {"database": True, "model": False}
    return {"database": True, "model": True}
