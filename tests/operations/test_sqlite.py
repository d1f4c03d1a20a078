"""Which SQLite is used, and how."""

import re
from contextlib import closing

import pytest
from sqlalchemy import func, select, text

from app import sqlite
from app.db import Database
from app.errors import InvalidInput
from app.migrate import open_database
from app.wards.store import add_ward
from app.wards.tables import wards
from tests.support.commands import ROOT
from tests.support.ward import TESTER

COUNT = select(func.count()).select_from(wards)


def pretend_version(monkeypatch, *version):
    monkeypatch.setattr(sqlite.driver, "sqlite_version_info", version)
    monkeypatch.setattr(sqlite.driver, "sqlite_version", ".".join(map(str, version)))


def test_with_the_bundled_sqlite_a_reader_holds_no_writer_back(sqlite_url):
    pytest.importorskip("pysqlite3")
    with closing(open_database(sqlite_url)) as db, db.read() as reading:
        assert reading.scalar(COUNT) == 1
        with db.write() as tx:
            add_ward(tx, TESTER, "east")
            assert tx.scalar(text("PRAGMA synchronous")) == 2  # FULL
        assert reading.scalar(COUNT) == 1


def test_a_sqlite_without_returning_is_refused_with_the_reason(sqlite_url, tmp_path, monkeypatch):
    pretend_version(monkeypatch, 3, 34, 1)
    with pytest.raises(InvalidInput, match=r"has SQLite 3\.34\.1, and Wardcast needs 3\.35"):
        open_database(sqlite_url)
    assert list(tmp_path.iterdir()) == []
    Database("postgresql://wardcast@127.0.0.1/ward").close()


def test_a_database_moves_between_sqlites_with_and_without_a_safe_wal(sqlite_url, monkeypatch):
    versions = {(3, 40, 1): "truncate", (3, 51, 3): "wal", (3, 51, 2): "truncate", (3, 44, 6): "wal"}
    for number, (version, journal) in enumerate(versions.items()):
        pretend_version(monkeypatch, *version)
        with closing(open_database(sqlite_url)) as db, db.write() as tx:
            add_ward(tx, TESTER, f"ward{number}")
            assert (tx.scalar(text("PRAGMA journal_mode")), tx.scalar(COUNT)) == (journal, number + 2)


def test_no_module_opens_a_database_with_a_second_copy_of_sqlite():
    using = [
        path for path in (ROOT / "app").rglob("*.py") if re.search(r"sqlite3\.connect", path.read_text())
    ]
    assert using == []
