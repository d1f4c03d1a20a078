"""A real PostgreSQL server, from the system's binaries, on a free port."""

import os
import shutil
import socket
import subprocess
import tempfile
import uuid
from pathlib import Path

import psycopg
import pytest

_INSTALLS = ("usr/lib/postgresql/*/bin", "usr/pgsql-*/bin", "opt/homebrew/opt/postgresql*/bin")
# `make test` runs a scenario on SQLite, and `make test-extended` on PostgreSQL.
POSTGRES_EXTENDED = ["sqlite", pytest.param("postgres", marks=pytest.mark.extended)]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def find_binaries():
    if initdb := shutil.which("initdb"):
        return Path(initdb).resolve().parent
    folders = [folder for pattern in _INSTALLS for folder in Path("/").glob(pattern)]
    return max((folder for folder in folders if (folder / "initdb").exists()), default=None)


class Postgres:
    """`durable=False` skips fsync, which matters only when the machine itself goes down."""

    def __init__(self, durable=False):
        self.binaries = find_binaries()
        self.port = free_port()
        self._durable = durable
        self._folder = Path(tempfile.mkdtemp(prefix="wardcast-pg-"))
        # PostgreSQL refuses to run as root.
        self._user = "nobody" if os.geteuid() == 0 else None
        if self._user:
            shutil.chown(self._folder, self._user)

    def __enter__(self):
        self._run("initdb", "-U", "wardcast", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
        self.start()
        return self

    def __exit__(self, *_):
        if (self._folder / "data/postmaster.pid").exists():
            self.stop()
        shutil.rmtree(self._folder)

    def start(self):
        options = f"-h 127.0.0.1 -p {self.port} -k {self._folder} -N 200 "
        options += "" if self._durable else "-F -c autovacuum=off -c full_page_writes=off"
        self._run("pg_ctl", "start", "-w", "-l", str(self._folder / "log"), "-o", options)

    def stop(self):
        """As in a crash: clients are cut off, and the next start has to recover."""
        self._run("pg_ctl", "stop", "-w", "-m", "immediate")

    def new_database(self, template="template1"):
        name = f"test_{uuid.uuid4().hex}"
        self._execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        return f"postgresql+psycopg://wardcast@127.0.0.1:{self.port}/{name}"

    def drop_database(self, url):
        self._execute(f"DROP DATABASE {url.rpartition('/')[2]} WITH (FORCE)")

    def _execute(self, statement):
        url = f"postgresql://wardcast@127.0.0.1:{self.port}/postgres"
        with psycopg.connect(url, autocommit=True) as admin:
            admin.execute(statement)

    def _run(self, program, *arguments):
        command = [self.binaries / program, "-D", self._folder / "data", *arguments]
        done = subprocess.run(command, user=self._user, cwd=self._folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
