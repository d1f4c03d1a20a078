import csv
from collections import Counter, defaultdict
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from pytest import approx

from app.clock import HOUR
from app.rounds.period import Period
from tests.rounds.stays import later, observe, pluck, summary
from tests.support.context import note, take_starter_set
from tests.support.shared import shared_path
from tests.support.ward import ok, refusal

DAY_FIELDS = ("date", "observed_h", "episodes", "onsets", "per_hour")
sqlite_only = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


def test_days_count_each_observed_moment_once_and_leave_the_rest_blank(ward):
    take_starter_set(ward)
    long = {"behavior": "ED", "ended_at": "2026-02-21T02:10:00Z", "name": "screaming", "severity": 3}
    observe(ward, "2026-02-20T22:00:00Z", 4, 30, 120, (235, long))
    observe(ward, "2026-02-21T01:00:00Z", 3, (65, {"name": "head-hitting"}), 150)  # overlaps by an hour
    observe(ward, "2026-02-21T01:00:00Z", 6, 1, 2, second=True)
    ok(ward.api.delete(f"/v1/sessions/{observe(ward, '2026-02-22T10:00:00Z', 2, 5)}"))
    calm = observe(ward, "2026-02-23T10:00:00Z", 2, (5, {"id": "slip"}))
    ok(ward.api.delete(f"/v1/sessions/{calm}/onsets/slip"))

    found = summary(ward)
    assert (found["from"], found["to"]) == ("2026-02-20", "2026-02-23")
    assert pluck(found["days"], *DAY_FIELDS) == [
        ("2026-02-20", 2, 1, 1, 0.5),
        ("2026-02-21", 4, 4, 3, 0.75),
        ("2026-02-22", 0, 0, 0, None),
        ("2026-02-23", 2, 0, 0, 0),
    ]
    assert found["days"][1]["by_behavior"] == {"SIB": 2, "ED": 1, "ATO": 0, "OTHER": 0}
    assert found["days"][1]["by_hour"][:5] == [1, 1, 0, 1, None]
    assert sorted(pluck(found["behaviors"], "label", "episodes", "severe")) == [
        ("Head-hitting", 1, 0),
        ("Screaming or crying", 1, 1),
        ("Self-injury", 3, 0),
    ]
    assert (summary(ward, behavior="SIB")["onsets"], summary(ward, name="head-hitting")["onsets"]) == (4, 1)
    assert pluck(summary(ward, "2026-02-21", "2026-02-21")["days"], "observed_h", "onsets") == [(4, 3)]
    listed = ok(ward.api.get("/v1/patients/P01/sessions"))["items"]
    assert pluck(listed, "episodes", "void") == [(0, False), (1, True), (2, False), (3, False)]

    ward.start(minutes_ago=30)
    ward.record()
    ward.advance(minutes=60, heartbeats=False)
    assert pluck(summary(ward)["days"][-1:], *DAY_FIELDS) == [("2026-03-02", 0.5, 1, 1, 2)]

    def refused(**query):
        return refusal(ward.api.get("/v1/patients/P01/summary", params=query), 422)

    assert len(summary(ward, "2023-03-02", "2026-03-02")["days"]) == 1097
    assert "limit of 3 years" in refused(**{"from": "2023-03-01", "to": "2026-03-02"})
    assert "is before from" in refused(**{"from": "2026-03-02", "to": "2026-03-01"})
    assert "between the years" in refused(to="0001-01-01")
    assert "numbered from 0" in refused(against=3)


@sqlite_only
def test_days_are_the_wards_across_both_changes_of_the_clocks(ward):
    ok(ward.api.patch("/v1/admin/wards/main", json={"timezone": "America/New_York"}))
    observe(ward, "2025-03-08T00:00:00-05:00", 71, 24 * 60 - 1, 24 * 60, 47 * 60 - 1, 47 * 60)
    observe(ward, "2025-11-02T00:00:00-04:00", 26, 90, 150, 25 * 60 - 1, 25 * 60)
    spring, autumn = summary(ward, "2025-03-08", "2025-03-10"), summary(ward, "2025-11-02", "2025-11-03")
    assert pluck(spring["days"], "observed_h", "onsets") == [(24, 1), (23, 2), (24, 1)]
    assert spring["days"][1]["by_hour"][1:4] == [0, None, 0]
    assert pluck(autumn["days"], "observed_h", "onsets") == [(25, 3), (1, 1)]
    assert pluck(autumn["hours"][:3], "observed_h", "onsets") == [(2, 1), (2, 2), (1, 0)]


@pytest.mark.parametrize(
    "zone", ["America/Santiago", "Australia/Lord_Howe", "Asia/Kathmandu", "Pacific/Apia"]
)
def test_each_piece_of_a_year_is_on_the_day_and_hour_that_the_clock_shows(zone):
    period = Period(date(2011, 1, 5), date(2012, 1, 4), ZoneInfo(zone))
    cells = period.cells()
    assert (cells.starts[0], cells.ends[-1]) == (period.start, period.end)
    assert 0 < (cells.ends - cells.starts).min() <= (cells.ends - cells.starts).max() <= HOUR
    for start, end, place in zip(*(values.tolist() for values in cells), strict=True):
        for moment in (start, end - 1):
            shown = datetime.fromtimestamp(moment / 1000, period.zone)
            assert (shown.date(), shown.hour) == (period.dates[place // 24], place % 24)


@sqlite_only
def test_phases_divide_the_stay_at_their_moment_and_are_compared(ward):
    take_starter_set(ward)
    counts = [20, 20, 26, 25, 22, 23, 28, 25, 24, 27, 30, 30, 29]
    for day, count in enumerate(counts):
        observe(ward, later("2026-02-01T08:00:00Z", days=day), 2, *range(count))
    assert summary(ward)["phases"] == []
    note(ward, "new-dose", at="2026-02-07T00:00:00Z", value=2, note="at night")
    before, after = summary(ward)["phases"]
    assert pluck([before, after], "name", "observed_days", "onsets", "first_day", "last_day") == [
        (None, 6, 136, 0, 6),
        ("new-dose", 7, 193, 6, 13),
    ]
    comparison = after["comparison"]
    assert (comparison["nap_higher"], comparison["nap_lower"]) == (approx(38.5 / 42), approx(3.5 / 42))
    assert comparison["ratio"] == approx((193 / 7) / (136 / 6))
    assert comparison["low"] < comparison["ratio"] < comparison["high"]

    note(ward, "behaviour-plan", at="2026-02-11T08:10:00Z")
    phases = summary(ward, against=0)["phases"]
    assert pluck(phases, "onsets", "observed_h") == [
        (136, 12),
        (114, approx(8 + 1 / 6)),
        (79, approx(6 - 1 / 6)),
    ]
    assert [phase["comparison"] and phase["comparison"]["against"] for phase in phases] == [None, 0, 0]
    assert pluck(summary(ward, "2026-02-09", "2026-02-10")["phases"], "name", "comparison") == [
        ("new-dose", None)
    ]


@sqlite_only
def test_what_came_before_and_what_followed(ward):
    take_starter_set(ward)
    for day in range(6):
        start = later("2026-02-01T08:00:00Z", days=day)
        session = observe(ward, start, 4, 100, 101, (105, {"antecedent": "noise"}), 225)
        for name, minute in (
            ("pacing", 95),
            ("demand", 20),
            ("break", 102),
            ("break", 103),
            ("restraint", 230),
        ):
            note(ward, name, at=later(start, minutes=minute))
    note(ward, "unwell", at="2026-01-01T00:00:00Z")
    note(ward, "medication", at="2026-02-03T20:00:00Z")

    found = summary(ward)
    possible = 240 - 10 - 35 - 15
    assert found["bursts"] == 12
    assert pluck(found["antecedents"], "name", "bursts", "share_anyway", "stands_out", "named_by_staff") == [
        ("pacing", 6, approx(5 / possible, rel=1e-3), True, 0),
        ("unwell", 12, 1, False, 0),
        ("demand", 0, approx(10 / possible, rel=1e-3), False, 0),
        ("noise", 0, 0, False, 6),
    ]
    assert pluck(found["responses"], "name", "times", "compared", "observed_min", "followed") == [
        ("break", 12, 6, 180, 6),
        ("restraint", 6, 6, 60, 0),
        ("medication", 1, 0, 0, 0),
    ]
    # The published model expects far more of this patient after three onsets, whatever staff do.
    assert [one["verdict"] for one in found["responses"]] == ["unclear", "as_forecast", "too_few"]
    then = {"at": later(start, minutes=102), "horizon": 30}
    forecast = ok(ward.api.get(f"/v1/sessions/{session}/forecast", params=then))
    assert found["responses"][0]["forecast"] == approx(6 * forecast["horizons"][0]["count"]["mean"], rel=0.15)


@pytest.mark.extended
@sqlite_only
def test_each_daily_figure_of_the_simulated_ward_equals_a_direct_count(ward, wardcast):
    path, zone = shared_path("data/ward.csv"), ZoneInfo("Australia/Sydney")  # its shifts straddle midnight
    wardcast("import", path, path.with_name("ward-context.csv"), "--ward", "main")
    ok(ward.api.patch("/v1/admin/wards/main", json={"timezone": zone.key}))
    sessions = defaultdict(list)
    for row in csv.DictReader(path.read_text().splitlines()):
        session = (row["patient_id"], datetime.fromisoformat(row["session_start"]), int(row["duration_s"]))
        sessions[session] += [float(row["onset_s"])] if row["onset_s"] else []
        assert not row["offset_s"]
    minutes, episodes, onsets, last = Counter(), Counter(), Counter(), {}
    for (patient, start, length), seconds in sorted(sessions.items()):
        for second in range(0, length, 1800):
            minutes[patient, str((start + timedelta(seconds=second)).astimezone(zone).date())] += 30
        for at in sorted(start + timedelta(seconds=second) for second in seconds):
            key = (patient, str(at.astimezone(zone).date()))
            episodes[key] += 1
            onsets[key] += patient not in last or at - last[patient] > timedelta(milliseconds=250)
            last[patient] = at

    summaries = {patient: summary(ward, patient=patient) for patient in {key[0] for key in minutes}}
    days = {(patient, day["date"]): day for patient, one in summaries.items() for day in one["days"]}
    assert days.keys() == minutes.keys()
    for key, day in days.items():
        direct = (minutes[key] / 60, episodes[key], onsets[key], approx(onsets[key] * 60 / minutes[key]))
        assert pluck([day], *DAY_FIELDS[1:]) == [direct]
    assert (len(summaries), sum(day["onsets"] for day in days.values())) == (31, 7478)
    blamed = Counter(a["name"] for one in summaries.values() for a in one["antecedents"] if a["stands_out"])
    assert blamed["pacing"] > 15
    assert blamed["snack"] + blamed["music"] <= 3

    wardcast("export", "out.csv", "--context", "context.csv")
    for ours, theirs in (("out.csv", path), ("context.csv", path.with_name("ward-context.csv"))):
        assert rows_of(wardcast.folder / ours) == rows_of(theirs)


def rows_of(path):
    """Without regard to order, or to how a time is written."""
    rows = csv.reader(path.read_text("utf-8-sig").splitlines()[1:])
    return Counter(tuple(datetime.fromisoformat(c) if c.endswith("Z") else c for c in row) for row in rows)
