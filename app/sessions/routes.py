from collections.abc import Callable
from typing import Annotated, Any, Literal

from fastapi import Body as RequestBody
from fastapi import Query, Request, Response
from pydantic import ValidationError

from app.access.caller import Caller
from app.access.guards import TAKES_A_TOKEN, Observer, Viewer, admit
from app.access.logins import Lookup
from app.alerts.answers import BatchRecorded, Heartbeat, HelpCalled, Recorded
from app.alerts.help import call_for_help
from app.alerts.monitor import judge
from app.alerts.standing import judge_for
from app.bedside.heartbeat import STANDING, heartbeat, without_a_write
from app.census import stays
from app.db import Transaction
from app.delivery.watched import is_watched
from app.errors import Refusal, TooLarge
from app.http.fields import PatientId
from app.http.paging import Page, Paging
from app.http.problems import describe_errors
from app.http.routing import DirectRoute, Router
from app.services import AppServices, Services
from app.sessions import observation, recording, store
from app.sessions.access import left_behind, require_access, visible_session
from app.sessions.schemas import (
    Batch,
    BatchResult,
    EpisodeChange,
    EpisodeOut,
    Handover,
    HelpCall,
    NewEpisode,
    NewSession,
    SessionEnd,
    SessionOut,
)
from app.sessions.store import Session
from app.sessions.tables import episodes, sessions

router = Router(prefix="/v1/sessions", tags=["sessions"])
_MAX_BATCH = 1000
_WITH_STANDING = Lookup(STANDING)


@router.post("", status_code=201, responses={200: {"model": SessionOut, "description": "A repeat"}})
def start_session(
    body: NewSession, caller: Observer, services: AppServices, response: Response
) -> SessionOut:
    caller.require_ward(body.ward)
    with services.db.write() as tx:
        session, created = stays.start_observing(tx, services, caller, body)
    response.status_code = 201 if created else 200
    return SessionOut.of(session)


@router.get("")
def list_sessions(
    caller: Viewer,
    services: AppServices,
    paging: Paging,
    ward: str | None = None,
    patient_id: PatientId | None = None,
    state: Literal["open", "ended"] | None = None,
    second: Annotated[bool, Query(description="Second observers' sessions, in place of the others.")] = False,
    include_void: bool = False,
) -> Page[SessionOut]:
    """Newest first."""
    query = sessions.select().where(caller.ward_filter(sessions.c.ward, ward), sessions.c.second == second)
    if not include_void:
        query = query.filter_by(voided_at=None)
    if patient_id is not None:
        query = query.filter_by(patient_id=patient_id)
    if state is not None:
        query = query.where(
            sessions.c.ended_at.is_(None) if state == "open" else sessions.c.ended_at.is_not(None)
        )
    with services.db.read() as tx:
        rows, cursor = paging.fetch(tx, query, sessions.c.started_at, sessions.c.key, descending=True)
    return Page(items=[SessionOut.of(services.heard.add_to(Session.of(row))) for row in rows], next=cursor)


@router.get("/{id}")
def read_session(id: str, caller: Viewer, services: AppServices) -> SessionOut:
    with services.db.read() as tx:
        return SessionOut.of(services.heard.add_to(visible_session(tx, caller, id)))


def answer_heartbeat(id: str, request: Request) -> Heartbeat:
    """Says that the patient is still being observed. 409 once the session has ended."""
    services = request.app.state.services
    now = services.db.clock()
    caller, standing = admit(request, "observer", _WITH_STANDING, session=id, now=now)
    return without_a_write(services, caller, standing, now) or heartbeat(id, caller, services)


router.add_api_route(
    "/{id}/heartbeat",
    answer_heartbeat,
    methods=["POST"],
    name="heartbeat",
    dependencies=[TAKES_A_TOKEN],
    route_class_override=DirectRoute,
)


@router.post("/{id}/handover")
def hand_over_session(
    id: str, caller: Observer, services: AppServices, body: Annotated[Handover | None, RequestBody()] = None
) -> SessionOut:
    """The caller becomes the session's observer. Nothing else changes."""
    with services.db.write() as tx:
        session = visible_session(tx, caller, id, lock=True)
        observation.hand_over(tx, caller, session, body or Handover())
    return SessionOut.of(session)


@router.post("/{id}/help", status_code=201, responses={200: {"model": HelpCalled, "description": "A repeat"}})
def call_help(
    id: str, body: HelpCall, caller: Observer, services: AppServices, response: Response
) -> HelpCalled:
    """Raises a `high` alert that only a person ends."""
    with services.db.write() as tx:
        session = visible_session(tx, caller, id, lock=True)
        alert, created = call_for_help(tx, services, caller, session, body.id)
        watched = is_watched(tx, session.ward)
    response.status_code = 201 if created else 200
    return HelpCalled(alert=alert, watched=watched)


@router.post("/{id}/end")
def end_session(
    id: str, caller: Observer, services: AppServices, body: Annotated[SessionEnd | None, RequestBody()] = None
) -> SessionOut:
    with services.db.write() as tx:
        session = visible_session(tx, caller, id, lock=True)
        ending = body or SessionEnd()
        observation.end(tx, caller.actor, session, ending.ended_at, ending.pause)
        judge(tx, services, session)
    return SessionOut.of(session)


@router.post("/{id}/onsets", status_code=201, responses={200: {"model": Recorded, "description": "A repeat"}})
def record_episode(
    id: str, body: NewEpisode, caller: Observer, services: AppServices, response: Response
) -> Recorded:
    with services.db.write() as tx:
        session = store.get(tx, id, lock=True)
        require_access(tx, caller, session, body.at)
        episode, created = recording.record(tx, caller.actor, session, body)
        standing = _judge(tx, services, caller, session)
    response.status_code = 201 if created else 200
    return Recorded(onset=episode, **standing())


@router.post("/{id}/onsets/batch")
def record_batch(id: str, body: Batch, caller: Observer, services: AppServices) -> BatchRecorded:
    if len(body.onsets) > _MAX_BATCH:
        raise TooLarge(f"the batch has {len(body.onsets):,} episodes, over the limit of {_MAX_BATCH:,}")
    with services.db.write() as tx:
        session = visible_session(tx, caller, id, lock=True)
        results = [_record_item(tx, caller, session, item) for item in body.onsets]
        standing = _judge(tx, services, caller, session)
    return BatchRecorded(results=results, **standing())


@router.get("/{id}/onsets")
def list_episodes(
    id: str, caller: Viewer, services: AppServices, paging: Paging, include_retracted: bool = False
) -> Page[EpisodeOut]:
    """In order of their start."""
    with services.db.read() as tx:
        session = visible_session(tx, caller, id)
        query = episodes.select().filter_by(session_key=session.key)
        if not include_retracted:
            query = query.filter_by(retracted_at=None)
        rows, cursor = paging.fetch(tx, query, episodes.c.at, episodes.c.key)
    return Page(items=[recording.describe(row._mapping, session) for row in rows], next=cursor)


@router.patch("/{id}/onsets/{onset}")
def correct_episode(
    id: str, onset: str, body: EpisodeChange, caller: Observer, services: AppServices
) -> Recorded:
    with services.db.write() as tx:
        session = store.get(tx, id, lock=True)
        held_since = recording.held_since(tx, session, onset) if left_behind(caller, session) else None
        require_access(tx, caller, session, held_since)
        episode = recording.correct(tx, caller.actor, session, onset, body)
        standing = _judge(tx, services, caller, session, taken_back=(body.at, body.behavior) != (None, None))
    return Recorded(onset=episode, **standing())


@router.delete("/{id}/onsets/{onset}")
def retract_episode(id: str, onset: str, caller: Observer, services: AppServices) -> Recorded:
    with services.db.write() as tx:
        session = visible_session(tx, caller, id, lock=True)
        episode = recording.retract(tx, caller.actor, session, onset)
        standing = _judge(tx, services, caller, session, taken_back=True)
    return Recorded(onset=episode, **standing())


def _judge(
    tx: Transaction, services: Services, caller: Caller, session: Session, taken_back: bool = False
) -> Callable[[], dict[str, Any]]:
    standing, watched = judge_for(tx, services, caller, session, taken_back), is_watched(tx, session.ward)
    return lambda: standing() | {"watched": watched}


def _record_item(tx: Transaction, caller: Caller, session: Session, item: Any) -> BatchResult:
    try:
        new = NewEpisode.model_validate(item)
    except ValidationError as error:
        sent_id = item.get("id") if isinstance(item, dict) else None
        readable = isinstance(sent_id, str) and sent_id.isprintable()
        return BatchResult(
            id=sent_id if readable else None, status=422, detail=describe_errors(error.errors())
        )
    try:
        episode, created = recording.record(tx, caller.actor, session, new)
    except Refusal as refusal:
        return BatchResult(id=new.id, status=refusal.status, detail=refusal.detail)
    return BatchResult(id=new.id, status=201 if created else 200, onset=episode)
