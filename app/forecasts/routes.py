from typing import Annotated

from fastapi import Query

from app.access.guards import Viewer
from app.alerts.reading import reading_outlook
from app.db import Transaction
from app.errors import InvalidInput
from app.forecasts.schemas import MAX_HORIZON_MIN, ForecastOut
from app.forecasts.timeline import SessionRecord, Timeline
from app.http.fields import TimeIn
from app.http.routing import Router
from app.services import AppServices
from app.sessions import times
from app.sessions.access import visible_session
from app.sessions.history import episodes_of
from app.sessions.store import Session
from inference.online.engine import STANDARD_HORIZONS

router = Router(prefix="/v1/sessions", tags=["forecasts"])
_MAX_HORIZONS = 12


@router.get("/{id}/forecast")
def read_forecast(
    id: str,
    caller: Viewer,
    services: AppServices,
    horizon: Annotated[list[float] | None, Query(description="Minutes. Repeat it for several.")] = None,
    at: Annotated[TimeIn | None, Query(description="A past moment of the session.")] = None,
) -> ForecastOut:
    horizons = horizon or STANDARD_HORIZONS
    if len(horizons) > _MAX_HORIZONS:
        raise InvalidInput(f"horizon: the limit is {_MAX_HORIZONS} in one request")
    if not all(0 < minutes <= MAX_HORIZON_MIN for minutes in horizons):
        raise InvalidInput(
            f"horizon: each must be above 0 and at most the limit of {MAX_HORIZON_MIN:,} minutes"
        )

    def find(tx: Transaction) -> Session:
        session = visible_session(tx, caller, id)
        if at is not None:
            times.check_possible("at", at, session, tx.now)
            times.check_not_after_end("at", at, session)
        return session

    with reading_outlook(services, find, at) as (_, outlook):
        pass
    return outlook.forecast(horizons)


@router.get("/{id}/timeline")
def read_timeline(
    id: str,
    caller: Viewer,
    services: AppServices,
    horizon: Annotated[float, Query(gt=0, le=MAX_HORIZON_MIN)] = 5,
    points: Annotated[int, Query(ge=2, le=1000, description="Of the even grid. Onsets add more.")] = 240,
    since: Annotated[TimeIn | None, Query()] = None,
) -> Timeline:
    """Intensity and probability over the session, burst starts, and the patient's own rates."""
    with reading_outlook(services, lambda tx: visible_session(tx, caller, id)) as (tx, outlook):
        opening = services.forecaster.memories.situated(tx, outlook.session, outlook.model)
        memory = outlook.model.engine.memory_of(opening.state)
        record = SessionRecord(outlook, memory, episodes_of(tx, outlook.session), opening)
    return record.timeline(horizon, points, since)
