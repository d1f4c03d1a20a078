"""The main job inside the built image, as its own user, on PostgreSQL. `make test-image` runs this file."""

import subprocess
from contextlib import closing

import pytest

from tests.support.commands import Wardcast
from tests.support.native_files import write_small_cohort
from tests.support.served import client
from tests.support.stream import subscribe
from tests.support.ward import ok

BUILDAH = ("env", "STORAGE_DRIVER=vfs", "buildah")


@pytest.fixture
def container():
    started = subprocess.run(
        [*BUILDAH, "from", "--pull-never", "localhost/wardcast"], capture_output=True, text=True
    )
    assert started.returncode == 0, started.stderr
    yield started.stdout.strip()
    subprocess.run([*BUILDAH, "rm", started.stdout.strip()], capture_output=True, check=True)


def test_import_fit_an_onset_and_its_alert(container, postgres, tmp_path):
    url, history = postgres.new_database(), write_small_cohort(tmp_path / "history.csv")
    history.chmod(0o644)
    options = ["--isolation", "chroot", "--env", f"WARDCAST_DATABASE_URL={url}"]
    inside = (*BUILDAH, "run", *options, "--volume", f"{history}:/history.csv:ro", container, "--")
    assert Wardcast(url, tmp_path, inside)("id", "-u").strip() == "10001"

    wardcast = Wardcast(url, tmp_path, (*inside, "wardcast"))
    wardcast("import", "/history.csv")
    fitted = wardcast.json("fit", "--activate")
    token = wardcast("token", "create", "tablet", "--role", "observer").strip()
    with (
        wardcast.serving() as server,
        closing(client(server.url, token)) as api,
        subscribe(server.url, {"token": token}) as stream,
    ):
        stream.until("snapshot")
        ok(api.post("/v1/sessions", json={"id": "s", "patient_id": "P99", "ward": "main"}))
        answer = ok(api.post("/v1/sessions/s/onsets", json={"id": "e", "behavior": "SIB"}), 201)
        assert answer["forecast"]["model"]["id"] == fitted["id"]
        assert stream.next_event()["alert"]["id"] == answer["alert"]["id"]
