import re
from collections.abc import Callable, Coroutine
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.routing import APIRoute
from sqlalchemy import func, select

from app.access.guards import Viewer
from app.alerts.reading import reading_outlook
from app.db import Transaction
from app.errors import NotFound, Refusal, RetryLater
from app.fhir import resources
from app.fhir.resources import Resource
from app.fhir.search import EpisodeSearch, Search
from app.http.problems import describe_errors
from app.services import AppServices, Services
from app.sessions import store
from app.sessions.store import Session
from app.sessions.tables import COUNTED, episodes, sessions
from inference.online.engine import STANDARD_HORIZONS

_PREFIX = "/v1/fhir"
_KEY = "([0-9]{1,18})"
_EPISODES = (
    select(
        *episodes.c["key", "session_key", "behavior", "at", "ended_at"],
        func.coalesce(episodes.c.retracted_at, sessions.c.voided_at).label("retracted_at"),
        (episodes.c.ongoing & sessions.c.ended_at.is_(None)).label("ongoing"),
        sessions.c.id.label("session_id"),
        *sessions.c["patient_id", "ward", "started_at", "start_known"],
    )
    .join(sessions)
    .where(~sessions.c.second)
)


class _FhirJson(JSONResponse):
    media_type = "application/fhir+json"


class _FhirRoute(APIRoute):
    """A client that asks for FHIR gets refusals as an OperationOutcome. Others get a problem document."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def handle_for_fhir(request: Request) -> Response:
            try:
                return await handle(request)
            except (Refusal, RequestValidationError) as error:
                if isinstance(error, RetryLater) or "fhir" not in request.headers.get("accept", ""):
                    raise
                return _outcome(error)

        return handle_for_fhir


def _outcome(error: Refusal | RequestValidationError) -> Response:
    if isinstance(error, Refusal):
        status, detail = error.status, error.detail
    else:
        status, detail = 422, describe_errors(error.errors())
    headers = {"WWW-Authenticate": "Bearer"} if status == 401 else {}
    return _FhirJson(resources.operation_outcome(status, detail), 400 if status == 422 else status, headers)


router = APIRouter(prefix=_PREFIX, tags=["FHIR"], route_class=_FhirRoute, default_response_class=_FhirJson)


def _base_url(request: Request) -> str:
    return str(request.base_url).rstrip("/") + _PREFIX


def _bundle(request: Request, found: list[Resource], cursor: str | None, now: int) -> Resource:
    links = {"self": str(request.url)}
    if cursor is not None:
        links["next"] = str(request.url.include_query_params(cursor=cursor))
    return resources.bundle(_base_url(request), found, links, now)


def _assess(services: Services, key: int) -> Resource | None:
    def find(tx: Transaction) -> Session:
        for session in store.find(tx, sessions.c.key == key, COUNTED):
            return session
        raise NotFound("the session has gone")

    try:
        with reading_outlook(services, find) as (_, outlook):
            session = outlook.session
    except NotFound:
        return None
    return resources.risk_assessment(session, outlook.forecast(STANDARD_HORIZONS))


@router.get("/metadata")
def read_capability_statement(request: Request, _: Viewer, services: AppServices) -> Resource:
    return resources.capability_statement(_base_url(request), services.db.clock())


@router.get("/RiskAssessment")
def search_risk_assessments(
    request: Request, caller: Viewer, services: AppServices, search: Annotated[Search, Query()]
) -> Resource:
    """The present forecast of each open session."""
    query = select(sessions.c.key).where(sessions.c.ended_at.is_(None), COUNTED, *search.conditions(caller))
    with services.db.read() as tx:
        rows, cursor = search.pager.fetch(tx, query, sessions.c.key)
    return _bundle(request, [found for row in rows if (found := _assess(services, row.key))], cursor, tx.now)


@router.get("/RiskAssessment/{id}")
def read_risk_assessment(id: str, caller: Viewer, services: AppServices) -> Resource:
    key = int(id) if re.fullmatch(_KEY, id) else 0
    with services.db.read() as tx:
        if ward := tx.scalar(select(sessions.c.ward).filter_by(key=key)):
            caller.require_ward(ward)
    if not ward or (found := _assess(services, key)) is None:
        raise NotFound(f"there is no RiskAssessment {id!r}")
    return found


@router.get("/Observation")
def search_observations(
    request: Request, caller: Viewer, services: AppServices, search: Annotated[EpisodeSearch, Query()]
) -> Resource:
    """Episodes in the order they were stored. A retracted one is `entered-in-error`."""
    with services.db.read() as tx:
        rows, cursor = search.pager.fetch(tx, _EPISODES.where(*search.conditions(caller)), episodes.c.key)
    return _bundle(request, [resources.observation(row) for row in rows], cursor, tx.now)


@router.get("/Observation/{id}")
def read_observation(id: str, caller: Viewer, services: AppServices) -> Resource:
    keys = re.fullmatch(f"{_KEY}-{_KEY}", id)
    session_key, key = map(int, keys.groups()) if keys else (0, 0)
    with services.db.read() as tx:
        row = tx.execute(_EPISODES.where(episodes.c.key == key, sessions.c.key == session_key)).first()
    if row is None:
        raise NotFound(f"there is no Observation {id!r}")
    caller.require_ward(row.ward)
    return resources.observation(row)
