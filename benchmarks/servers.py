"""Two servers for side-by-side timing: Wardcast on a clock that the benchmark moves, and a bare route."""

import mmap
import sys
from pathlib import Path

import uvicorn
from fastapi import FastAPI
from pydantic import BaseModel
from sqlalchemy import Column, Integer, MetaData, Table, Text

from app.db import Database
from app.main import create_app
from app.migrate import open_database
from app.server import build_server, listen
from app.settings import load_settings


class SharedClock:
    """Epoch milliseconds in a file that several processes map."""

    def __init__(self, folder: Path) -> None:
        path = folder / "clock"
        if not path.exists():
            path.write_bytes((1_772_460_000_000).to_bytes(8, sys.byteorder))
        with path.open("r+b") as file:
            self._cell = memoryview(mmap.mmap(file.fileno(), 8)).cast("q")

    def __call__(self) -> int:
        return self._cell[0]

    def advance(self, ms: int) -> None:
        self._cell[0] += ms


class _Onset(BaseModel):
    id: str
    behavior: str
    at: str


def _serve_bare(port: int) -> None:
    columns = [Column(name, Text) for name in _Onset.model_fields]
    onsets = Table("bare_onsets", MetaData(), Column("key", Integer, primary_key=True), *columns)
    db, app, insert = Database(load_settings().database_url), FastAPI(), onsets.insert()
    with db.write() as tx:
        onsets.create(tx.connection)

    @app.post("/onsets", status_code=201)
    def record(onset: _Onset) -> _Onset:
        with db.write() as tx:
            tx.execute(insert, onset.model_dump())
        return onset

    app.get("/healthz")(lambda: "ok")
    uvicorn.run(app, port=port, log_level="warning", timeout_keep_alive=65)


def _serve_clocked(port: int) -> None:
    settings = load_settings()
    app = create_app(settings, open_database(settings.database_url, SharedClock(Path.cwd())))
    build_server(app).run([listen("127.0.0.1", port)])


if __name__ == "__main__":
    kind, _, port = sys.argv[1:]
    {"bare": _serve_bare, "clocked": _serve_clocked}[kind](int(port))
