import re
from typing import Annotated, TypeVar
from urllib.parse import parse_qsl, urlencode

from fastapi import Depends, Query, Request
from pydantic import ValidationError
from sqlalchemy import func, select
from starlette.datastructures import QueryParams

from app.access.guards import Viewer
from app.alerts.reading import reading_outlook
from app.db import Transaction
from app.errors import InvalidInput, NotFound
from app.fhir import resources
from app.fhir.outcomes import PREFIX, FhirJson, FhirRoute, check_format
from app.fhir.resources import Resource
from app.fhir.search import KEY, EpisodeSearch, Search
from app.http.problems import describe_errors
from app.http.routing import Router
from app.services import AppServices, Services
from app.sessions import store
from app.sessions.store import Session
from app.sessions.tables import COUNTED, episodes, sessions
from inference.online.engine import STANDARD_HORIZONS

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


router = Router(prefix=PREFIX, tags=["FHIR"], route_class=FhirRoute, default_response_class=FhirJson)
_Search = TypeVar("_Search", bound=Search)
_Parameters = list[tuple[str, str]]
_FORM = "application/x-www-form-urlencoded"


def _base_url(request: Request) -> str:
    services: Services = request.app.state.services
    return (services.settings.public_url or str(request.base_url).rstrip("/")) + PREFIX


def _bundle(request: Request, kind: str, found: list[Resource], cursor: str | None, now: int) -> Resource:
    """Its links are for GET, also after a POST."""
    given: _Parameters = getattr(request.state, "search", request.query_params.multi_items())
    pages = {"self": given}
    if cursor is not None:
        pages["next"] = [*(pair for pair in given if pair[0] != "cursor"), ("cursor", cursor)]
    url = f"{_base_url(request)}/{kind}"
    links = {relation: f"{url}?{urlencode(query)}" if query else url for relation, query in pages.items()}
    return resources.bundle(_base_url(request), found, links, now)


async def _posted(request: Request, _: Viewer) -> _Parameters:
    """The parameters of the query and of the form."""
    body = await request.body()
    if body and request.headers.get("content-type", "").partition(";")[0].strip().lower() != _FORM:
        raise InvalidInput(f"send the search as {_FORM}")
    form = parse_qsl(body.decode(errors="replace"), keep_blank_values=True)
    if any("\0" in value for _name, value in form):
        raise InvalidInput("the search contains a NUL character")
    request.state.search = given = [*request.query_params.multi_items(), *form]
    return given


def _parse(kind: type[_Search], given: _Parameters) -> _Search:
    repeatable = {field.alias or name for name, field in kind.model_fields.items() if field.default == []}
    values = QueryParams(urlencode(given))
    fields = {name: values.getlist(name) if name in repeatable else values[name] for name in values}
    try:
        search = kind.model_validate(fields)
    except ValidationError as error:
        raise InvalidInput(describe_errors(error.errors())) from None
    check_format(search.format)
    return search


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
    query = select(sessions.c.key).where(COUNTED, *search.conditions(caller))
    if not search.ids:
        query = query.where(sessions.c.ended_at.is_(None))
    with services.db.read() as tx:
        rows, cursor = search.pager.fetch(tx, query, sessions.c.key)
    assessments = [found for row in rows if (found := _assess(services, row.key))]
    return _bundle(request, "RiskAssessment", assessments, cursor, tx.now)


@router.post("/RiskAssessment/_search")
def post_risk_assessment_search(
    request: Request, caller: Viewer, services: AppServices, given: Annotated[_Parameters, Depends(_posted)]
) -> Resource:
    """The same search as a form, which keeps patients' ids out of the URL."""
    return search_risk_assessments(request, caller, services, _parse(Search, given))


@router.get("/RiskAssessment/{id}")
def read_risk_assessment(id: str, caller: Viewer, services: AppServices) -> Resource:
    key = int(id) if re.fullmatch(KEY, id) else 0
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
    return _bundle(request, "Observation", [resources.observation(row) for row in rows], cursor, tx.now)


@router.post("/Observation/_search")
def post_observation_search(
    request: Request, caller: Viewer, services: AppServices, given: Annotated[_Parameters, Depends(_posted)]
) -> Resource:
    """The same search as a form, which keeps patients' ids out of the URL."""
    return search_observations(request, caller, services, _parse(EpisodeSearch, given))


@router.get("/Observation/{id}")
def read_observation(id: str, caller: Viewer, services: AppServices) -> Resource:
    keys = re.fullmatch(f"{KEY}-{KEY}", id)
    session_key, key = map(int, keys.groups()) if keys else (0, 0)
    with services.db.read() as tx:
        row = tx.execute(_EPISODES.where(episodes.c.key == key, sessions.c.key == session_key)).first()
    if row is None:
        raise NotFound(f"there is no Observation {id!r}")
    caller.require_ward(row.ward)
    return resources.observation(row)
