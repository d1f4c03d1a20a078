"""A board of 700 observed patients, beside the first release's, which is taken from git."""

import io
import json
import subprocess
import tarfile
import time
from statistics import median

from websockets.sync.client import connect

from benchmarks.harness import Client, installation, milliseconds
from benchmarks.results import show
from tests.support.commands import ROOT, Wardcast

_RELEASE = "a2ae556"
_PATIENTS = 700


def _read(client: Client, times: int, apart_s: float) -> float:
    seconds = []
    for _ in range(times):
        time.sleep(apart_s)
        client("/v1/wards/main/board")
        seconds.append(client.seconds)
    return median(seconds)


def _measure(wardcast: Wardcast) -> dict[str, float]:
    token = wardcast("token", "create", "admin", "--role", "admin").strip()
    with wardcast.serving("--no-worker") as server:
        client = Client(server.url, token)
        policy = client("/v1/wards/main/policy") | {"unobserved_after_s": 3600, "clear_after_s": 3600}
        client("/v1/wards/main/policy", policy, "PUT")
        for number in range(_PATIENTS):
            client(f"{client.start(f'P{number}')}/onsets", {"id": "1", "behavior": "SIB"})
        found = {
            "nine reads in a row": _read(client, 9, 0),
            "with no forecast to reuse": _read(client, 3, 10),
        }
        address = f"{server.url.replace('http', 'ws')}/v1/wards/main/stream"
        with connect(address, proxy=None, max_size=None, max_queue=None) as stream:
            stream.send(json.dumps({"token": token}))
            return found | {"every 5 s by a station with the stream open": _read(client, 6, 5)}


def main() -> None:
    with installation("SQLite") as ours, installation("SQLite") as theirs:
        archive = subprocess.run(["git", "archive", _RELEASE], cwd=ROOT, capture_output=True, check=True)
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(theirs.folder, filter="data")
        theirs.environment["PYTHONPATH"] = str(theirs.folder)
        now, released = _measure(ours), _measure(theirs)
    for way, seconds in now.items():
        times, faster = (
            (milliseconds(seconds), f"{_RELEASE} {milliseconds(released[way])}"),
            released[way] / seconds,
        )
        show(f"Board of {_PATIENTS}, {way}", *times, f"{faster:.1f}x faster", "4x faster", faster >= 4)


if __name__ == "__main__":
    main()
