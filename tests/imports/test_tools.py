"""Each tool's layouts, on small files of our own."""

import json

import pytest

from app.errors import InvalidInput
from tests.support.files import contents, read, save, workbook

OLD_TABULAR = """Observation id,morning
Media file(s)
Player #1,a.mp4
Player #1,b.mp4
Observation date,2025-01-13 09:00:00
Time offset (s),0.0

Time,Media file path,Total length,FPS,Subject,Behavior,Modifier 1,Status
5.000,a.mp4,100.000,25.0,Ann,SIB,head,START
6.000,a.mp4,100.000,25.0,Ann,SIB,hand,START
7.000,a.mp4,100.000,25.0,Ann,SIB,hand,STOP
9.000,a.mp4,100.000,25.0,Ann,SIB,head,STOP
9.000,a.mp4,100.000,25.0,Ann,SIB,head,START
110.000,b.mp4,100.000,25.0,Ben,ED,,START
112.000,b.mp4,100.000,25.0,Ben,ED,loud,STOP
"""
AGGREGATED = (
    "Observation id,Source,Time offset (s),Coding duration,Media duration (s),Subject,Behavior,Behavior type,"
)
AGGREGATED += "Start (s),Stop (s)\n"


def test_old_tabular_adds_up_its_media_and_pairs_states_by_modifier(tmp_path):
    batch = read(save(tmp_path, OLD_TABULAR), timezone="UTC")
    assert contents(batch) == {
        ("Ann", "morning"): (200_000, [(5000, 9000, "SIB"), (6000, 7000, "SIB"), (9000, None, "SIB")]),
        ("Ben", "morning"): (200_000, [(110_000, 112_000, "ED")]),
    }
    assert batch.sessions[0].started_at == 1_736_758_800_000
    assert "'SIB' at 9.0 s is unclosed" in batch.warnings[0]


def test_old_tabular_without_events_is_a_session(tmp_path):
    path = save(tmp_path, OLD_TABULAR[: OLD_TABULAR.index("5.000")])
    assert contents(read(path, patient="P", length_s=60)) == {("P", "morning"): (60_000, [])}


def test_each_sheet_of_a_workbook_is_read(tmp_path):
    sheets = [[line.split(",") for line in OLD_TABULAR.replace("morning", n).splitlines()] for n in "ab"]
    assert len(read(save(tmp_path, workbook(*sheets))).sessions) == 4


def test_subjects_can_be_renamed_or_left_out(tmp_path):
    batch = read(save(tmp_path, OLD_TABULAR), subjects={"Ann": "P01", "Ben": "ignore"})
    assert list(contents(batch)) == [("P01", "morning")]


def test_length_is_the_longest_player_and_never_the_coding_duration(tmp_path):
    path = save(tmp_path, AGGREGATED + "o,m,0,7,100.000;50.500|120.000,Ann,SIB,STATE,1.000,8.000\n")
    assert contents(read(path)) == {("Ann", "o"): (150_500, [(1000, 8000, "SIB")])}


def test_list_of_media_keeps_its_points_in_a_file_with_decimal_commas(tmp_path):
    text = AGGREGATED.replace(",", ";") + 'o;m;0;7;"100.000;50.500";Ann;SIB;STATE;1,250;8,5\n'
    assert contents(read(save(tmp_path, text))) == {("Ann", "o"): (150_500, [(1250, 8500, "SIB")])}


@pytest.mark.parametrize(
    "text",
    [
        AGGREGATED + "o,NA,0,7,NA,No focal subject,SIB,POINT,8.000,8.000\n",
        "Observation id,Media file,Total length,Subject,Behavior,Start,Stop\no,LIVE,8.0,,SIB,8.0,NA\n",
    ],
)
def test_live_observation_asks_for_patient_and_length_at_once(tmp_path, text):
    with pytest.raises(InvalidInput, match=r"--patient.*--length"):
        read(save(tmp_path, text))
    batch = read(save(tmp_path, text), patient="P", length_s=30)
    assert contents(batch) == {("P", "o"): (30_000, [(8000, None, "SIB")])}


def test_project_variables_may_be_named_like_the_columns(tmp_path):
    text = "Observation id,Media duration (s),Time,Start,Status,Subject,Behavior,Behavior type,Time\n"
    path = save(tmp_path, text + "o,60,14:00,late,inpatient,Ann,SIB,POINT,8.000\n")
    assert contents(read(path)) == {("Ann", "o"): (60_000, [(8000, None, "SIB")])}


def test_time_offset_is_taken_out(tmp_path):
    path = save(tmp_path, AGGREGATED + "o,m,3600,7,100.000,Ann,SIB,STATE,3601.000,3608.000\n")
    assert contents(read(path)) == {("Ann", "o"): (100_000, [(1000, 8000, "SIB")])}


def test_event_just_past_the_media_is_kept_and_one_far_past_is_refused(tmp_path):
    batch = read(save(tmp_path, AGGREGATED + "o,m,0,7,100.000,Ann,SIB,POINT,100.040,100.040\n"))
    assert contents(batch) == {("Ann", "o"): (100_040, [(100_040, None, "SIB")])}
    assert "past the end" in batch.warnings[0]
    far = save(tmp_path, AGGREGATED + "o,m,0,7,100.000,Ann,SIB,POINT,900.000,900.000\n")
    with pytest.raises(InvalidInput, match="--length"):
        read(far)
    assert read(far, length_s=1000).sessions[0].duration_ms == 1_000_000


def project():
    media = {
        "type": "MEDIA",
        "file": {"1": ["a", "b"], "2": []},
        "media_info": {"length": {"a": 10, "b": 20}},
    }
    events = [[1, "Ann", "SIB", "x", ""], [2, "Ann", "SIB", "y", ""], [3, "Ann", "SIB", "x", "", 75]]
    return {
        "behaviors_conf": {
            "0": {"code": "SIB", "type": "State event"},
            "1": {"code": "ED", "type": "Point event"},
        },
        "observations": {
            "one": media | {"events": [*events, [4, "Ann", "ED", "", ""], [5, "Ann", "ED", "", ""]]},
            "quiet": {"type": "LIVE", "file": [], "events": []},
        },
    }


def test_project_states_alternate_for_each_modifier(tmp_path):
    batch = read(save(tmp_path, json.dumps(project())), patient="P", length_s=60)
    assert contents(batch) == {
        ("Ann", "one"): (
            30_000,
            [(1000, 3000, "SIB"), (2000, None, "SIB"), (4000, None, "ED"), (5000, None, "ED")],
        ),
        ("P", "quiet"): (60_000, []),
    }


def cometrics(rater="Primary", **events):
    fields = {"Session Date": "March 2, 2025", "Session Start Time": "09:00:00", "Session Number": "3"}
    return json.dumps(fields | {"Session Time": 300, "Primary Data": rater} | events)


@pytest.mark.parametrize(
    "text",
    [
        cometrics(**{"Event History": [["SIB", 12, 90, None], ["ED", [20, 30], 150, None]]}),
        cometrics(**{"0": ["SIB", 12], "1": ["ED", [20, 30]]}),
        'Event,Tag,Onset,Offset\n,Session Date,"March 2, 2025"\n,Session Number,3\n,Session Time,300\n'
        "0,SIB,12\n1,ED,20,30\n",
        "Session Date,Mar 2 2025\nSession Number,3\nSession Time,300\nTag,Onset,Offset\nSIB,12,\nED,20,30\n",
    ],
)
def test_cometrics(tmp_path, text):
    assert contents(read(save(tmp_path, text), patient="P")) == {
        ("P", "2025-03-02 3"): (300_000, [(12_000, None, "SIB"), (20_000, 30_000, "ED")])
    }


def test_folder_counts_only_the_primary_rater_and_passes_over_other_files(tmp_path):
    save(tmp_path, cometrics("Reliability", **{"0": ["SIB", 13]}), "a_R.json")
    save(tmp_path, cometrics(**{"0": ["SIB", 12]}), "b.json")
    save(tmp_path, '{"Name": "keys", "Frequency": []}', "keys.json")
    save(tmp_path, b"\0\1", "video.mp4")
    batch = read(tmp_path, patient="P")
    assert contents(batch) == {("P", "2025-03-02 3"): (300_000, [(12_000, None, "SIB")])}
    assert any("a_R.json" in warning and "reliability" in warning for warning in batch.warnings)
    assert any("keys.json" in warning and "left out" in warning for warning in batch.warnings)


def test_observer_xt(tmp_path):
    text = (
        '"Date_Time_Absolute_dmy_hmsf";"Time_Relative_sf";"Duration_sf";"Observation";'
        '"Subject";"Behavior";"Event_Type"\n'
        '"01-02-2025 00:00:01.500";"1,5";"2";"o";"Ann";"SIB";"State start"\n'
        '"01-02-2025 00:00:03.500";"3,5";"0";"o";"Ann";"SIB";"State stop"\n'
        '"01-02-2025 00:00:04.000";"4";"0";"o";"Ann";"ED";"State point"\n'
        '"01-02-2025 00:00:05.000";"5";"0";"o";"";"";""\n'
        '"01-02-2025 00:00:06.000";"6";"1,25";"o";"Ann";"ATO";"State start"\n'
    )
    batch = read(save(tmp_path, text.encode("utf-16")), length_s=60, timezone="UTC")
    assert contents(batch) == {
        ("Ann", "o"): (60_000, [(1500, 3500, "SIB"), (4000, None, "ED"), (6000, 7250, "ATO")])
    }
    assert batch.sessions[0].started_at == 1_738_368_000_000


V8 = "Observation id,Observation date,Description,Source,Time offset (s),Media duration (s),FPS,"
V8_OWN = ["Subject", "Behavior", "Behavioral category", "Behavior type", "Time", "Media file name", "Comment"]


@pytest.mark.parametrize(
    "variable", ["Time", "Subject", "Behavior", "Behavior type", "Comment", "Description"]
)
def test_variable_that_displaces_one_of_boris_own_headers(tmp_path, variable):
    header = ",".join(dict.fromkeys([*V8.split(",")[:-1], variable, *V8_OWN]))
    rows = [
        f"o,,,m,0.0,600.000,25.0,14:30,Ann,SIB,,{event},a.mp4,\n" for event in ("START,10.000", "STOP,15.000")
    ]
    batch = read(save(tmp_path, f"{header}\n{''.join(rows)}"))
    assert contents(batch) == {("Ann", "o"): (600_000, [(10_000, 15_000, "SIB")])}


@pytest.mark.parametrize(
    ("began", "offset", "media", "starts"),
    [
        ("09:00:00", 32400, "NA", (32410, 32500)),
        ("09:00:00", 0, "NA", (32410, 32500)),
        ("23:59:00", 86340, "NA", (86350, 40)),
        ("09:00:00", 1736758800, "600", (1736758810, 1736758900)),
        ("09:00:00", 0, "NA", (1736758810, 1736758900)),
        ("09:00:00", 0, "NA", (10, 100)),
    ],
)
def test_boris_on_clock_or_epoch_time(tmp_path, began, offset, media, starts):
    rows = [f"o,2025-01-13 {began},,{media},{offset},{media},25,Ann,SIB,,POINT,{at},,\n" for at in starts]
    batch = read(save(tmp_path, f"{V8}{','.join(V8_OWN)}\n{''.join(rows)}"), length_s=600, timezone="UTC")
    assert contents(batch) == {("Ann", "o"): (600_000, [(10_000, None, "SIB"), (100_000, None, "SIB")])}


def test_reliability_export_of_a_tool_without_a_field_for_it(tmp_path):
    first = save(tmp_path, AGGREGATED + "o,m,0,7,100.000,Ann,SIB,POINT,1.000,1.000\n", "o.csv")
    text = AGGREGATED + "o,m,0,7,100.000,Ann,SIB,POINT,2.000,2.000\n"
    batch = read(first, save(tmp_path, text, "o_reliability.csv"))
    assert contents(batch) == {("Ann", "o"): (100_000, [(1000, None, "SIB")])}
    assert batch.second_sessions == read(save(tmp_path, text), observer="second").second_sessions != []


def test_older_observer_headers(tmp_path):
    text = '"Header Lines:","2"\n'
    text += '"Relative Time (seconds)","Observation Name","Subject","Behavior","Event Type"\n'
    text += '"10.0","o","Ann","SIB","State start",\n"15.0","o","Ann","SIB","State stop",\n'
    assert contents(read(save(tmp_path, text), length_s=60)) == {
        ("Ann", "o"): (60_000, [(10_000, 15_000, "SIB")])
    }


def test_observer_logs_are_a_second_coders_only_if_they_code_the_same(tmp_path):
    text = "Time_Relative_sf,Observation,Event_Log,Subject,Behavior,Event_Type\n10,o,A,Ann,SIB,Point\n"
    twice = read(save(tmp_path, text + "10.6,o,B,Ann,SIB,Point\n"), length_s=60)
    assert contents(twice) == {("Ann", "o"): (60_000, [(10_000, None, "SIB")])}
    assert [(s.observer, s.episodes) for s in twice.second_sessions] == [("B", [(10_600, None, "SIB")])]
    assert any("never counted" in warning for warning in twice.warnings)
    shared_out = read(save(tmp_path, text + "10.6,o,B,Ann,ED,Point\n"), length_s=60)
    assert (len(shared_out.sessions[0].episodes), shared_out.second_sessions) == (2, [])


def test_runs_of_flags_are_episodes_and_each_session_counts_once(tmp_path):
    flags = [",,", "1,,", "1.0,,1", ",,", "1,0,", ",1,"]
    rows = [f"{1_600_000_000_000 + 250 * index},0.3,{row}\n" for index, row in enumerate(flags)]
    save(tmp_path, "Timestamp,EDA,AGG,ED,SIB\n" + "".join(reversed(rows)), "4356.10_04_EDA_matched.csv")
    save(tmp_path, "Timestamp,X,AGG,ED,SIB\n" + "".join(rows[1:]), "4356.10_04_ACC_matched.csv")
    batch = read(tmp_path)
    episodes = [(250, 500, "ATO"), (500, 500, "SIB"), (1000, 1000, "ATO"), (1250, 1250, "ED")]
    assert contents(batch) == {("4356.10", "04"): (1250, episodes)}
    assert batch.sessions[0].started_at == 1_600_000_000_000


COLUMNS = {"patient": "Who", "session_start": "From", "session_end": "To", "behavior": "What", "onset": "At"}


@pytest.mark.parametrize(
    ("cells", "options"),
    [
        ("2025-01-13 23:30,2025-01-14 00:30,2400", {}),
        ("2025-01-13 23:30,2025-01-14 00:30,40:00", {}),
        ("2025-01-13 23:30,00:30,12:10 AM", {}),
        ("2025-01-13 23:30,00:30,2025-01-14T05:10:00Z", {}),
        ("2025-01-13 23:30,00:30,00:10", {"times": "clock"}),
        ("14:00,15:00,14:40:00", {}),
        ("2025-03-09 01:30,03:30,03:10:00", {}),
    ],
)
def test_any_table_imports_by_naming_its_columns(tmp_path, cells, options):
    path = save(tmp_path, f"Who,What,From,To,At\nAnn,hit,{cells}\n")
    batch = read(path, columns=COLUMNS, labels={"Hit": "ATO"}, timezone="America/New_York", **options)
    assert list(contents(batch).values()) == [(3_600_000, [(2_400_000, None, "ATO")])]


def test_clock_time_against_elapsed_time_is_asked(tmp_path):
    path = save(tmp_path, "Who,What,From,To,At\nAnn,SIB,14:00,15:00,14:05\n")
    with pytest.raises(InvalidInput, match="--times"):
        read(path, columns=COLUMNS)


def test_table_of_one_session_takes_the_rest_from_options(tmp_path):
    path = save(tmp_path, "When,Lasted\n2:05 pm,4\n", "monday.csv")
    columns = {"onset_s": "When", "episode_duration_s": "Lasted"}
    batch = read(
        path, columns=columns, labels={"*": "SIB"}, patient="P", length_s=600, start="2025-01-13T14:00Z"
    )
    assert contents(batch) == {("P", "monday"): (600_000, [(300_000, 304_000, "SIB")])}
