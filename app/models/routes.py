from typing import Annotated

from fastapi import Body as RequestBody
from pydantic import Field, StrictBool, StringConstraints

from app.access.guards import Admin, Viewer
from app.forecasts.activation import prepare_and_activate
from app.http.fields import Body, Name
from app.http.paging import Page, Paging
from app.http.routing import Router
from app.jobs import queue
from app.jobs.queue import Job
from app.models import family_routes, registry, schedule
from app.models.families import check_family_or_auto
from app.models.reference import ModelRef
from app.models.registry import StoredModel
from app.models.schedule import Schedule, StoredSchedule
from app.models.tables import models
from app.services import AppServices
from inference.families import DEFAULT_FAMILY

router = Router(tags=["models"])
router.include_router(family_routes.router)
_Reason = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=500, pattern=r"^[^\x00]*$")
]


class Refresh(Body):
    family: Name | None = Field(
        default=None, description=f"`{DEFAULT_FAMILY}` if left out. `auto` chooses one."
    )
    activate: StrictBool = True
    seed: Annotated[int, Field(ge=0, lt=2**31, strict=True)] = 0
    paper_settings: StrictBool = False
    override: _Reason | None = Field(
        default=None, description="Why to activate it even if it is clearly worse."
    )


class Activation(Body):
    reason: _Reason | None = Field(default=None, description="For the audit log.")


@router.get("/v1/model")
def read_active_model(_: Viewer, services: AppServices) -> ModelRef:
    with services.db.read() as tx:
        return services.forecaster.model(tx, registry.active_model_id(tx)).ref


@router.get("/v1/admin/models")
def list_models(_: Admin, services: AppServices, paging: Paging) -> Page[StoredModel]:
    """Newest first, with failed fits and their reasons."""
    with services.db.read() as tx:
        rows, cursor = paging.fetch(tx, registry.MODELS, models.c.key, descending=True)
    return Page(items=[registry.describe(row) for row in rows], next=cursor)


@router.post("/v1/admin/models/refresh", status_code=202)
def refresh_model(
    caller: Admin, services: AppServices, body: Annotated[Refresh | None, RequestBody()] = None
) -> Job:
    request = body or Refresh()
    params = request.model_dump() | {"family": check_family_or_auto(request.family or DEFAULT_FAMILY)}
    with services.db.write() as tx:
        return queue.enqueue(tx, caller.actor, "refresh", params)


@router.get("/v1/admin/models/{id}")
def read_model(id: str, _: Admin, services: AppServices) -> StoredModel:
    with services.db.read() as tx:
        return registry.get_model(tx, id)


@router.post("/v1/admin/models/{id}/activate")
def activate_model(
    id: str, caller: Admin, services: AppServices, body: Annotated[Activation | None, RequestBody()] = None
) -> StoredModel:
    """Activating an older model is the rollback, and activating a refused one is the override."""
    reason = body.reason if body else None
    return prepare_and_activate(services.db, caller.actor, id, reason, services.forecaster)


@router.get("/v1/admin/refresh-schedule")
def read_schedule(_: Admin, services: AppServices) -> StoredSchedule:
    with services.db.read() as tx:
        return schedule.get_schedule(tx)


@router.put("/v1/admin/refresh-schedule")
def set_schedule(body: Schedule, caller: Admin, services: AppServices) -> StoredSchedule:
    """A nightly refresh is checked against the active model like any other."""
    with services.db.write() as tx:
        return schedule.set_schedule(tx, caller.actor, body)
