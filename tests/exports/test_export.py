import csv
import io
import random
from contextlib import closing

import openpyxl
import pytest

from app.clock import DAY
from app.exports.netcdf import read_posterior
from app.exports.writers import write_sessions
from app.imports.past import PastSession, episode_order
from app.migrate import open_database
from app.sessions.history import load_cohort
from inference.cohort import fingerprint
from inference.onsets import BEHAVIORS, Episode
from tests.support.files import HEADER, exported, read, store
from tests.support.forked import ForkedWardcast
from tests.support.ward import ok, refusal

AWKWARD = [
    *(
        "007",
        "7",
        "1234.10",
        "1234.1",
        "1e3",
        "NA",
        "None",
        "nan",
        "TRUE",
        "#N/A",
        "2025-01-02",
        "Total",
        "ignore",
    ),
    *(
        "=1+1",
        "'=1+1",
        "''=1",
        "'",
        "'a",
        "+1",
        "-",
        "@SUM(A1)",
        '=HYPERLINK("x")',
        "a,b",
        "a;b",
        "a|b",
        '"a" b',
    ),
    *(
        "Zoë",
        "山田",
        "a/b",
        "a  b",
        "<b>&amp;",
        "_x000D_",
        "_x005F_",
        "patient_id",
        "{",
        "x" * 128,
        "a\u2028b",
    ),
]


def random_sessions(chance):
    sessions = []
    for patient in sorted(AWKWARD):
        dated = chance.random() < 0.5
        for day, name in enumerate(chance.sample(AWKWARD, 2)):
            length = chance.choice([1, 1557, 60_000, 7 * DAY])
            starts = [
                chance.choice([0, length, chance.randint(0, length)]) for _ in range(chance.randrange(5))
            ]
            episodes = [
                Episode(at, chance.choice([None, at, at + chance.randrange(9000)]), chance.choice(BEHAVIORS))
                for at in starts
            ]
            start = 1_700_000_000_000 + day * 8 * DAY + chance.randrange(2000) if dated else None
            sessions.append(PastSession(patient, name, start, length, sorted(episodes, key=episode_order)))
    return sessions


@pytest.mark.parametrize(("seed", "file_format"), list(enumerate(["csv", "csv", "tsv", "xlsx", "xlsx"])))
def test_export_then_import_gives_identical_sessions_and_onsets(database_url, tmp_path, seed, file_format):
    sessions, file = random_sessions(random.Random(seed)), io.BytesIO()
    write_sessions(sessions, file, file_format)
    with (
        closing(open_database(database_url)) as db,
        closing(open_database(f"sqlite:///{tmp_path}/b.db")) as other,
    ):
        store(db, tmp_path, file.getvalue())
        path = exported(db, tmp_path, file_format)
        assert read(path).sessions == sessions
        assert store(db, tmp_path, path.read_bytes()).import_id is None
        store(other, tmp_path, path.read_bytes())
        assert fingerprint(load_cohort(other)) == fingerprint(load_cohort(db))


def test_no_cell_can_run_as_a_formula():
    sessions, text, book = random_sessions(random.Random(0)), io.BytesIO(), io.BytesIO()
    write_sessions(sessions, text, "csv")
    cells = [cell for row in csv.reader(io.StringIO(text.getvalue().decode(), newline="")) for cell in row]
    assert "'=1+1" in cells
    assert not [cell for cell in cells if cell.startswith(tuple("=+-@"))]
    write_sessions(sessions, book, "xlsx")
    sheet = openpyxl.load_workbook(book).active
    assert {cell.data_type for cell in sheet["A"] + sheet["B"]} == {"s"}


def test_session_recorded_live_reimports_unchanged(ward, tmp_path):
    ward.record(seconds_ago=90, ended_at=ward.time(-80))
    ok(ward.api.delete(f"{ward.path()}/onsets/{ward.record(seconds_ago=60)['onset']['id']}"))
    path, last = ward.path(), ward.record(seconds_ago=5)["onset"]["id"]
    ward.end()
    ok(ward.api.patch(f"{path}/onsets/{last}", json={"ended_at": ward.time(20)}))
    ward.record("P02")
    content = ok_bytes(ward.api.get("/v1/export"))
    assert [line.split(",", 3)[3] for line in content.decode().splitlines()[1:]] == [
        "1800,SIB,1710,1720",
        "1800,SIB,1795,1820",
    ]
    assert store(ward.db, tmp_path, content).totals.unchanged == 1


def ok_bytes(response):
    assert response.status_code == 200, response.text
    return response.content


def names(client, **query):
    return [
        line.split(",")[1] for line in ok_bytes(client.get("/v1/export", params=query)).decode().split()[1:]
    ]


def test_export_by_ward_patient_and_dates_within_the_callers_wards(ward, tmp_path):
    store(
        ward.db,
        tmp_path,
        f"{HEADER}A,1,2025-01-01T23:30:00Z,9,,,\nA,2,2025-01-02T00:00:00Z,9,,,\nB,3,,9,,,\n",
    )
    store(ward.db, tmp_path, f"{HEADER}A,4,2025-01-03T10:00:00Z,9,,,\n", ward="east")
    clinician = ward.client(ward.token("clinician"))
    assert names(ward.api) == ["1", "2", "4", "3"]
    assert names(ward.api, ward="east") == ["4"]
    assert names(ward.api, to="2025-01-01") == ["1"]
    assert names(ward.api, **{"from": "2025-01-02", "to": "2025-01-02", "timezone": "Europe/Paris"}) == [
        "1",
        "2",
    ]
    assert names(clinician) == ["1", "2", "3"]
    assert names(clinician, patient_id="A") == ["1", "2"]
    refusal(clinician.get("/v1/export", params={"ward": "east"}), 403)
    refusal(ward.client(ward.token("observer")).get("/v1/export"), 403)
    refusal(ward.api.get("/v1/export", params={"from": "2025-02-01", "to": "2025-01-01"}), 422)
    entry = ok(ward.api.get("/v1/admin/audit", params={"action": "sessions.exported"}))["items"][0]
    assert (entry["actor"], entry["patient_id"], entry["detail"]["sessions"]) == ("clinician", "A", 2)


def test_large_export_over_http(ward, tmp_path):
    content = HEADER + "".join(f"A,1,,9000,SIB,{at},\n" for at in range(3000))
    store(ward.db, tmp_path, content)
    assert ok_bytes(ward.api.get("/v1/export")).decode() == content


def test_posterior_is_downloaded_loaded_and_exported(ward, wardcast, tmp_path):
    (tmp_path / "a.nc").write_bytes(ok_bytes(ward.api.get("/v1/admin/models/published/netcdf")))
    loaded = wardcast.json("model", "load", "a.nc")
    assert loaded["parameters"] == ok(ward.api.get("/v1/admin/models/published"))["parameters"]
    wardcast("model", "export", loaded["id"], "b.nc")
    assert read_posterior(tmp_path / "b.nc").to_bytes() == read_posterior(tmp_path / "a.nc").to_bytes()
    refusal(ward.api.get("/v1/admin/models/absent/netcdf"), 404)


@pytest.mark.slow
def test_simulated_cohort_is_seeded_and_imports(sqlite_url, tmp_path):
    wardcast = ForkedWardcast(sqlite_url, tmp_path)
    wardcast("simulate", "a.csv", "--seed", 1)
    wardcast("simulate", "b.xlsx", "--seed", 1)
    wardcast("simulate", "c.csv", "--seed", 1, "--model", "published")
    first, again, other = (read(tmp_path / name) for name in ("a.csv", "b.xlsx", "c.csv"))
    assert first.sessions == again.sessions != other.sessions
    assert (len({s.patient_id for s in first.sessions}), len(first.sessions), first.warnings) == (70, 429, [])
    assert "no model 'absent'" in wardcast.error("simulate", "d.csv", "--model", "absent")
    assert "cannot be written" in wardcast.error("export", "absent/d.csv")
