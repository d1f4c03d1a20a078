"""A ward's own log, with one row for each incident."""

import io
from datetime import UTC, date, datetime, time

import pytest
import xlwt

from app.errors import InvalidInput
from inference.onsets import merge_episodes
from tests.support.files import read, save, workbook

LOG = "Patient,Date,Time,Behaviour\n"
CLOCK = LOG + "P1,2025-01-13,09:15,SIB\nP1,2025-01-13,14:05,ATO\nP1,2025-01-20,21:40,SIB\n"
CLOCK_ONSETS = {"2025-01-13": [33300, 50700], "2025-01-20": [78000]}
NAMED = {"patient": "Patient", "date": "Date", "onset": "Time", "behavior": "Behaviour"}


@pytest.fixture
def log(tmp_path):
    return lambda content, **options: read(save(tmp_path, content), incidents=True, **options)


def onsets(batch):
    """Seconds from the start, for each session that has any."""
    return {
        s.name: [it.at_ms / 1000 for it in merge_episodes(s.episodes)] for s in batch.sessions if s.episodes
    }


def said(batch, words):
    return any(words in line for line in batch.warnings + batch.assumptions)


def rows(*cells, header=LOG, before="P1,2025-01-13,", after=",SIB"):
    return header + "".join(f'{before}"{text}"{after}\n' for text in cells)


def test_each_day_is_a_session_and_days_without_a_row_are_calm(log):
    batch = log(CLOCK)
    assert onsets(batch) == CLOCK_ONSETS
    assert [(s.started_at, s.duration_ms) for s in batch.sessions] == [
        (1_736_726_400_000 + day * 86_400_000, 86_400_000) for day in range(8)
    ]
    assert batch.warnings == []
    assert said(batch, "'Time' is the time") and said(batch, "6 have no incident") and said(batch, "in UTC")


def test_log_without_the_flag_is_pointed_to_it(tmp_path):
    for header in (LOG, "Subject,Date,Time,Behaviour,Status\n", "Client,Date,Time,Behavior,Behavior type\n"):
        with pytest.raises(InvalidInput, match=r"looks like an incident log.*--incidents"):
            read(save(tmp_path, header + "P1,2025-01-13,09:15,SIB" + ",Closed" * (header != LOG) + "\n"))
    with pytest.raises(InvalidInput, match="--incidents"):
        read(save(tmp_path, "Timestamp,Patient,SIB,ED\n2025-01-13 09:15,P1,1,\n2025-01-13 11:15,P1,1,\n"))


@pytest.mark.parametrize(
    "spelling",
    [
        "14:05",
        "1405",
        "14.05",
        "14h05",
        "14 05",
        "14;05",
        "2:05 pm",
        "2:05PM",
        "2.05 p.m.",
        "205pm",
        "2:05p",
        "14:05:00",
        "140500",
        "1405 hrs",
        "14:05 Uhr",
        "~14:05",
        "approx. 2:05 pm",
        "14:05 pm",
        "\N{FULLWIDTH DIGIT ONE}4\N{FULLWIDTH COLON}05",
        "0.586805555555556",
        "0.5868",
        "1899-12-30 14:05",
        "14:05Z",
        "14:05 GMT",
        "15:05+01:00",
        "14:05-14:20",
        "2:05 to 2:20 pm",
    ],
)
def test_clock_times_as_people_type_them(log, spelling):
    assert onsets(log(rows(spelling))) == {"2025-01-13": [50700]}


@pytest.mark.parametrize(
    ("cells", "seconds"),
    [
        (["12am", "12:10 AM", "9am", "noon", "12:30 pm"], [0, 600, 32400, 43200, 45000]),
        (["10", "915", "1405"], [600, 33300, 50700]),
        (["9", "14"], [32400, 50400]),
        (["9.15", "9.3", "14"], [33300, 34200, 50400]),
        (["0.25", "0.385416667", "0.5"], [21600, 33300, 43200]),
        (["91500", "140500"], [33300, 50700]),
        (["2:05", "9:15", "14:05"], [7500, 33300, 50700]),
    ],
)
def test_the_rest_of_a_column_settles_a_time(log, cells, seconds):
    assert onsets(log(rows(*cells))) == {"2025-01-13": seconds}


@pytest.mark.parametrize(
    ("cells", "flag", "options", "seconds"),
    [
        (["9:15", "2:05"], "--hours", {"hours": "07:00-19:00"}, [8100, 25500]),
        (["9:15", "2:05 pm"], "--times clock", {"times": "clock"}, [33300, 50700]),
        (["09:15", "2:05", "15:00"], "--times clock", {"times": "clock"}, [7500, 33300, 54000]),
        (["9.25", "14.5"], "--times clock", {"times": "clock"}, [33900, 53400]),
        (["9.25", "14.75"], "--unit h", {"times": "elapsed", "unit": "h"}, [33300, 53100]),
        (["33300", "50700"], "--times elapsed", {"times": "elapsed"}, [33300, 50700]),
    ],
)
def test_two_readings_of_a_time_stop_the_import_until_a_flag_settles_them(log, cells, flag, options, seconds):
    with pytest.raises(InvalidInput, match=f"row [23], column 'Time'.*{flag}"):
        log(rows(*cells))
    assert onsets(log(rows(*cells), **options)) == {"2025-01-13": seconds}


@pytest.mark.parametrize("text", ["25:10", "9:75", "morning", "13:00 am", "9-15", "", "?"])
def test_what_is_no_time_is_named(log, text):
    with pytest.raises(InvalidInput, match="row 2, column 'Time'"):
        log(rows(text))


@pytest.mark.parametrize(
    "spelling",
    [
        "2025-01-13 14:05",
        "2025-01-13T14:05:00",
        "2025-01-13 14.05",
        "13/01/2025 1405",
        "1/13/25 2:05 PM",
        "Mon 13 Jan 2025, 2.05pm",
        "14:05 13.01.2025",
        "January 13th, 2025 at 2:05 pm",
        "13-Jan-25 14:05",
        "202501131405",
        "45670.586806",
        "1736777100",
        "2025-01-13T09:05:00-05:00",
        "2025年1月13日 14:05",
    ],
)
def test_date_and_time_in_one_cell_under_any_header(log, spelling):
    assert onsets(log(rows(spelling, header="Patient,Wann,Behaviour\n", before="P1,"))) == {
        "2025-01-13": [50700]
    }


@pytest.mark.parametrize(
    "header",
    [
        "Ref,Client ID,Date of birth,Date of incident,Time of incident (24h),Type of behavior,Date reported",
        "ID,Name,DOB,Day,Start,What happened,Reviewed",
        "No.,Young person,Born,Datum,Uhrzeit,Category,Timestamp",
    ],
)
def test_usual_headers_need_no_column_flag(log, header):
    batch = log(
        "Ward 4 incidents\nPrinted,2025-02-01 "
        f"10:00\n{header}\n1,P1,2011-05-01,2025-01-13,09:15,SIB,2025-01-15\n"
    )
    assert (batch.sessions[0].patient_id, onsets(batch)) == ("P1", {"2025-01-13": [33300]})


@pytest.mark.parametrize(
    "text",
    [
        "Patient,Date,Hour,Minute,Behaviour\nP1,2025-01-13,14,5,SIB\n",
        "Patient,Date,Time,AM/PM,Behaviour\nP1,2025-01-13,2:05,PM,SIB\n",
        "Patient,Date,Time,Shift,Behaviour\nP1,2025-01-13,2:05,PM,SIB\n",
        "Patient: P1\nDate,Onset,Offset,Tag,Behaviour\n2025-01-13,14:05,14:10,1,SIB\n",
        "Timestamp,Patient,SIB,ED\n1736777100000,P1,1,\n",
        "Patient,When,Behaviour\nP1,2025-01-13T13:05-01:00,SIB\n",
    ],
)
def test_other_shapes_of_a_log(log, text):
    assert onsets(log(text)) == {"2025-01-13": [50700]}


def test_two_columns_that_could_be_the_time_are_asked_about(log):
    text = "Patient,Seen,Calmed,Behaviour\nP1,2025-01-13 09:15,2025-01-13 09:45,SIB\n"
    with pytest.raises(InvalidInput, match=r"'Seen' and 'Calmed'.*--column") as refused:
        log(text)
    assert refused.value.extensions["tables"][0]["rows"] == [text.splitlines()[1].split(",")]
    assert log(text, columns={"time": "Seen", "end": "Calmed"}).sessions[0].episodes == [
        (33_300_000, 35_100_000, "SIB")
    ]


def test_blank_cells_mean_as_above_and_headings_are_passed_over(log):
    batch = log(
        LOG + "January,,,\nP1,13/01/2025,09:15,SIB\n,,14:05,ATO\n,,,ED\n"
        '"""",14/01/2025,08:00,\n,15/01/2025,,\nP2,,10:00,SIB\nP2,17/01/2025,,No incidents\n'
        "Total incidents: 5,,,\n"
    )
    assert [
        (s.patient_id, s.name, [(e.start_ms // 1000, e.behavior) for e in s.episodes]) for s in batch.sessions
    ] == [
        ("P1", "2025-01-13", [(33300, "SIB"), (50700, "ATO"), (50700, "ED")]),
        ("P1", "2025-01-14", [(28800, "ED")]),
        ("P2", "2025-01-15", [(36000, "SIB")]),
        ("P2", "2025-01-16", []),
        ("P2", "2025-01-17", []),
    ]
    assert any("behaviour is blank in 1" in warning for warning in batch.warnings)


def test_nights_that_cross_midnight(log):
    apart = {"2025-01-13": [85800], "2025-01-14": [600]}
    night = LOG + "P1,2025-01-13,23:50,SIB\nP1,{},00:10,ATO\n"
    assert onsets(log(night.format("2025-01-14"))) == apart
    assert onsets(blank := log(night.format(""))) == apart and said(blank, "--nights calendar")
    with pytest.raises(InvalidInput, match=r"row 3.*--nights"):
        log(night.format("2025-01-13"))
    assert onsets(log(night.format("2025-01-13"), nights="evening")) == apart
    assert onsets(log(night.format("2025-01-13"), nights="calendar")) == {"2025-01-13": [600, 85800]}
    assert onsets(log(night.format("2025-01-14"), hours="21:00-07:00")) == {"2025-01-13": [10200, 11400]}
    ending = log("Patient,Date,Start,End,Behaviour\nP1,2025-01-13,23:50,00:10,ED\n")
    assert ending.sessions[0].episodes == [(85_800_000, 87_000_000, "ED")]
    with pytest.raises(InvalidInput, match=r"'End'.*before its start"):
        log("Patient,Date,Start,End,Behaviour\nP1,2025-01-13,09:50,09:10,ED\n")


@pytest.mark.parametrize(
    ("header", "text", "unit"),
    [
        ("Duration (min)", "20", None),
        ("duration_s", "1200", None),
        ("Length in hours", "0.3333333", None),
        ("Mins", "20", None),
        ("Duration", "20", "min"),
        ("Duration", "20 mins", None),
        ("Duration", "19m 60s", None),
        ("Duration", "0:20:00", None),
        ("Duration (h:mm)", "0:20", None),
        ("Duration (mm:ss)", "20:00", None),
    ],
)
def test_units_of_a_duration(log, header, text, unit):
    batch = log(
        f"{LOG.strip()},{header}\nP1,2025-01-13,09:15,ED,{text}\nP1,2025-01-13,09:25,SIB,\n", unit=unit
    )
    assert batch.sessions[0].episodes[0] == (33_300_000, 34_500_000, "ED")
    assert onsets(batch) == {"2025-01-13": [33300]} and said(batch, "1 began while an earlier one lasted")


def test_duration_without_a_unit_is_asked_about_and_one_in_words_is_dropped(log):
    text = LOG.strip() + ",Duration\nP1,2025-01-13,09:15,ED,{}\n"
    for bare in ("20", "0:20"):
        with pytest.raises(InvalidInput, match=r"'Duration'.*--unit"):
            log(text.format(bare))
    batch = log(text.format("a few minutes"))
    assert batch.sessions[0].episodes == [(33_300_000, None, "ED")] and said(batch, "without an end")


def test_several_incidents_in_a_row_or_a_minute(log):
    counted = log(f"{LOG.strip()},Count\nP1,2025-01-13,09:15,SIB,3\nP1,2025-01-13,10:15,SIB + ATO,\n")
    ticked = log("Patient,Date,Time,SIB,ATO\nP1,2025-01-13,09:15,3,\nP1,2025-01-13,10:15,x,Yes\n")
    assert counted.sessions == ticked.sessions
    assert (len(counted.sessions[0].episodes), onsets(counted)) == (5, {"2025-01-13": [33300, 36900]})
    assert said(counted, "3 came in the same minute") and said(counted, "merging leaves 2")


def test_heaped_times_are_warned_of(log):
    quarters = [f"{hour}:{minute:02}" for hour in range(10, 16) for minute in (0, 15, 30, 45)]
    assert said(log(rows(*quarters)), "100% are on a multiple of 15 minutes")
    assert not said(log(rows(*(f"14:{minute:02}" for minute in range(60)))), "are heaped")


def test_days_follow_the_clocks_when_they_change(log):
    text = LOG + "P1,2025-03-30,12:00,SIB\nP2,2025-10-26,12:00,SIB\nP2,2025-10-26,{},ED\n"
    with pytest.raises(InvalidInput, match=r"row 4.*--clock-change"):
        log(text.format("01:30"), timezone="Europe/London")
    for batch in (
        log(text.format("01:30"), timezone="Europe/London", clock_change="after"),
        log(text.format("01:30 GMT"), timezone="Europe/London"),
    ):
        assert [s.duration_ms / 3_600_000 for s in batch.sessions] == [23, 25]
        assert onsets(batch) == {"2025-03-30": [11 * 3600], "2025-10-26": [2.5 * 3600, 13 * 3600]}


def test_hours_and_dates_bound_the_sessions(log):
    batch = log(CLOCK, hours="07:00-21:00", first_day=date(2025, 1, 10), last_day=date(2025, 1, 21))
    assert (len(batch.sessions), {s.duration_ms for s in batch.sessions}) == (12, {14 * 3_600_000})
    assert onsets(batch) == {"2025-01-13": [8100, 25500]} and said(batch, "21:40 is outside --hours")
    batch = log(CLOCK, last_day=date(2025, 1, 15))
    assert len(batch.sessions) == 3 and said(batch, "outside --from and --to")


def test_stays_bring_in_calm_days_and_calm_patients(tmp_path):
    stays = (
        "Patient,Admitted,Discharged\nP1,2025-01-11,2025-01-21\nP2,2025-01-18,\nP3,2023-01-01,2023-02-01\n"
    )
    batch = read(save(tmp_path, CLOCK), save(tmp_path, stays, "stays.csv"), incidents=True)
    assert [s.patient_id for s in batch.sessions] == ["P1"] * 11 + ["P2"] * 3


@pytest.mark.parametrize("stray", ["1925-01-15", "2015-01-15", "2024-01-15", "2052-01-15", "0025-01-15"])
def test_stray_year_is_questioned(log, stray):
    with pytest.raises(InvalidInput, match=f"row 5.*{stray}"):
        log(CLOCK + f"P1,{stray},09:15,SIB\n")


def test_long_gap_is_calm_or_away_as_told(log):
    text = CLOCK + "P1,2024-01-15,09:15,SIB\n"
    assert [len(log(text, long_gaps=told).sessions) for told in ("away", "calm")] == [9, 372]


def test_order_of_a_dates_parts_is_never_guessed(log):
    for dates, order in ((["01/02/2025", "03/02/2025"], "dmy"), (["25-02-01", "25-02-03"], "ymd")):
        text = rows(*dates, before="P1,", after=",09:15,SIB")
        with pytest.raises(InvalidInput, match="--date-order"):
            log(text)
        assert list(onsets(log(text, date_order=order))) == ["2025-02-01", "2025-02-03"]


def test_workbooks_old_and_new_and_both_at_once(tmp_path):
    cells = [
        ["P1", date(2025, 1, 13), time(9, 15), "SIB"],
        ["P1", date(2025, 1, 13), time(14, 5), "ATO"],
        ["P1", date(2025, 1, 20), time(21, 40), "SIB"],
    ]
    old, xls = xlwt.Workbook(), io.BytesIO()
    sheet = old.add_sheet("log")
    for number, row in enumerate([LOG.strip().split(","), *cells]):
        for column, (value, shown) in enumerate(zip(row, ["@", "dd/mm/yyyy", "h:mm", "@"], strict=True)):
            sheet.write(number, column, value, xlwt.easyxf(num_format_str=shown))
    old.save(xls)
    by_month = workbook([LOG.strip().split(","), *cells[:2]], [["Key"]], [LOG.strip().split(","), cells[2]])
    paths = [
        save(tmp_path, xls.getvalue(), "a.xls"),
        save(tmp_path, by_month, "b.xlsx"),
        save(tmp_path, CLOCK),
    ]
    for chosen in ([paths[0]], [paths[1]], paths):
        batch = read(*chosen, incidents=True)
        assert (onsets(batch), len(batch.sessions)) == (CLOCK_ONSETS, 8)
        assert sum(len(session.episodes) for session in batch.sessions) == 3


def test_time_that_has_not_passed_is_not_calm(log):
    today = datetime.now(UTC).date()
    batch = log(
        f"{LOG}P1,{today},00:00,SIB\nP1,{today},00:00:00.001,SIB\n", last_day=date(today.year + 1, 1, 1)
    )
    assert (
        batch.sessions[-1].started_at + batch.sessions[-1].duration_ms <= datetime.now(UTC).timestamp() * 1000
    )


class TestWithNamedColumns:
    """The same logs without --incidents, as tables of sessions."""

    @pytest.fixture
    def table(self, tmp_path):
        def run(text, columns=NAMED, **options):
            return read(
                save(tmp_path, text), columns=columns, **{"length_s": 86400, "timezone": "UTC"} | options
            )

        return run

    @pytest.mark.parametrize("text", [CLOCK, CLOCK.replace(":", "")])
    def test_clock_time_is_not_taken_for_minutes_or_seconds(self, table, text):
        with pytest.raises(InvalidInput, match=r"--times.*--incidents"):
            table(text)
        batch = table(text, start="00:00", times="clock")
        assert onsets(batch) == CLOCK_ONSETS and said(batch, "looks like an incident log")

    def test_minutes_and_seconds_in_a_short_session_still_read(self, table):
        assert onsets(table(rows("09:15"), length_s=600)) == {"2025-01-13": [555]}

    def test_shift_on_several_dates_is_a_session_on_each(self, table):
        text = "Patient,Date,Shift,Time,Behaviour\nP1,2025-01-13,Day,09:15,SIB\nP1,2025-01-14,Day,09:20,ATO\n"
        batch = table(text, NAMED | {"session": "Shift"}, start="07:00", times="clock")
        assert onsets(batch) == {"Day 2025-01-13": [8100], "Day 2025-01-14": [8400]}

    @pytest.mark.parametrize("second_date", ["2025-01-13", "2025-01-14"])
    def test_row_after_midnight_stays_in_its_night(self, table, second_date):
        text = f"{LOG}P1,2025-01-13,23:50,SIB\nP1,{second_date},00:10,ATO\n"
        assert onsets(table(text, start="07:00", times="clock")) == {"2025-01-13": [60600, 61800]}

    def test_timestamps_need_only_the_hour_of_the_start(self, table):
        text = "Patient,When,Behaviour\nP1,2025-01-13 09:15,SIB\nP1,2025-01-14 00:10,ATO\n"
        batch = table(text, {"patient": "Patient", "onset": "When", "behavior": "Behaviour"}, start="07:00")
        assert onsets(batch) == {"2025-01-13": [8100, 61800]}

    def test_units_come_from_the_header_or_the_flag(self, table):
        columns = {"onset": "At", "episode_duration": "Lasted (min)", "behavior": "What"}
        batch = table("At,Lasted (min),What\n1500,20,ED\n", columns, patient="P", unit="ms")
        assert batch.sessions[0].episodes == [(1500, 1_201_500, "ED")]

    def test_rows_that_stop_a_state_are_no_onsets(self, table):
        batch = table(
            "t,b,k\n10,SIB,State start\n15,SIB,State stop\n", {"onset": "t", "behavior": "b"}, patient="P"
        )
        assert batch.sessions[0].episodes == [(10_000, 15_000, "SIB")]
