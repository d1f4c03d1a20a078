"""Backups of a live database, and their restores."""

import sqlite3
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import pytest
from sqlalchemy import make_url

from app.db import Database
from app.errors import Refusal
from app.migrate import open_database
from app.operations.backup import back_up, restore
from tests.support.forked import ForkedWardcast
from tests.support.waiting import wait_for
from tests.support.ward import TESTER, Ward, ok


@contextmanager
def recording(ward):
    """Yields the ids of the episodes acknowledged so far, while more are being recorded."""
    acknowledged, done = [], threading.Event()

    def record():
        while not done.wait(0.02):
            acknowledged.append(ward.record("P02", seconds_ago=600)["onset"]["id"])

    with ThreadPoolExecutor(1) as pool:
        writer = pool.submit(record)
        try:
            wait_for(lambda: acknowledged)
            yield acknowledged
        finally:
            done.set()
        writer.result()


def check_round_trip(live_url, restored_url, take_backup, restore_backup):
    with closing(Ward(live_url)) as live:
        alert, forecast = live.record_burst(), live.forecast()
        with recording(live) as acknowledged:
            before = list(acknowledged)
            take_backup()
    restore_backup()

    with closing(Ward(restored_url)) as restored:
        restored.observed = live.observed
        old_token = restored.client(live.admin_token)
        found = [episode["id"] for episode in ok(old_token.get(f"{live.path('P02')}/onsets"))["items"]]
        assert found == acknowledged[: len(found)] and len(found) >= len(before)
        assert (restored.alerts(), restored.forecast()) == ([alert], forecast)
        restored.record_burst("P03")
        assert [event["seq"] for event in restored.events()] == [1, 2]


def test_a_live_sqlite_database_is_backed_up_and_restored(sqlite_url, tmp_path):
    restored_url = f"sqlite:///{tmp_path / 'restored.db'}"
    check_round_trip(
        sqlite_url,
        restored_url,
        lambda: ForkedWardcast(sqlite_url, tmp_path)("backup", "monday #1?.db"),
        lambda: ForkedWardcast(restored_url, tmp_path)("restore", "monday #1?.db"),
    )
    assert (tmp_path / "monday #1?.db").stat().st_mode & 0o077 == 0
    assert not list(tmp_path.glob(".wardcast-*"))


def test_a_live_postgres_database_is_dumped_and_restored_as_the_manual_says(postgres, tmp_path):
    live_url, restored_url, dump = postgres.new_database(), postgres.new_database(), tmp_path / "ward.dump"

    def run(tool, url, *arguments):
        plain = str(make_url(url).set(drivername="postgresql"))
        subprocess.run([postgres.binaries / tool, "--dbname", plain, *arguments], check=True)

    check_round_trip(
        live_url,
        restored_url,
        lambda: run("pg_dump", live_url, "--format=custom", "--file", dump),
        lambda: run("pg_restore", restored_url, "--single-transaction", "--no-owner", dump),
    )
    assert "pg_dump" in ForkedWardcast(live_url, tmp_path).error("backup", "ward.db")


@pytest.fixture
def db(sqlite_url):
    with closing(open_database(sqlite_url)) as db:
        yield db


def test_a_backup_replaces_a_file_only_when_told_to_and_never_the_database(db, tmp_path):
    target = tmp_path / "backup.db"
    target.write_text("last week's")
    (tmp_path / "link").symlink_to(tmp_path / "ward.db")
    with pytest.raises(Refusal, match="--force"):
        back_up(db, TESTER, target)
    assert target.read_text() == "last week's"
    for name, cause in [
        ("link", "itself"),
        ("ward.db-journal", "itself"),
        ("", "a folder"),
        ("a/b", "no folder"),
    ]:
        with pytest.raises(Refusal, match=cause):
            back_up(db, TESTER, tmp_path / name, replace=True)
    back_up(db, TESTER, target, replace=True)
    assert target.read_bytes().startswith(b"SQLite format 3")


def test_a_mistyped_database_is_not_created_and_backed_up_empty(sqlite_url, tmp_path):
    with closing(Database(sqlite_url)) as db, pytest.raises(Refusal, match="there is no database"):
        back_up(db, TESTER, tmp_path / "backup.db")
    assert list(tmp_path.iterdir()) == []


def test_a_restore_replaces_nothing_and_refuses_what_is_not_a_whole_backup(db, tmp_path):
    good, bad = tmp_path / "good.db", tmp_path / "bad.db"
    back_up(db, TESTER, good)
    with pytest.raises(Refusal, match="move away"):
        restore(db, TESTER, good)

    with closing(sqlite3.connect(good)) as backup:
        [page] = backup.execute("SELECT rootpage FROM sqlite_master WHERE name = 'episodes'").fetchone()
    whole, start = good.read_bytes(), (page - 1) * 4096
    damaged = whole[:start] + b"\xff" * 4096 + whole[start + 4096 :]
    with closing(Database(f"sqlite:///{tmp_path / 'new.db'}")) as new:
        for content in (b"", b"patient_id,session_id\n" * 99, whole[: len(whole) // 2], damaged):
            bad.write_bytes(content)
            with pytest.raises(Refusal, match=r"bad\.db"):
                restore(new, TESTER, bad)
            assert not (tmp_path / "new.db").exists()
