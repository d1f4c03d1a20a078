"""Small files for the import tests, and reading them without a database."""

import io

import openpyxl

from app.audit.log import Actor
from app.exports.exporter import Selection, export_sessions
from app.imports.batch import read_batch
from app.imports.importer import ImportRequest, run_import
from app.imports.options import Options
from app.imports.sources import find_sources

HEADER = "patient_id,session_id,session_start,duration_s,behavior,onset_s,offset_s\n"


def save(folder, content, name="data.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read(*paths, **options):
    return read_batch(find_sources(paths), Options(**options))


def contents(batch):
    """{(patient, session): (length, episodes)}, in milliseconds."""
    return {(s.patient_id, s.name): (s.duration_ms, [tuple(e) for e in s.episodes]) for s in batch.sessions}


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def upload(client, content, name="data.csv", **fields):
    return client.post("/v1/admin/imports", files={"files": (name, content)}, data=fields)


def store(db, folder, content, replace=False, ward="main", **options):
    """Import as the command does, in this process."""
    request = ImportRequest(find_sources([save(folder, content)]), Options(**options), ward, replace)
    return run_import(db, Actor("test"), request)


def exported(db, folder, file_format="csv", **selection):
    path = folder / f"export.{file_format}"
    export_sessions(db, Actor("test"), Selection(**selection), path, file_format)
    return path
