from concurrent.futures import ThreadPoolExecutor

import pytest

from app.errors import Conflict, InvalidInput
from app.imports import writing
from app.sessions.history import load_cohort
from tests.support.files import HEADER, exported, save, store, upload
from tests.support.ward import ok, refusal

FIRST = HEADER + (
    "P01,a,2025-01-11T14:00:00Z,600,SIB,1,5\n"
    "P01,a,2025-01-11T14:00:00Z,600,ED,5.25,\n"
    "P01,a,2025-01-11T14:00:00Z,600,ATO,60,\n"
    "P02,a,,3000,,,\n"
)
SECOND = HEADER + "P01,a,2025-01-11T15:00:00Z,900,SIB,700,\nP03,a,,60,,,\n"


def undo(ward, import_id):
    return ward.api.post(f"/v1/admin/imports/{import_id}/undo")


def test_command_previews_stores_repeats_and_undoes(wardcast, tmp_path):
    path = save(tmp_path, FIRST)
    assert "2 patients, 2 sessions, 1.0 hours, 3 episodes, 2 onsets" in wardcast("import", path, "--dry-run")
    report = wardcast.json("import", path, "--ward", "east")
    fields = ("patient_id", "session_id", "duration_s", "episodes", "onsets_s", "status")
    assert [tuple(session[name] for name in fields) for session in report["sessions"]] == [
        ("P01", "a", 600, 3, [1, 60], "new"),
        ("P02", "a", 3000, 0, [], "new"),
    ]
    assert report["warnings"] == ["The ward 'east' is new."]
    assert wardcast.json("import", path)["totals"]["unchanged"] == 2
    wardcast("export", "out.csv")
    assert (tmp_path / "out.csv").read_text() == FIRST
    wardcast("imports", "undo", report["import_id"])
    [listed] = wardcast.json("imports", "list")["items"]
    assert listed["files"] == ["data.csv"] and listed["undone_at"]
    assert "no import 7" in wardcast.error("imports", "undo", 7)
    assert "absent.csv" in wardcast.error("import", "absent.csv")


def test_bad_last_row_stores_nothing(ward, tmp_path):
    with pytest.raises(InvalidInput, match="row 6"):
        store(ward.db, tmp_path, FIRST + "P09,a,,60,SIB,61,\n")
    assert load_cohort(ward.db) == []


def test_failure_while_writing_stores_nothing(ward, tmp_path, monkeypatch):
    store(ward.db, tmp_path, FIRST)
    monkeypatch.setattr(writing, "_rewrite", lambda *_, **__: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        store(ward.db, tmp_path, SECOND, replace=True)
    assert exported(ward.db, tmp_path).read_text() == FIRST


def test_changed_session_is_replaced_only_on_request_and_undo_restores_it(ward, tmp_path):
    first = store(ward.db, tmp_path, FIRST).import_id
    with pytest.raises(Conflict, match=r"'a' of 'P01'.*--replace"):
        store(ward.db, tmp_path, SECOND)
    assert exported(ward.db, tmp_path).read_text() == FIRST
    forecast = f"/v1/sessions/{load_cohort(ward.db)[-1].session_id}/forecast"
    before = ok(ward.api.get(forecast))

    second = store(ward.db, tmp_path, SECOND, replace=True).import_id
    assert exported(ward.db, tmp_path, patient_id="P01").read_text() == SECOND.removesuffix("P03,a,,60,,,\n")
    assert (before["onsets"], ok(ward.api.get(forecast))["onsets"]) == (2, 1)
    assert f"Import {second}" in refusal(undo(ward, first), 409)

    ok(undo(ward, second))
    assert exported(ward.db, tmp_path).read_text() == FIRST
    assert ok(ward.api.get(forecast)) == before
    assert ok(undo(ward, first)) == ok(undo(ward, first))
    assert load_cohort(ward.db) == []
    assert store(ward.db, tmp_path, FIRST).totals.new == 2


def test_undated_sessions_keep_the_order_of_their_files(ward, tmp_path):
    rows = [f"P,{name},,60,,,\n" for name in "zam"]
    store(ward.db, tmp_path, HEADER + rows[0] + rows[1])
    store(ward.db, tmp_path, HEADER + rows[2])
    assert exported(ward.db, tmp_path).read_text() == HEADER + "".join(rows)


def test_simultaneous_imports_store_once(ward, tmp_path):
    folders = [tmp_path / name for name in "abcd"]
    for folder in folders:
        folder.mkdir()
    with ThreadPoolExecutor(4) as pool:
        reports = list(pool.map(lambda folder: store(ward.db, folder, FIRST), folders))
    assert sorted(report.totals.new for report in reports) == [0, 0, 0, 2]
    assert exported(ward.db, tmp_path).read_text() == FIRST


def test_open_session_is_never_replaced(ward, tmp_path):
    with pytest.raises(Conflict, match="still being recorded"):
        store(ward.db, tmp_path, f"{HEADER}P01,{ward.start()},,60,,,\n", replace=True)


def test_reliability_record_imported_later_does_not_count_twice(ward, tmp_path):
    document = '{"Session Number": "1", "Session Time": 60, "Primary Data": "%s", "0": ["SIB", %d]}'
    store(ward.db, tmp_path, document % ("Primary", 6), patient="P")
    report = store(ward.db, tmp_path, document % ("Reliability", 7), patient="P", replace=True)
    assert (report.totals.sessions, report.totals.second_sessions) == (0, 1)
    assert [session.onsets.tolist() for session in load_cohort(ward.db)] == [[0.1]]


def test_upload_is_previewed_mapped_and_stored(ward):
    content = FIRST.replace("ATO", "hit")
    problem = ok(upload(ward.api, content, dry_run="true"), 422)
    assert problem["needs"] == ["map"]
    assert {"label": "hit", "count": 1, "behavior": None} in problem["labels"]
    assert (
        ok(upload(ward.api, content, map=["hit=ATO"], dry_run="true", length=""), 200)["totals"]["onsets"]
        == 2
    )
    assert load_cohort(ward.db) == []

    padded = content + "\n" * 2_000_000
    report = ok(upload(ward.api, padded, name="march.csv", map=["hit=ATO"]), 201)
    [listed] = ok(ward.api.get("/v1/admin/imports"))["items"]
    assert (listed["id"], listed["files"], listed["episodes"]) == (report["import_id"], ["march.csv"], 3)
    [entry] = ok(ward.api.get("/v1/admin/audit", params={"action": "import"}))["items"]
    assert (entry["actor"], entry["action"]) == ("admin", "import.stored")


def test_bad_uploads_are_refused(ward):
    clinician = ward.client(ward.token("clinician"))
    refusal(upload(clinician, FIRST), 403)
    refusal(clinician.post("/v1/admin/imports/1/undo"), 403)
    assert "files" in refusal(ward.api.post("/v1/admin/imports", json={}), 422)
    assert "dryrun" in refusal(upload(ward.api, FIRST, dryrun="true"), 422)
    assert "time zone" in refusal(upload(ward.api, FIRST, timezone="Mars"), 422)
    refusal(
        ward.api.post(
            "/v1/admin/imports", content=b"x", headers={"content-type": "multipart/form-data; boundary=b"}
        ),
        400,
    )
    refusal(undo(ward, 10**30), 404)
