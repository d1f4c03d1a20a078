from collections import Counter

import pytest

from inference.onsets import merge_episodes
from tests.imports.test_incident_logs import onsets
from tests.support.files import read
from tests.support.shared import shared_path

EXPECTED = {
    "boris/v7_tabular_friard.tsv": (1, 4, 359_960, [3300, 9900, 18350]),
    "boris/v7_aggregated_friard.tsv": (1, 18, 539_920, [1800, 10250, 26775]),
    "boris/project_7.0_friard.boris": (12, 92, 359_960, [22425, 199960]),
    "boris/v7_tabular_tiba_multimedia.xlsx": (1, 277, 1_174_700, [51657, 52156, 52656]),
    "boris/v8_aggregated_starling.csv": (63, 1113, 1_825_728, [12346, 143927, 1305342]),
    "boris/v8_tabular_simba_EXCERPT.csv": (1, 6, 315_700, [5355, 11178, 12429]),
    "cometrics/session.json": (1, 43, 300_000, [12000, 12000, 13000]),
    "cometrics/session.csv": (1, 43, 300_000, [12000, 12000, 13000]),
    "cometrics": (1, 43, 300_000, [12000, 12000, 13000]),
    "observer-xt/event_log_ccber.xlsx": (1, 116, 601_000, [0, 0, 0, 4033]),
}


@pytest.mark.parametrize("name", EXPECTED)
def test_real_exports_give_their_known_counts(name):
    observations, episodes, length_ms, first_starts = EXPECTED[name]
    sessions = read(shared_path(f"formats/{name}"), labels={"*": "OTHER"}, patient="P", length_s=601).sessions
    assert len({session.name for session in sessions}) == observations
    assert sum(len(session.episodes) for session in sessions) == episodes
    starts = sorted(e.start_ms for s in sessions if s.name == sessions[0].name for e in s.episodes)
    assert starts[: len(first_starts)] == first_starts
    assert sessions[0].duration_ms == length_ms


@pytest.mark.parametrize(("name", "counts"), [("classroom", (27, 1406, 1311)), ("twin", (429, 6683, 4869))])
def test_reference_cohorts(name, counts):
    sessions = read(shared_path(f"data/{name}.csv"), labels={"*": "OTHER"}).sessions
    onsets = sum(len(merge_episodes(session.episodes)) for session in sessions)
    assert (len(sessions), sum(len(session.episodes) for session in sessions), onsets) == counts


JANUARY_13 = {"2025-01-13": [33300, 50700]}
LOGS = {
    "ward_clock.csv": (8, JANUARY_13 | {"2025-01-20": [78000]}),
    "ward_clock.xlsx": (8, JANUARY_13 | {"2025-01-20": [78000]}),
    "ward_hhmm.csv": (1, JANUARY_13),
    "ward_shift.csv": (3, {"2025-01-13": [33300], "2025-01-14": [33600], "2025-01-15": [33900]}),
    "ward_minutes.csv": (1, {"2025-01-13": [33300]}),
    "ward_night.csv": (2, {"2025-01-13": [85800], "2025-01-14": [600]}),
    "ward_timestamp.csv": (12, {"2025-01-13": [33300, 34800], "2025-01-24": [78000]}),
    "ward_status.csv": (1, {"2025-01-13": [33300]}),
    "boris_variable_time.csv": (1, {"o1": [10, 100, 400]}),
    "boris_live_offset.csv": (1, {"o1": [10, 100]}),
    "boris_epoch_offset.csv": (1, {"o1": [10, 100]}),
    "observer_old.txt": (1, {"o1": [10, 100]}),
    "observer_two_logs.csv": (1, {"o1": [10, 100]}),
}


@pytest.mark.parametrize("name", LOGS)
def test_logs_that_were_misread(name):
    options = {"incidents": True, "timezone": "UTC"} if name.startswith("ward") else {"length_s": 3600}
    batch = read(shared_path(f"formats/logs/{name}"), **options)
    assert (len(batch.sessions), onsets(batch)) == LOGS[name]


def test_datatracker_example_study():
    labels = {"AGG": "ATO", "DIS": "OTHER", "Prompt": "cue:prompt", "SR": "state:reinforcer", "FCR": "ignore"}
    batch = read(shared_path("formats/datatracker"), labels=labels, patient="P")
    found = [
        (s.duration_ms, Counter(e.behavior for e in s.episodes))
        for s in batch.sessions + batch.second_sessions
    ]
    assert found == [
        (300_000, {}),
        (300_000, {"ATO": 19, "OTHER": 7, "SIB": 1}),
        (300_000, {"ATO": 18, "OTHER": 7, "SIB": 1}),
    ]
    names = Counter(entry.name for entry in batch.context)
    assert names == {"prompt": 18, "reinforcer": 18, "Demand": 1, "Intervention": 1}
