from datetime import date, time
from typing import Annotated
from zoneinfo import ZoneInfo

from fastapi import Query
from pydantic import StringConstraints

from app.access.guards import Viewer
from app.clock import HOUR
from app.http.fields import Name, PatientId
from app.http.paging import Page, Paging
from app.http.routing import Router
from app.patients.access import visible_patient
from app.rounds import session_list
from app.rounds.figures import Figures, figures
from app.rounds.handover import Handover, handover
from app.rounds.pacing import paced
from app.rounds.period import Period, local_date
from app.rounds.schemas import Summary
from app.rounds.session_list import CountedSession
from app.rounds.summary import Question, period_of, summarize
from app.services import AppServices
from app.wards.store import require_ward
from inference.onsets import Behavior

router = Router(prefix="/v1", tags=["ward round"])
_First = Annotated[date | None, Query(alias="from", description="The first day, in the ward's time zone.")]
_Last = Annotated[date | None, Query(alias="to", description="The last day.")]
_Clock = Annotated[str, StringConstraints(pattern=r"^([01][0-9]|2[0-3]):[0-5][0-9]$")]
_SHIFTS = ("07:00", "15:00", "23:00")
_USUAL_DAYS = 14


@router.get("/patients/{patient_id:path}/summary")
def read_summary(
    patient_id: PatientId,
    caller: Viewer,
    services: AppServices,
    first: _First = None,
    last: _Last = None,
    behavior: Annotated[Behavior | None, Query(description="Count only this class.")] = None,
    name: Annotated[Name | None, Query(description="Count only episodes with this name.")] = None,
    against: Annotated[int | None, Query(ge=0, description="Compare each phase with this one.")] = None,
) -> Summary:
    """The patient's stay, on whichever wards it was. `behaviors` and `responses` always count everything."""
    with services.db.read() as tx:
        patient = visible_patient(tx, caller, patient_id)
        period = period_of(tx, patient, first, last)
    with paced(services.db) as pace:
        return summarize(services, Question(patient, period, behavior, name, against), pace)


@router.get("/patients/{patient_id:path}/sessions")
def list_counted_sessions(
    patient_id: PatientId, caller: Viewer, services: AppServices, paging: Paging
) -> Page[CountedSession]:
    """Newest first, with the void ones. Second observers' sessions are left out."""
    with services.db.read() as tx:
        visible_patient(tx, caller, patient_id)
        return session_list.list_sessions(tx, caller, patient_id, paging)


@router.get("/wards/{ward}/figures")
def read_figures(
    ward: str,
    caller: Viewer,
    services: AppServices,
    first: _First = None,
    last: _Last = None,
    shift: Annotated[
        list[_Clock] | None, Query(max_length=6, description="When a shift starts. Repeat it for each.")
    ] = None,
) -> Figures:
    """For the nurse manager. Unless asked otherwise: 14 days, with shifts from 07:00, 15:00 and 23:00."""
    caller.require_ward(ward)
    with services.db.read() as tx:
        zone = ZoneInfo(require_ward(tx, ward).timezone)
        usual_last = last or local_date(tx.now, zone)
    usual_first = date.fromordinal(max(1, usual_last.toordinal() - _USUAL_DAYS + 1))
    period = Period.asked(first, last, zone, (usual_first, usual_last))
    with paced(services.db) as pace:
        return figures(services.db, ward, period, [time.fromisoformat(at) for at in shift or _SHIFTS], pace)


@router.get("/wards/{ward}/handover")
def read_handover(
    ward: str, caller: Viewer, services: AppServices, hours: Annotated[int, Query(ge=1, le=72)] = 12
) -> Handover:
    """Each admitted patient's last hours, for the next shift."""
    caller.require_ward(ward)
    with services.db.read() as tx:
        known = require_ward(tx, ward)
    with paced(services.db) as pace:
        return handover(services.db, known, hours * HOUR, pace)
