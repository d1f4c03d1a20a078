"""The same history twice adds nothing, and a longer copy only what is new."""

import pytest

from app.errors import Conflict
from app.sessions.history import load_cohort
from tests.imports.test_incident_logs import CLOCK, LOG
from tests.imports.test_storing import undo
from tests.support.files import HEADER, exported, read, store, upload
from tests.support.ward import ok

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)

DATED = HEADER + "P1,a,2025-01-13T07:00:00Z,25200,SIB,8112,\nP1,b,2025-01-13T14:00:00Z,25200,ATO,341,\n"
UNDATED = HEADER + "P1,a,,600,SIB,5,\nP1,a,,600,ED,70,\nP1,b,,600,,,\nP1,c,,600,,,\n"


def counts(ward):
    cohort = load_cohort(ward.db)
    return len(cohort), sum(len(session.onsets) for session in cohort)


def warned(report, words):
    return any(words in warning for warning in report.warnings)


@pytest.mark.parametrize("text", [DATED, UNDATED], ids=["dated", "undated"])
def test_same_sessions_under_other_ids_add_nothing(ward, tmp_path, text):
    renamed = text.replace("P1,", "P1,new-")
    store(ward.db, tmp_path, text)
    before = counts(ward)
    report = store(ward.db, tmp_path, renamed)
    assert (report.import_id, counts(ward)) == (None, before) and warned(report, "counted once")
    assert store(ward.db, tmp_path, renamed + "P1,d,,77,,,\n").totals.new == 1
    assert ok(upload(ward.api, renamed, allow_overlap="true"), 201)["totals"]["new"] == before[0]


def test_two_copies_in_one_import_count_once(ward, tmp_path):
    files = [("files", (name, DATED.replace("P1,", f"P1,{name}"))) for name in "xy"]
    ok(ward.api.post("/v1/admin/imports", files=files), 201)
    assert counts(ward) == (2, 2)


def test_calm_undated_sessions_of_one_length_are_not_repeats(ward, tmp_path):
    for name in "ab":
        store(ward.db, tmp_path, f"{HEADER}P1,{name},,600,,,\n")
    assert counts(ward) == (2, 0)


def test_longer_copy_of_a_log_adds_what_is_new_and_is_undone(ward, tmp_path):
    store(ward.db, tmp_path, CLOCK, incidents=True)
    before = exported(ward.db, tmp_path).read_text()
    longer = CLOCK + "P1,2025-01-20,21:40,SIB\nP1,2025-01-20,22:00,ED\nP1,2025-01-22,08:00,ED\n"
    report = store(ward.db, tmp_path, longer, incidents=True)
    assert (report.totals.new, report.totals.extended, report.totals.unchanged, counts(ward)) == (
        2,
        1,
        7,
        (10, 5),
    )
    assert exported(ward.db, tmp_path).read_text().count("SIB") == 3
    assert store(ward.db, tmp_path, longer, incidents=True).import_id is None
    shorter = store(ward.db, tmp_path, CLOCK, incidents=True)
    assert shorter.import_id is None and warned(shorter, "lacks 2 of the stored incidents")
    ok(undo(ward, report.import_id))
    assert exported(ward.db, tmp_path).read_text() == before


def test_corrected_log_needs_replace_and_a_retraction_stands(ward, tmp_path):
    store(ward.db, tmp_path, CLOCK, incidents=True)
    corrected = CLOCK.replace("14:05", "15:05")
    with pytest.raises(Conflict, match="--replace"):
        store(ward.db, tmp_path, corrected, incidents=True)
    store(ward.db, tmp_path, corrected, incidents=True, replace=True)
    assert load_cohort(ward.db)[0].onsets.tolist() == [555, 905]
    ok(ward.api.delete(f"/v1/sessions/{load_cohort(ward.db)[-1].session_id}/onsets/import1-1"))
    assert store(ward.db, tmp_path, corrected, incidents=True).import_id is None


def test_log_and_sessions_of_the_same_history_in_either_order(ward, tmp_path):
    log = LOG + "P1,2025-01-13,09:15,SIB\nP1,2025-01-13,14:05,ATO\n"
    first = store(ward.db, tmp_path, DATED).import_id
    report = store(ward.db, tmp_path, log, incidents=True)
    assert report.import_id is None and warned(report, "overlaps 2 of their other sessions")
    ok(undo(ward, first))
    store(ward.db, tmp_path, log, incidents=True)
    assert store(ward.db, tmp_path, DATED).import_id is None
    assert counts(ward) == (1, 2)


def test_log_is_cut_around_a_live_session_and_other_overlaps_are_reported(ward, tmp_path):
    ward.start("P1", minutes_ago=60)  # 13:00
    log = LOG + "P1,2026-03-02,09:15,SIB\nP1,2026-03-02,13:30,ATO\n"
    report = store(ward.db, tmp_path, log, incidents=True)
    assert [(it.duration_s, it.onsets_s) for it in report.sessions] == [(13 * 3600, [33300])]
    assert warned(report, "overlaps") and warned(report, "they lack 1")
    assert store(ward.db, tmp_path, log, incidents=True).import_id is None
    other = store(ward.db, tmp_path, f"{HEADER}P1,x,2026-03-02T13:10:00Z,600,SIB,5,\n")
    assert other.totals.new == 1 and warned(other, "overlaps the live session")


def test_log_that_reaches_today_adds_only_new_rows_as_the_day_goes_on(ward, tmp_path):
    log = LOG + "P1,2026-03-02,09:15,SIB\n"
    assert store(ward.db, tmp_path, log, incidents=True).totals.hours == 14
    ward.advance(minutes=60)
    assert store(ward.db, tmp_path, log, incidents=True).import_id is None
    store(ward.db, tmp_path, log + "P1,2026-03-02,14:30,ED\n", incidents=True)
    assert [session.onsets.tolist() for session in load_cohort(ward.db)] == [[555], [30]]


def test_log_that_was_once_misread_is_replaced_or_pointed_out(ward, tmp_path):
    store(ward.db, tmp_path, f"{HEADER}P1,2025-01-13,,86400,SIB,555,\nP1,20 Jan,,86400,SIB,1300,\n")
    with pytest.raises(Conflict, match="--replace"):
        store(ward.db, tmp_path, CLOCK, incidents=True)
    assert warned(store(ward.db, tmp_path, CLOCK, incidents=True, replace=True), "undo that import")
    assert "P1,2025-01-13,2025-01-13T00:00:00Z,86400,SIB,33300" in exported(ward.db, tmp_path).read_text()


def test_log_takes_the_wards_days_and_the_patients_stay(ward, tmp_path):
    store(ward.db, tmp_path, CLOCK, incidents=True, timezone="Asia/Tokyo")
    assert store(ward.db, tmp_path, CLOCK, incidents=True).import_id is None
    ok(ward.api.put("/v1/patients/P2", json={"ward": "main"}), 201)
    ward.advance(minutes=5 * 1440)
    report = store(ward.db, tmp_path, LOG + "P2,2026-03-05,09:15,SIB\n", incidents=True)
    assert [it.session_id for it in report.sessions] == [f"2026-03-0{day}" for day in (2, 3, 4, 5)]


def test_imports_register_patients_point_out_look_alikes_and_undo_forgets_them(ward, tmp_path):
    ward.start("P01")
    report = store(ward.db, tmp_path, DATED)
    assert warned(report, "'P01', who is already known, and 'P1' look alike")
    assert ok(ward.api.get("/v1/patients/P1"))["admitted"] is False
    ok(undo(ward, report.import_id))
    assert [it["patient_id"] for it in ok(ward.api.get("/v1/patients"))["items"]] == ["P01"]


def test_import_and_undo_reach_the_forecast_of_the_session_that_follows(ward, tmp_path):
    ward.start("P1", minutes_ago=1)

    def risk():
        return ok(ward.api.get(f"{ward.path('P1')}/forecast"))["earlier_onsets"]

    assert risk() == 0
    report = store(ward.db, tmp_path, f"{HEADER}P1,x,2026-03-02T13:48:00Z,600,SIB,590,\n")
    assert risk() == 1
    ok(undo(ward, report.import_id))
    assert risk() == 0


def test_void_moved_and_renamed_sessions_stay_as_staff_left_them(ward, tmp_path):
    store(ward.db, tmp_path, DATED)
    first, second = (f"/v1/sessions/{session.session_id}" for session in load_cohort(ward.db))
    ok(ward.api.delete(first))
    ok(ward.api.patch(second, json={"patient_id": "Q"}))
    assert [(s.patient_id, s.name) for s in read(exported(ward.db, tmp_path)).sessions] == [("Q", "b")]
    report = store(ward.db, tmp_path, DATED)
    assert report.import_id is None and warned(report, "is void") and warned(report, "moved to 'Q'")

    corrected = DATED.replace("8112", "9000")
    assert [store(ward.db, tmp_path, corrected).totals.new for _ in range(2)] == [1, 0]
    ok(ward.api.post("/v1/patients/P1/merge", json={"into": "R"}))
    report = store(ward.db, tmp_path, corrected + "P1,c,2025-01-14T07:00:00Z,60,,,\n")
    assert report.totals.new == 1 and warned(report, "'P1' is now 'R'")
    assert sorted(session.patient_id for session in load_cohort(ward.db)) == ["Q", "R", "R"]
