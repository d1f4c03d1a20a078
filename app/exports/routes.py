import io
import tempfile
from collections.abc import Callable, Iterator
from datetime import date
from functools import partial
from pathlib import Path
from typing import Annotated, Any, BinaryIO, Literal

from fastapi import Query, Response
from fastapi.responses import StreamingResponse
from sqlalchemy import Select, func, select

from app.access.guards import Admin, Clinician
from app.clock import to_datetime
from app.context.tables import context_entries
from app.exports.exporter import Selection, export_context, export_model, export_patients, export_sessions
from app.exports.writers import Format
from app.http.routing import Router
from app.imports.apart import run_apart
from app.patients.tables import patients
from app.services import AppServices
from app.sessions.tables import sessions

router = Router(tags=["exports"])

_NETCDF = "application/x-netcdf"
_MEDIA_TYPES = {
    "csv": "text/csv",
    "tsv": "text/tab-separated-values",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_ROWS_WORTH_A_PROCESS = 2000
_Table = Literal["sessions", "context", "patients"]
_EXPORTS: dict[_Table, Callable[..., object]] = {
    "sessions": export_sessions,
    "context": export_context,
    "patients": export_patients,
}


def _download(*media_types: str) -> dict[int | str, dict[str, Any]]:
    return {200: {"description": "The file", "content": {media_type: {} for media_type in media_types}}}


def _attachment(name: str) -> dict[str, str]:
    return {"Content-Disposition": f'attachment; filename="{name}"'}


@router.get("/v1/export", response_class=Response, responses=_download(*_MEDIA_TYPES.values()))
def export(
    caller: Clinician,
    services: AppServices,
    format: Format = "csv",
    ward: str | None = None,
    patient_id: str | None = None,
    first_day: Annotated[date | None, Query(alias="from")] = None,
    last_day: Annotated[date | None, Query(alias="to")] = None,
    timezone: Annotated[str | None, Query(description="Of `from` and `to`. UTC if left out.")] = None,
    table: _Table = "sessions",
    second_observers: Annotated[bool, Query(description="Add their sessions, marked as such.")] = False,
    all_columns: Annotated[bool, Query(description="Local times and observers, as in a workbook.")] = False,
) -> Response:
    """The ended sessions of the caller's wards in the native format, or their context, or their census."""
    wards = None if caller.role == "admin" else caller.wards
    if ward:
        caller.require_ward(ward)
        wards = (ward,)
    selection = Selection(
        wards, patient_id or None, first_day, last_day, timezone or "UTC", second_observers, all_columns
    )
    with services.db.read() as tx:
        rows = tx.scalar(_count_rows(table, selection))
    with tempfile.TemporaryDirectory(prefix="wardcast-") as folder:
        path = Path(folder, "export")
        if (rows or 0) > _ROWS_WORTH_A_PROCESS:
            run_apart(_EXPORTS[table], services.db, caller.actor, selection, path, format)
        else:
            _EXPORTS[table](services.db, caller.actor, selection, path, format)
        # An open file outlives its folder, so a dropped download leaves nothing on the disk.
        size, file = path.stat().st_size, path.open("rb")
    name = "wardcast" if table == "sessions" else f"wardcast-{table}"
    headers = _attachment(f"{name}-{to_datetime(tx.now).date()}.{format}") | {"Content-Length": str(size)}
    return StreamingResponse(_blocks(file), headers=headers, media_type=_MEDIA_TYPES[format])


def _count_rows(table: _Table, selection: Selection) -> Select[int]:
    if table == "sessions":
        return select(func.sum(sessions.c.stored_episodes + 1)).where(*selection.conditions())
    chosen = select(patients.c.id).where(*selection.patient_conditions())
    if table == "context":
        chosen = select(context_entries.c.id).where(context_entries.c.patient_id.in_(chosen))
    return select(func.count()).select_from(chosen.limit(_ROWS_WORTH_A_PROCESS + 1).subquery())


def _blocks(file: BinaryIO) -> Iterator[bytes]:
    with file:
        yield from iter(partial(file.read, 1 << 18), b"")


@router.get("/v1/admin/models/{id}/netcdf", response_class=Response, responses=_download(_NETCDF))
def export_posterior(id: str, caller: Admin, services: AppServices) -> Response:
    """A model's draws, as NetCDF that ArviZ opens."""
    file = io.BytesIO()
    export_model(services.db, caller.actor, id, file)
    return Response(file.getvalue(), headers=_attachment(f"{id}.nc"), media_type=_NETCDF)
