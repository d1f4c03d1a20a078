import contextlib
import copy
import gzip
import json
import random
import zipfile

import pytest

from app.errors import InvalidInput, Refusal, TooLarge
from tests.imports.test_context import CONTEXT, datatracker
from tests.imports.test_resaved import BORIS, NATIVE
from tests.imports.test_tools import OLD_TABULAR, cometrics, project
from tests.support.files import HEADER, contents, read, save, workbook


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("P,b,2025-01-13T14:00:00,60,SIB,1,", "'session_start'.*no time zone.*--timezone"),
        ("P,b,2025-02-30T14:00:00Z,60,SIB,1,", "'session_start'.*not a date"),
        ("P,b,,60,SIB,NaN,", "'onset_s'.*not a number"),
        ("P,b,,60,SIB,1,inf", "'offset_s'.*not a number"),
        ("P,b,,60,SIB,1e999,", "'onset_s'.*not a finite"),
        ("P,b,,60,SIB,,", "'onset_s'.*empty"),
        ("P,b,,60,,1,", "'behavior'.*empty"),
        ("P,b,,60,SIB,5,4", "'offset_s'.*before its start"),
        ("P,b,,60,SIB,60.001,", "'onset_s'.*outside the session"),
        ("P,b,,60,SIB,-1,", "'onset_s'.*outside the session"),
        ("P,b,,-60,,,", "'duration_s'.*negative"),
        ("P,b,,,,,", "'duration_s'.*--length"),
        ("P,a,,61,SIB,2,", "'duration_s'.*differs from row 2"),
        (",b,,60,,,", "'patient_id'"),
        ("P,,,60,,,", "'session_id'"),
        ("P\0,b,,60,,,", "control character"),
        ("P,b,,60,SIB,1,5,2,5", "9 cells"),
        ('P,"b,,60,SIB,1,', "quotation mark"),
        ("P,b,,6", "ends in the middle"),
        ("P,b,,604801,,,", "7 days"),
    ],
)
def test_bad_row_is_named_with_its_cause(tmp_path, row, message):
    with pytest.raises(Refusal, match=rf"data\.csv, row 3.*{message}"):
        read(save(tmp_path, f"{HEADER}P,a,,60,SIB,1,\n{row}"))


def test_onsets_at_both_ends_are_valid(tmp_path):
    batch = read(save(tmp_path, f"{HEADER}P,a,,60,SIB,0,0\nP,a,,60.0,ED,60,61\n"))
    assert contents(batch) == {("P", "a"): (60_000, [(0, 0, "SIB"), (60_000, 61_000, "ED")])}


def test_local_time_that_happens_twice_is_refused(tmp_path):
    with pytest.raises(InvalidInput, match="clocks change"):
        read(save(tmp_path, f"{HEADER}P,a,2025-11-02 01:30,60,,,\n"), timezone="America/New_York")


def test_unknown_labels_are_listed_at_once_then_mapped(tmp_path):
    rows = [f"P,a,,60,{label},{at},\n" for at, label in enumerate(["SIB", "hit", "Hit", "cry", "rest"])]
    path = save(tmp_path, HEADER + "".join(rows))
    with pytest.raises(InvalidInput, match=r"row 3.*'hit' \(2\), 'cry' \(1\), 'rest' \(1\).*--map hit=OTHER"):
        read(path)
    batch = read(path, labels={"HIT": "ato", "rest": "ignore", "*": "OTHER", "bite": "SIB"})
    assert [episode.behavior for episode in batch.sessions[0].episodes] == ["SIB", "ATO", "ATO", "OTHER"]
    assert batch.warnings == ["--map 'bite' matches no label in the files."]


def test_two_files_that_disagree_about_a_session(tmp_path):
    first, second = (save(tmp_path, f"{HEADER}P,a,,60,SIB,{at},\n", f"{at}.csv") for at in (1, 2))
    with pytest.raises(InvalidInput, match=r"2\.csv.*also in.*1\.csv"):
        read(first, second)
    assert len(read(first, first).sessions[0].episodes) == 1


def test_doubtful_sessions_are_warned_of(tmp_path):
    rows = "P,a,2025-01-01T00:00Z,90,,,\nP,b,2025-01-01T00:01Z,60,,,\np,c,2190-01-01T00:00Z,60,,,\n"
    similar, overlap, future = read(save(tmp_path, HEADER + rows)).warnings
    assert ("two patients" in similar, "overlaps 'a'" in overlap, "future" in future) == (True, True, True)


def test_unknown_table_lists_its_columns(tmp_path):
    with pytest.raises(InvalidInput, match=r"'Who', 'When'.*--column"):
        read(save(tmp_path, "Who;When\nAnn;4\n"))


def test_files_past_the_limit(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(100 * 2**20 + 1)
    zeros = bytes(101 * 2**20)
    with zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", zeros)
    save(tmp_path, gzip.compress(zeros, 1), "bomb.gz")
    for name in ("big.csv", "bomb.xlsx", "bomb.gz"):
        with pytest.raises(TooLarge, match="100 MiB"):
            read(tmp_path / name)


def test_session_past_the_limit_on_episodes(tmp_path):
    with pytest.raises(TooLarge, match="100,000 episodes"):
        read(save(tmp_path, HEADER + "P,a,,60,SIB,1,\n" * 100_001))


def read_or_refuse(path, **options):
    """Anything but a one-line refusal fails the test."""
    try:
        read(path, labels={"*": "OTHER"}, patient="P", length_s=60, timezone="UTC", **options)
    except Refusal as refusal:
        assert "\n" not in refusal.detail and path.name in refusal.detail
        return 1
    return 0


@pytest.mark.parametrize(
    "sample",
    [
        NATIVE.encode(),
        NATIVE.encode("utf-16"),
        BORIS.encode(),
        OLD_TABULAR.encode(),
        json.dumps(project()).encode(),
        b"Timestamp,AGG\n1600000000000,1\n1600000000250,\n",
        workbook([line.split(",") for line in NATIVE.splitlines()]),
        CONTEXT.encode(),
        b"Patient,Date,Time,Behaviour,End\nP1,13/01/2025,9:15 am,SIB,09:20\n"
        b",,1405,ATO,\nP2,45671,23.50,ED,00:10\n",
    ],
    ids=["native", "utf-16", "boris", "old boris", "project", "flags", "xlsx", "context", "log"],
)
def test_truncated_and_mangled_files_never_crash(tmp_path, sample):
    chance, refused = random.Random(1), 0
    options = {"incidents": sample.startswith(b"Patient")}
    for _ in range(60):
        at = chance.randrange(len(sample))
        refused += read_or_refuse(save(tmp_path, sample[:at]), **options)
        refused += read_or_refuse(
            save(tmp_path, sample[:at] + chance.randbytes(2) + sample[at + 1 :]), **options
        )
    assert refused > 20


def places(value):
    with contextlib.suppress(TypeError):
        for key in value if isinstance(value, dict) else range(len(value) * isinstance(value, list)):
            yield (key,)
            yield from ((key, *rest) for rest in places(value[key]))


@pytest.mark.parametrize(
    "document",
    [project(), json.loads(datatracker()), json.loads(cometrics(**{"Event History": [["a", [1, 2]]]}))],
)
def test_json_with_any_value_of_the_wrong_type_never_crashes(tmp_path, document):
    refused = 0
    for *parents, key in places(document):
        for wrong in (None, [], [[]], {"a": 1}, "x", -1, float("nan"), 1e300):
            holder = changed = copy.deepcopy(document)
            for parent in parents:
                holder = holder[parent]
            holder[key] = wrong
            refused += read_or_refuse(save(tmp_path, json.dumps(changed)))
    assert refused > 20
