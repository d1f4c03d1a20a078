"""Behind the real PgBouncer, which answers logins even when PostgreSQL does not."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from sqlalchemy import make_url, text

from app.db import Database
from app.errors import Unavailable
from tests.faults.proxy import Proxy
from tests.faults.witness import witness_of
from tests.support.postgres import free_port
from tests.support.waiting import missing, wait_for
from tests.support.ward import Ward

pytestmark = pytest.mark.slow


@contextmanager
def pgbouncer(url, target_port, **settings):
    """Yields `url` by way of a pooler in session mode, with its defaults but for `settings`."""
    program = shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin") or missing("PgBouncer")
    port = free_port()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        Path(folder, "users").write_text('"wardcast" ""\n')
        settings |= {"listen_addr": "127.0.0.1", "listen_port": port, "unix_socket_dir": ""}
        settings |= {"auth_type": "trust", "auth_file": f"{folder}/users"}
        lines = ["[databases]", f"* = host=127.0.0.1 port={target_port}", "[pgbouncer]"]
        Path(folder, "ini").write_text("\n".join(lines + [f"{k} = {v}" for k, v in settings.items()]))
        user = "nobody" if os.geteuid() == 0 else None  # it refuses to run as root
        with subprocess.Popen([program, "--quiet", f"{folder}/ini"], user=user) as process:
            try:
                wait_for(lambda: listens(port))
                yield str(make_url(url).set(port=port))
            finally:
                process.kill()


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.mark.parametrize(
    "settings",
    [{}, pytest.param({"server_connect_timeout": 1, "server_login_retry": 3}, marks=pytest.mark.extended)],
    ids=["while it queues", "once it has given up on the server"],
)
def test_a_hung_postgres(postgres, settings):
    with (
        Proxy(postgres.port) as proxy,
        pgbouncer(postgres.new_database(), proxy.port, **settings) as url,
        closing(Ward(url)) as ward,
    ):
        witness = witness_of(ward)
        proxy.forwarding.clear()
        try:
            witness.sees_fault("the database is unavailable")
        finally:
            proxy.forwarding.set()
        witness.sees_recovery()


@pytest.mark.extended
def test_a_long_statement_goes_on_but_nobody_queues_long_for_a_full_pool(postgres):
    with (
        pgbouncer(postgres.new_database(), postgres.port, default_pool_size=2) as url,
        closing(Database(url)) as db,
        db.write() as tx,
    ):
        assert tx.scalar(text("SELECT 'done' FROM pg_sleep(4)")) == "done"
        with db.read(), pytest.raises(Unavailable, match="no connection to spare"), db.read():
            pass
