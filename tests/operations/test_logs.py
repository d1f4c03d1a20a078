"""Logs are structured and name no patient, session or token."""

import json
import subprocess
import sys
from contextlib import closing

import pytest
from sqlalchemy import text

from app.db import Database
from tests.support.commands import ROOT
from tests.support.served import admin_token, client
from tests.support.stream import subscribe
from tests.support.waiting import wait_for
from tests.support.ward import ok, refusal
from tests.webhooks.receiver import Receiver

LEAKY_PROGRAM = """
import asyncio, logging, threading, warnings
from app.logs import configure_logging

configure_logging()
patient = "Zoe"

def fail(who):
    try:
        {}[who]
    except KeyError as error:
        error.add_note(who)
        raise ExceptionGroup(who, [error, OSError(28, who, who)]) from None

async def in_a_callback():
    asyncio.get_running_loop().call_soon(fail, patient)
    await asyncio.sleep(0)

class Finalized:
    def __del__(self):
        fail(patient)

warnings.warn(patient)
logging.getLogger("library").error(f"cannot read {patient}")
logging.getLogger("uvicorn.error").error("cannot serve %s", patient)
logging.getLogger("app").error("a faulty call %d", patient)
asyncio.run(in_a_callback())
Finalized()
thread = threading.Thread(target=fail, args=[patient])
thread.start()
thread.join()
fail(patient)
"""


def test_exceptions_warnings_and_libraries_leave_their_place_but_not_their_words():
    log = subprocess.run(
        [sys.executable, "-c", LEAKY_PROGRAM], cwd=ROOT, capture_output=True, text=True
    ).stderr
    assert "Zoe" not in log
    entries = [json.loads(line) for line in log.splitlines()]
    assert [entry["logger"] for entry in entries] == [
        "app.logs",
        "library",
        "uvicorn.error",
        "asyncio",
        *["app.logs"] * 3,
    ]
    error = entries[-1]["error"]
    assert error["stack"][-1] == "<string>:13 in fail"
    assert [(cause["type"], cause.get("errno")) for cause in error["causes"]] == [
        ("KeyError", None),
        ("OSError", 28),
    ]


def break_session_writes(database_url):
    """With an error in which the database itself quotes the patient, where it can."""
    with closing(Database(database_url)) as db, db.write() as tx:
        if tx.is_postgres:
            tx.execute(text("ALTER TABLE sessions ADD CHECK (patient_id::int > 0) NOT VALID"))
        else:
            refuse = "BEGIN SELECT RAISE(ABORT, 'not Zoe'); END"
            tx.execute(text(f"CREATE TRIGGER broken BEFORE UPDATE ON sessions {refuse}"))


@pytest.mark.slow
def test_a_served_ward_with_a_faulty_database_logs_the_fault_and_no_secret(wardcast):
    token, log = admin_token(wardcast.database_url), wardcast.folder / "log"
    with Receiver() as receiver, wardcast.serving("--no-worker") as server, client(server.url, token) as api:
        receiver.status = 500
        hook = ok(api.post("/v1/admin/webhooks", json={"ward": "main", "url": f"{receiver.url}?key=Zoe"}))
        ok(
            api.put(
                "/v1/wards/main/policy", json={"rules": [], "unobserved_after_s": 0.5, "escalate_after_s": 5}
            )
        )
        ok(api.post("/v1/sessions", json={"id": "Zoe-1", "patient_id": "Zoe", "ward": "main"}))
        refusal(api.get("/v1/sessions/Zoe-2", params={"token": token}), 404)
        with subscribe(server.url, {"token": token}) as stream:
            stream.until("snapshot")
        wait_for(lambda: "a delivery to webhook 1 failed" in log.read_text())
        break_session_writes(wardcast.database_url)
        refusal(api.post("/v1/sessions/Zoe-1/onsets", json={"id": "Zoe-e1", "behavior": "SIB"}), 500)
        wait_for(lambda: "the deadlines loop is failing" in log.read_text())

    greeting, *lines = log.read_text().splitlines()
    assert greeting.startswith("Wardcast is at")
    assert not [line for line in lines if "Zoe" in line or token in line or hook["secret"] in line]
    entries = {entry["message"]: entry for entry in map(json.loads, lines)}
    assert "POST /v1/sessions/{id}/onsets failed" in entries
    error = entries["Exception in ASGI application"]["error"]
    assert any("app/sessions/store.py" in frame for frame in error["stack"])
    [cause] = error["causes"]
    # The bundled driver gives only the primary code.
    refused = ("SQLITE_CONSTRAINT", "SQLITE_CONSTRAINT_TRIGGER")
    assert cause.get("sqlstate") == "22P02" or cause.get("sqlite_errorname") in refused
