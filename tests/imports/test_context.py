"""Context, the unit's own names and second observers, in and out."""

import csv
import io
import json
from contextlib import closing
from datetime import datetime

import openpyxl
import pytest

from app.errors import InvalidInput
from app.migrate import open_database
from app.sessions.history import load_cohort
from tests.imports.test_storing import undo
from tests.support.files import HEADER, contents, exported, read, save, store
from tests.support.forked import ForkedWardcast
from tests.support.shared import shared_path
from tests.support.ward import ok, refusal

CONTEXT = (
    "patient_id,kind,name,at,ended_at,value\n"
    "P01,cue,demand,2025-01-06T09:50:54Z,,\n"
    "P01,cue,demand,2025-01-06T09:50:54Z,,\n"
    "P01,state,school,2025-01-06T10:00:00Z,2025-01-06T12:30:00Z,\n"
    "P02,level,'=pulse,2025-01-07T10:00:00.250Z,,71.5\n"
)
START = 1_736_758_800_000  # 2025-01-13 09:00 UTC


def downloaded(client, **query):
    response = client.get("/v1/export", params=query)
    assert response.status_code == 200, response.text
    return response.content


def test_context_is_imported_once_exported_within_wards_and_undone(ward, tmp_path):
    report = store(ward.db, tmp_path, CONTEXT, ward="east")
    assert (report.totals.new_context, report.new_names) == (4, ["demand", "school", "=pulse"])
    assert downloaded(ward.api, table="context").decode() == CONTEXT
    assert store(ward.db, tmp_path, downloaded(ward.api, table="context", format="xlsx")).import_id is None
    assert downloaded(ward.api, table="context", to="2025-01-06").decode().count("P0") == 3
    clinician = ward.client(ward.token("clinician"))
    for table in ("context", "patients"):
        assert b"P01" not in downloaded(clinician, table=table)
        refusal(clinician.get("/v1/export", params={"table": table, "ward": "east"}), 403)
    assert ok(ward.api.get("/v1/admin/audit", params={"action": "context.exported"}))["items"]
    assert ok(undo(ward, report.import_id))["context"] == 4
    assert downloaded(ward.api, table="context").decode() == CONTEXT.splitlines(keepends=True)[0]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("P,mood,a,2025-01-06T10:00:00Z,,", "kind"),
        ("P,level,a,2025-01-06T10:00:00Z,,", "needs a number"),
        ("P,state,a,2025-01-06T10:00:00Z,2025-01-06T09:00:00Z,", "before its start"),
        ("P,cue,a,2025-01-06 10:00,,", "--timezone"),
    ],
)
def test_bad_context_is_named_by_its_row(tmp_path, row, message):
    with pytest.raises(InvalidInput, match=f"row 6.*{message}"):
        read(save(tmp_path, f"{CONTEXT}{row}\n"))


def test_erasure_blanks_the_name_of_a_file_of_context(ward, tmp_path):
    store(ward.db, tmp_path, CONTEXT)
    ok(ward.api.post("/v1/admin/patients/erase", json={"patient_id": "P02", "confirm": "P02"}))
    assert ok(ward.api.get("/v1/admin/imports"))["items"][0]["files"] == ["erased"]


def test_labels_of_any_format_become_context(tmp_path):
    labels = {"Prompt": "cue:demand", "Lunch": "state:meal"}
    boris = (
        "Observation id,Observation date,Time offset (s),Media duration (s),Subject,Behavior,Start "
        "(s),Stop (s)\n"
        "o,2025-01-13 09:00:00,100,600,P,Prompt,110,111\no,2025-01-13 09:00:00,100,600,P,Lunch,120,180\n"
    )
    log = (
        "Patient,Date,Time,Behaviour,Seconds\nP,2025-01-13,09:00:10,Prompt,\nP,2025-01-13,09:00:20,Lunch,60\n"
    )
    for text, options in ((boris, {"timezone": "UTC"}), (log, {"incidents": True})):
        batch = read(save(tmp_path, text), labels=labels, **options)
        assert [entry[1:5] for entry in batch.context] == [
            ("cue", "demand", START + 10_000, None),
            ("state", "meal", START + 20_000, START + 80_000),
        ]
        assert [session.episodes for session in batch.sessions] == [[]]
    with pytest.raises(InvalidInput, match=r"'demand' needs a time.*--timezone"):
        read(save(tmp_path, boris), labels=labels)


def datatracker(role="Primary", start="2025-01-13T09:00:00.000Z", at=6.6499999):
    def presses(*pairs):
        return [{"KeyDescription": label, "TimeIntoSession": seconds} for label, seconds in pairs]

    return json.dumps(
        {
            "SessionSettings": {"Initials": role[0], "Role": role, "Session": 2, "Condition": "Demand"},
            "FrequencyKeyPresses": presses(("SIB", at), ("Prompt", 5)),
            "DurationKeyPresses": presses(("ED", 10), ("ED", 20), ("ED", 290)),
            "SessionStart": start,
            "TimerMain": 300,
        }
    )


def test_datatracker_folders_name_the_patient_and_conditions_are_states(tmp_path):
    (folder := tmp_path / "Group/P07/Analysis/Demand").mkdir(parents=True)
    save(folder, datatracker(), "2_Demand_Primary.json")
    save(folder, datatracker("Reliability"), "2_Demand_Reliability.json")
    batch = read(tmp_path, labels={"Prompt": "cue:Demand"})
    episodes = [(6650, None, "SIB"), (10_000, 20_000, "ED"), (290_000, 300_000, "ED")]
    assert contents(batch) == {("P07", "2025-01-13 Demand 2"): (300_000, episodes)}
    assert [entry[1:5] for entry in batch.context] == [
        ("cue", "Demand", START + 5000, None),
        ("state", "Demand condition", START, START + 300_000),
    ]
    assert [session.observer for session in batch.second_sessions] == ["R"]
    with pytest.raises(InvalidInput, match="--patient"):
        read(save(tmp_path, datatracker()), labels={"*": "ignore"})


def test_reliability_record_is_a_second_observers_session_and_stays_one(ward, tmp_path):
    options = {"patient": "P", "labels": {"*": "ignore"}}
    store(ward.db, tmp_path, datatracker(), **options)
    scored_later = datatracker("Reliability", "2025-01-13T15:00:00Z", at=8)
    report = store(ward.db, tmp_path, scored_later, **options)
    assert (report.sessions, report.totals.second_sessions, report.second_sessions[0].session_start) == (
        [],
        1,
        START,
    )
    assert store(ward.db, tmp_path, scored_later, **options).import_id is None
    assert len(load_cohort(ward.db)) == 1
    assert "second" not in exported(ward.db, tmp_path).read_text()
    both = exported(ward.db, tmp_path, second_observers=True).read_bytes()
    assert store(ward.db, tmp_path, both).import_id is None
    with closing(open_database(f"sqlite:///{tmp_path}/b.db")) as other:
        store(other, tmp_path, both)
        assert len(load_cohort(other)) == 1
        assert exported(other, tmp_path, second_observers=True).read_bytes() == both


def test_what_staff_recorded_survives_a_round_trip(ward, tmp_path):
    ok(ward.api.patch("/v1/admin/wards/main", json={"timezone": "Asia/Tokyo"}))
    ok(ward.api.put("/v1/vocabulary/head-hitting", json={"kind": "behavior", "counts_as": "SIB"}), 201)
    ok(ward.api.put("/v1/vocabulary/demand", json={"kind": "cue"}), 201)
    details = {"name": "head-hitting", "severity": 2, "note": '=1+1, "loud"\nagain', "antecedent": "demand"}
    ward.record(seconds_ago=60, **details)
    ward.end()
    ok(ward.api.put("/v1/patients/P01", json={"ward": "main", "room": "4", "plan": "+ music"}))

    header, row = openpyxl.load_workbook(io.BytesIO(downloaded(ward.api, format="xlsx"))).active.values
    cells = dict(zip(header, row, strict=True))
    assert ",".join(header[:7]) == HEADER.strip()
    assert (cells["local_onset"], cells["observer"]) == (datetime.fromisoformat("2026-03-02 22:59"), "admin")
    [patient] = csv.DictReader(io.StringIO(downloaded(ward.api, table="patients").decode()))
    assert (patient["room"], patient["plan"]) == ("4", "'+ music")

    text = downloaded(ward.api)
    assert b"head-hitting,2,\"'=1+1" in text
    for file_format in ("csv", "xlsx"):
        content = downloaded(ward.api, format=file_format)
        assert store(ward.db, tmp_path, content).import_id is None
        with closing(open_database(f"sqlite:///{tmp_path}/{file_format}.db")) as other:
            assert store(other, tmp_path, content).new_names == ["head-hitting"]
            assert exported(other, tmp_path).read_bytes() == text
    store(ward.db, tmp_path, f"{HEADER}P02,a,,60,Head-hitting,5,\n")
    assert b"P02,a,,60,SIB,5,,head-hitting" in downloaded(ward.api)


def test_native_table_keeps_ignoring_columns_of_its_own(tmp_path):
    batch = read(save(tmp_path, f"{HEADER.strip()},name,severity\nP,a,,60,SIB,5,,Ann,high\n"))
    assert contents(batch) == {("P", "a"): (60_000, [(5000, None, "SIB")])}


@pytest.mark.extended
def test_simulated_ward_with_its_context_loses_nothing(sqlite_url, tmp_path):
    wardcast, paths = ForkedWardcast(sqlite_url, tmp_path), ("data/ward.csv", "data/ward-context.csv")
    given = read(*map(shared_path, paths))
    wardcast("import", *map(shared_path, paths))
    wardcast("export", "a.csv", "--context", "b.csv")
    back = read(tmp_path / "a.csv", tmp_path / "b.csv")
    assert sorted(back.sessions, key=str) == sorted(given.sessions, key=str) and len(back.sessions) == 1440
    assert sorted(back.context, key=str) == sorted(given.context, key=str) and len(back.context) == 8243
    assert wardcast.json("import", "a.csv", "b.csv")["import_id"] is None
