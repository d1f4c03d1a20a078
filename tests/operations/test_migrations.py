"""Upgrades keep every row, match the tables in the code, and are safe when replicas start together."""

import subprocess
import sys
from contextlib import ExitStack, closing

import pytest
from alembic import command
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import MetaData, Table, exc, inspect, select, text

from app.audit.tables import audit_log
from app.clock import DAY
from app.db import Database
from app.errors import InvalidInput
from app.migrate import alembic_config, open_database
from app.models.tables import models
from app.schema import complete_metadata
from tests.operations import first_schema
from tests.support.commands import ROOT
from tests.support.ward import Ward, ok

# Everything slow is done before "ready", so that the processes really do migrate at the same moment.
STARTING_REPLICA = """
import sys
import app.postgres
from app.migrate import open_database
from app.schema import complete_metadata

complete_metadata()
print("ready", flush=True)
sys.stdin.readline()
open_database(sys.argv[1]).close()
"""


def create_first_release(url):
    with closing(Database(url)) as db, db.write() as tx:
        command.upgrade(alembic_config(tx), "0001")
        assert set(inspect(tx.connection).get_table_names()) == {"alembic_version", *first_schema.TABLES}
        first_schema.populate(tx)


def check_every_row_is_there(url):
    with closing(open_database(url)) as db, db.read() as tx:
        for name, rows in first_schema.TABLES.items():
            columns = complete_metadata().tables[name].c[tuple(rows[0])]
            found = [dict(row) for row in tx.execute(select(*columns)).mappings()]
            assert [row for row in found if row in rows] == rows, name


def test_a_database_of_the_first_schema_keeps_every_row_and_goes_on_serving(database_url):
    create_first_release(database_url)
    check_every_row_is_there(database_url)
    with closing(Ward(database_url)) as ward:
        api = ward.client(first_schema.TOKEN)
        [session] = ok(api.get("/v1/wards/east/board"))["sessions"]
        forecast = session["forecast"]
        assert (session["alert"]["id"], forecast["model"]["id"], forecast["onsets"]) == ("a1", "exp-old", 1)
        assert forecast["intensity_per_min"]["median"] == pytest.approx(0.02 + 0.9 * 0.4)
        ok(api.post("/v1/sessions/open/onsets", json={"id": "e2", "behavior": "SIB", "at": ward.time()}), 200)
        ok(api.post("/v1/alerts/a1/ack"))
        assert [event["seq"] for event in ward.events("east")] == [1, 2]
        with pytest.raises(exc.DatabaseError, match="append-only"), ward.db.write() as tx:
            tx.execute(audit_log.delete())


def test_an_upgrade_admits_those_who_were_observed_lately(database_url):
    create_first_release(database_url)
    with closing(Database(database_url)) as db, db.write() as tx:
        stored = Table("sessions", MetaData(), autoload_with=tx.connection)
        recent = dict(tx.execute(stored.select().filter_by(id="open")).mappings().one())
        imported = tx.scalar(text("SELECT max(id) FROM imports"))
        for key, (patient, days_ago, ward, import_id) in enumerate(
            [
                ("moved", 3, "east", None),
                ("moved", 1, "main", None),
                ("gone", 9, "main", None),
                ("imported", 1, "east", imported),
            ],
            start=1000,
        ):
            start = recent["started_at"] - days_ago * DAY
            own = {"key": key, "id": str(key), "name": str(key), "patient_id": patient, "ward": ward}
            times = {"started_at": start, "ended_at": start + 1000, "import_id": import_id}
            tx.execute(stored.insert().values(recent | own | times))
    with closing(Ward(database_url)) as ward:
        census = {p["patient_id"]: p for p in ok(ward.api.get("/v1/patients"))["items"]}
    assert census[recent["patient_id"]]["open_session_id"] == "open"
    assert [(census[name]["ward"], census[name]["admitted"]) for name in ("moved", "gone", "imported")] == [
        ("main", True),
        ("main", False),
        ("east", False),
    ]


def shape(connection):
    """What Alembic's comparison leaves out: keys, checks, and the conditions of partial indexes."""
    found = inspect(connection)
    return {
        table: (
            found.get_pk_constraint(table),
            found.get_check_constraints(table),
            {
                index["name"]: {
                    option: str(value) for option, value in index.get("dialect_options", {}).items()
                }
                for index in found.get_indexes(table)
            },
        )
        for table in complete_metadata().tables
    }


def test_the_migrations_build_the_tables_that_the_code_declares(database_url):
    with closing(open_database(database_url)) as db, db.write() as tx:
        context = MigrationContext.configure(tx.connection, opts={"compare_server_default": True})
        assert compare_metadata(context, complete_metadata()) == []
        migrated, existing = shape(tx.connection), MetaData()
        existing.reflect(tx.connection)
        for table in reversed(existing.sorted_tables):
            table.drop(tx.connection)
        complete_metadata().create_all(tx.connection)
        assert migrated == shape(tx.connection)


def test_a_failed_upgrade_changes_nothing(database_url):
    create_first_release(database_url)
    with closing(Database(database_url)) as db:
        with db.write() as tx:
            tx.execute(text("CREATE TABLE webhook_deliveries (in_the_way int)"))
        with pytest.raises(InvalidInput, match="already exists"):
            open_database(database_url)
        with db.read() as tx:
            assert tx.scalar(text("SELECT version_num FROM alembic_version")) == "0001"
            assert not inspect(tx.connection).has_table("webhooks")


def test_a_database_of_a_newer_release_is_refused(database_url):
    with closing(open_database(database_url)) as db, db.write() as tx:
        tx.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(InvalidInput, match="from a newer Wardcast"):
        open_database(database_url)


@pytest.mark.slow
@pytest.mark.parametrize("upgrading", [False, True], ids=["empty", "first release"])
def test_replicas_that_start_together_migrate_once(database_url, upgrading):
    if upgrading:
        create_first_release(database_url)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    program = [sys.executable, "-c", STARTING_REPLICA, database_url]
    with ExitStack() as cleanup:
        replicas = [cleanup.enter_context(subprocess.Popen(program, cwd=ROOT, **pipes)) for _ in range(3)]
        assert [replica.stdout.readline() for replica in replicas] == ["ready\n"] * 3
        for replica in replicas:
            replica.stdin.close()
        assert [(replica.stdout.read(), replica.wait()) for replica in replicas] == [("", 0)] * 3
    if upgrading:
        check_every_row_is_there(database_url)
    with closing(Database(database_url)) as db, db.read() as tx:
        assert tx.execute(select(models.c.id)).scalars().all() == ["exp-old" if upgrading else "published"]


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_a_new_postgres_database_in_another_encoding_is_refused_with_the_remedy(postgres, encoding):
    url = postgres.new_database(f"template0 ENCODING '{encoding}'")
    with pytest.raises(InvalidInput, match=f"encoding is {encoding}.*--encoding UTF8"):
        open_database(url)
