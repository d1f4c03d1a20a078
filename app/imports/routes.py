import shutil
import tempfile
from datetime import date
from pathlib import Path, PureWindowsPath
from typing import Any

from fastapi import Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field, ValidationError
from starlette.datastructures import FormData, UploadFile

from app.access.guards import Admin
from app.audit.log import Actor
from app.db import Database
from app.errors import InvalidInput
from app.http.fields import Body, Identifier
from app.http.guard import allow_upload
from app.http.paging import Page, Paging
from app.http.problems import describe_errors
from app.http.routing import Router
from app.imports.apart import run_apart
from app.imports.importer import ImportRequest, describe_import, run_import, undo_import
from app.imports.options import (
    ClockChange,
    DateOrder,
    DecimalMark,
    LongGaps,
    Nights,
    Observer,
    Options,
    TimeStyle,
    parse_pairs,
)
from app.imports.schemas import ImportReport, PastImport
from app.imports.sheets import MAX_FILE_BYTES
from app.imports.sources import Source
from app.imports.units import Unit
from app.services import AppServices
from app.sessions.tables import imports
from app.wards.store import DEFAULT_WARD

router = Router(prefix="/v1/admin/imports", tags=["imports"])

_FORM_OVERHEAD = 256 * 1024
_MOST_LISTED = 1000
_REPEATABLE = ("map", "map_patient", "column")


class _Form(Body):
    """The options of `wardcast import`."""

    ward: Identifier = DEFAULT_WARD
    map: list[str] = Field([], description="FROM=TO")
    map_patient: list[str] = Field([], description="FROM=TO")
    column: list[str] = Field([], description="FIELD=HEADER")
    patient: str | None = None
    length: float | None = None
    start: str | None = None
    timezone: str | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    times: TimeStyle | None = None
    encoding: str | None = None
    replace: bool = False
    dry_run: bool = False
    incidents: bool = False
    hours: str | None = None
    first_day: date | None = Field(None, alias="from")
    last_day: date | None = Field(None, alias="to")
    unit: Unit | None = None
    nights: Nights | None = None
    clock_change: ClockChange | None = None
    long_gaps: LongGaps | None = None
    observer: Observer | None = None
    allow_overlap: bool = False

    def options(self) -> Options:
        return Options(
            labels=parse_pairs("--map", self.map),
            subjects=parse_pairs("--map-patient", self.map_patient),
            columns=parse_pairs("--column", self.column, split_at_last=False),
            length_s=self.length,
            **self.model_dump(
                exclude={*_REPEATABLE, "length", "ward", "replace", "dry_run", "allow_overlap"}
            ),
        )


def _documented_body() -> dict[str, Any]:
    schema: dict[str, Any] = _Form.model_json_schema() | {"title": "ImportForm", "required": ["files"]}
    schema["properties"]["files"] = {"type": "array", "items": {"type": "string", "format": "binary"}}
    return {"requestBody": {"required": True, "content": {"multipart/form-data": {"schema": schema}}}}


@router.post(
    "",
    status_code=201,
    responses={200: {"model": ImportReport, "description": "A preview, or nothing new"}},
    openapi_extra=_documented_body(),
)
async def import_files(
    request: Request, response: Response, caller: Admin, services: AppServices
) -> ImportReport:
    """Import past sessions, all or nothing. The report lists the first 1,000 sessions."""
    allow_upload(request, MAX_FILE_BYTES + _FORM_OVERHEAD)
    async with request.form(max_fields=5000) as form:
        report = await run_in_threadpool(_import_form, services.db, caller.actor, form)
    if report.import_id is None:
        response.status_code = 200
    return report


def _import_form(db: Database, actor: Actor, form: FormData) -> ImportReport:
    uploads = [file for file in form.getlist("files") if isinstance(file, UploadFile) and file.filename]
    if not uploads:
        raise InvalidInput("files: send one or more files, as multipart/form-data")
    fields = _read_fields(form)
    with tempfile.TemporaryDirectory(prefix="wardcast-") as folder:
        sources = [_saved(upload, Path(folder, str(number))) for number, upload in enumerate(uploads)]
        request = ImportRequest(
            sources,
            fields.options(),
            fields.ward,
            fields.replace,
            fields.dry_run,
            _MOST_LISTED,
            fields.allow_overlap,
        )
        return run_apart(run_import, db, actor, request)


def _read_fields(form: FormData) -> _Form:
    given = {name: [value for value in form.getlist(name) if value != ""] for name in form if name != "files"}
    fields = {name: values if name in _REPEATABLE else values[-1] for name, values in given.items() if values}
    try:
        return _Form.model_validate(fields)
    except ValidationError as error:
        raise InvalidInput(describe_errors(error.errors())) from None


def _saved(upload: UploadFile, path: Path) -> Source:
    with path.open("wb") as file:
        shutil.copyfileobj(upload.file, file)
    name = "".join(filter(str.isprintable, PureWindowsPath(upload.filename or "").name))
    return Source(name[-255:] or "upload", path)


@router.get("")
def list_imports(_: Admin, services: AppServices, paging: Paging) -> Page[PastImport]:
    """Newest first."""
    with services.db.read() as tx:
        rows, cursor = paging.fetch(tx, imports.select(), imports.c.id, descending=True)
    return Page(items=[describe_import(row) for row in rows], next=cursor)


@router.post("/{id}/undo")
def undo(id: int, caller: Admin, services: AppServices) -> PastImport:
    """Remove the sessions that an import added, and restore those that it replaced."""
    return undo_import(services.db, caller.actor, id)
