"""From sending an onset to a subscriber having its alert, on two replicas and PostgreSQL.

Each probe is a new session's first onset, which raises an alert, timed to each of its ward's subscribers.
The fit is paused and resumed in short turns, so that the probes with it and without it meet the same load.
"""

import asyncio
import gc

import numpy as np
import psutil
import uvloop

from benchmarks.harness import installation
from benchmarks.probing import Run, report
from tests.support.commands import Wardcast
from tests.support.served import admin_token

_WARDS = [f"ward{number}" for number in range(20)]
_SESSIONS, _SUBSCRIBERS, _ONSETS_PER_S = 500, 200, 50
_UNLOADED_PROBES, _PROBES_PER_S = 100, 4
_TURNS, _PROBES_PER_TURN = 30, 10
_WARM_UP_S = 45


async def _measure(wardcast: Wardcast, run: Run) -> None:
    for ward in _WARDS:
        await run.call("/v1/admin/wards", {"id": ward})
    async with run.subscribers(2, _WARDS[:1]):
        sent = await run.probe(_WARDS[:1], _UNLOADED_PROBES, 2 * _PROBES_PER_S)
        unloaded = float(np.median(await run.delays(sent)))

    paths = [await run.start(_WARDS[number % len(_WARDS)]) for number in range(_SESSIONS)]
    async with run.subscribers(_SUBSCRIBERS // len(_WARDS), _WARDS):
        load = asyncio.create_task(run.load(paths, _ONSETS_PER_S))
        _, job = await run.call("/v1/admin/models/refresh", {"family": "powerlaw", "paper_settings": True})
        with wardcast.running("worker") as worker:
            await asyncio.sleep(_WARM_UP_S)
            psutil.cpu_times_percent()  # starts the interval that the next call reports on
            without_fit, with_fit = await _probe_in_turns(run, psutil.Process(worker.pid).children())
            host_share = getattr(psutil.cpu_times_percent(), "steal", 0)
            _, job = await run.call(f"/v1/admin/jobs/{job['id']}")
            if job["state"] != "running" or not job["progress"]:
                raise RuntimeError("the fit did not run throughout")
        loaded, during_fit = await run.delays(without_fit), await run.delays(with_fit)
        if not load.cancel():
            load.result()
    p99 = report("under load", run.lost, loaded, ("unloaded median", unloaded), 5)
    report("during a fit", run.lost, during_fit, ("p99 under load", p99), 2)
    # On a virtual machine, time that the host gives to others lands in the tail.
    print(f"     | The host took {host_share:.0f}% of the cores' time.")


async def _probe_in_turns(run: Run, fit: list[psutil.Process]) -> tuple[dict[str, float], dict[str, float]]:
    without_fit, with_fit = {}, {}
    for _ in range(_TURNS):
        try:
            for process in fit:
                process.suspend()
            without_fit |= await run.probe(_WARDS, _PROBES_PER_TURN, _PROBES_PER_S)
        finally:
            for process in fit:
                process.resume()
        with_fit |= await run.probe(_WARDS, _PROBES_PER_TURN // 2, _PROBES_PER_S)
    return without_fit, with_fit


def main() -> None:
    with installation("PostgreSQL") as wardcast:
        wardcast("simulate", "cohort.csv")
        wardcast("import", "cohort.csv")
        with wardcast.serving("--no-worker") as first, wardcast.serving("--no-worker") as second:
            run = Run([first.url, second.url], admin_token(wardcast.database_url))
            gc.disable()  # a pause in this client would count against the service
            uvloop.run(asyncio.wait_for(_measure(wardcast, run), 900))


if __name__ == "__main__":
    main()
