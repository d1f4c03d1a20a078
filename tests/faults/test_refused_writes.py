"""A database that still answers reads, but stores nothing."""

import resource
import shutil
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

import psutil
import psycopg
import pytest
from sqlalchemy import make_url, text

from tests.faults.witness import Witness, witness_of
from tests.support.commands import Wardcast
from tests.support.forked import ForkedWardcast
from tests.support.served import admin_token, client
from tests.support.stream import subscribe
from tests.support.waiting import missing, wait_for
from tests.support.ward import Ward, ok

pytestmark = pytest.mark.slow
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits and mounts")


@contextmanager
def witness_of_process(server, token):
    with client(server.url, token) as api, subscribe(server.url, {"token": token}) as stream:
        ok(api.post("/v1/sessions", json={"id": "s", "patient_id": "P01", "ward": "main"}))
        yield Witness(api, stream, "/v1/sessions/s")


@on_linux
def test_a_disk_that_refuses_every_write(sqlite_url, tmp_path):
    """A limit of no bytes on the server's files, its log among them."""
    token = admin_token(sqlite_url)
    with (
        ForkedWardcast(sqlite_url, tmp_path).serving("--no-worker") as server,
        witness_of_process(server, token) as witness,
    ):
        process = psutil.Process(server.pid)
        usual = process.rlimit(resource.RLIMIT_FSIZE)
        process.rlimit(resource.RLIMIT_FSIZE, (0, usual[1]))
        witness.sees_fault("its disk is full, read-only or failing")
        process.rlimit(resource.RLIMIT_FSIZE, usual)
        witness.sees_recovery()


@on_linux
@pytest.mark.extended
def test_a_full_disk(sqlite_url, tmp_path):
    """A file system of 8 MB, which only the server's own namespace has."""
    if not shutil.which("unshare") or subprocess.run(["unshare", "-Urm", "true"]).returncode:
        missing("A mount namespace")
    token, disk = admin_token(sqlite_url), tmp_path / "disk"
    disk.mkdir()
    script = 'mount -t tmpfs -o size=8m small disk && cp ward.db disk/ && exec "$@"'
    program = ("unshare", "-Urm", "sh", "-c", script, "sh", sys.executable, "-m", "app")
    with (
        Wardcast(f"sqlite:///{disk}/ward.db", tmp_path, program).serving("--no-worker") as server,
        witness_of_process(server, token) as witness,
    ):
        filler = Path(f"/proc/{server.pid}/root{disk}/filler")
        with pytest.raises(OSError, match="No space left"):
            filler.write_bytes(bytes(9 * 2**20))
        witness.sees_fault("its disk is full")
        filler.unlink()
        witness.sees_recovery()


def test_a_read_only_postgres(postgres):
    """As after a failover to a standby. It also starts on one, and no connection outlives the fault."""
    url = postgres.new_database()
    name = make_url(url).database
    with (
        closing(Ward(url)) as ward,
        psycopg.connect(f"postgresql://wardcast@127.0.0.1:{postgres.port}/postgres", autocommit=True) as dba,
    ):
        witness = witness_of(ward)
        dba.execute(f"ALTER DATABASE {name} SET default_transaction_read_only = on")
        dba.execute("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = %s", [name])
        witness.sees_fault("it is read-only")
        ok(ward.api.get("/v1/wards/main/board"))
        latecomer = ward.subscribe(url=ward.add_replica().url)
        assert latecomer.until(lambda m: m["type"] in ("heartbeat", "unavailable"))["type"] == "unavailable"
        dba.execute(f"ALTER DATABASE {name} RESET default_transaction_read_only")
        witness.sees_recovery()
        latecomer.until("heartbeat")


@pytest.mark.extended
def test_a_postgres_with_room_for_updates_but_not_for_onsets_shows_on_every_replica(postgres):
    """A trigger stands in for the full disk."""
    with closing(Ward(postgres.new_database())) as ward:
        witness, elsewhere = witness_of(ward), ward.subscribe(url=ward.add_replica().url)
        with ward.db.write() as tx:
            refuse = "$$ BEGIN RAISE disk_full; END $$"
            tx.execute(text(f"CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS {refuse}"))
            tx.execute(text("CREATE TRIGGER no_room BEFORE INSERT ON episodes EXECUTE FUNCTION refuse()"))

        def told_elsewhere():
            assert witness.record().status_code == 503
            return "its disk is full" in elsewhere.receive().get("detail", "")

        wait_for(told_elsewhere)
        witness.record()
        witness.sees_fault("its disk is full")
        with ward.db.write() as tx:
            tx.execute(text("DROP TRIGGER no_room ON episodes"))
        witness.sees_recovery()
        elsewhere.until("heartbeat")
