"""Whole databases as SQL text, with the addresses of their webhooks left open."""

import sqlite3
import subprocess
from contextlib import closing

import psycopg
from sqlalchemy import make_url

from tests.promises.snapshot import RELEASED
from tests.support.postgres import find_binaries

RECEIVER = "http://receiver.invalid/hook"
SERVICE = "http://wardcast.invalid"


def _file(url):
    return RELEASED / f"{make_url(url).get_backend_name()}.sql"


def _libpq(url):
    return url.replace("+psycopg", "")


def save(url, receiver_url):
    if url.startswith("sqlite"):
        with closing(sqlite3.connect(make_url(url).database)) as connection:
            lines = list(connection.iterdump())
    else:
        command = [find_binaries() / "pg_dump", "--inserts", "--no-owner", "--no-privileges", _libpq(url)]
        dumped = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        # The settings and psql's commands differ between versions of PostgreSQL.
        lines = [line for line in dumped.splitlines() if line and not line.startswith(("--", "SET ", "\\"))]
    _file(url).write_text("\n".join(lines).replace(receiver_url, RECEIVER) + "\n", encoding="utf-8")


def restore(url, receiver_url):
    script = _file(url).read_text(encoding="utf-8").replace(RECEIVER, receiver_url)
    if url.startswith("sqlite"):
        with closing(sqlite3.connect(make_url(url).database)) as connection:
            connection.executescript(script)
    else:
        with psycopg.connect(_libpq(url)) as connection:
            connection.execute(script)
