"""From an onset to its alert on one replica and PostgreSQL, under `contextual`, with a hospital's devices.

20 wards each have 25 recording tablets and two stations. Of five onsets a second, two go to the quarter of
the patients who are in a burst. Three are probes: a calm patient's first onset, which raises an alert.

The replica is confined to one core, as the manual advises for a busy one, unless `--any-core` is given.
"""

import argparse
import asyncio
import gc
import os
import random
import time

import numpy as np
import psutil
import uvloop

from app.alerts.policy import DEFAULT_POLICY
from app.clock import MINUTE, rfc3339, system_clock
from benchmarks.devices import Device, Station, Tablet
from benchmarks.harness import Client, Meter, activate_example, installation
from benchmarks.probing import report
from benchmarks.results import show
from tests.support.served import admin_token

_WARDS = [f"ward{number}" for number in range(20)]
_TABLETS, _STATIONS_PER_WARD = 500, 2
_UNLOADED_PROBES, _PROBES = 100, 300
_PROBES_PER_S, _OTHER_ONSETS_PER_S = 3, 2
_WARM_UP_S = 12
# At any hour of the day, a first onset raises it and calm does not.
_FIRST_ONSET = {
    "level": "elevated",
    "measure": "p_onset",
    "horizon_min": 1,
    "raise_at": 0.17,
    "clear_at": 0.1,
}
_POLICY = {"rules": [_FIRST_ONSET, DEFAULT_POLICY.rules[1].model_dump()]}
_WORDS = {"pacing": "cue", "school": "state", "heart_rate": "level", "quiet-room": "response"}

_Probe = tuple[str, str, float]  # the ward, the alert, and when its onset was sent


async def _probe(tablet: Tablet) -> _Probe:
    sent_at = time.perf_counter()
    alert = (await tablet.record())["alert"]
    return tablet.ward, alert and alert["id"], sent_at


async def _at_random(tablets: list[Tablet], per_second: float, rng: random.Random) -> list[_Probe]:
    """Poisson arrivals, which do not slow down when the service does."""
    due, probes = time.perf_counter(), []
    for tablet in tablets:
        due += rng.expovariate(per_second)
        await asyncio.sleep(due - time.perf_counter())
        probes.append(asyncio.create_task(_probe(tablet)))
    return await asyncio.gather(*probes)


async def _delays(probes: list[_Probe], stations: list[Station]) -> tuple[list[float], int]:
    """Also how many were lost."""
    await asyncio.sleep(1)
    heard = [(s.heard.get(alert), at) for ward, alert, at in probes for s in stations if s.ward == ward]
    delays = [heard_at - at for heard_at, at in heard if heard_at]
    return delays, len(heard) - len(delays)


async def _measure(url: str, tokens: dict[str, str], meter: Meter, server: psutil.Process) -> None:
    rng, started_at = random.Random(0), rfc3339(system_clock() - 30 * MINUTE)
    stations = [Station(url, ward) for ward in _WARDS for _ in range(_STATIONS_PER_WARD)]
    tablets = [Tablet(url, _WARDS[number % len(_WARDS)]) for number in range(_TABLETS)]
    for device in (*stations, *tablets):
        await device.log_in(tokens[device.ward])

    async with asyncio.TaskGroup() as group:
        running = [group.create_task(station.listen()) for station in stations[:_STATIONS_PER_WARD]]
        probes = []
        for number in range(_UNLOADED_PROBES):
            await tablets[0].start(f"U{number}", started_at=started_at)
            await asyncio.sleep(rng.uniform(0.03, 0.1))
            probes.append(await _probe(tablets[0]))
            await asyncio.sleep(0.05)
            await tablets[0].call(f"{tablets[0].path}/end", {})
        unloaded = float(np.median((await _delays(probes, stations))[0]))

        rng.shuffle(tablets)
        bursting, calm = tablets[: _TABLETS // 4], tablets[_TABLETS // 4 :]
        for number, tablet in enumerate(tablets):
            await tablet.start(f"P{number}", started_at=started_at)
        for tablet in bursting:
            await tablet.record()
        for station in stations[_STATIONS_PER_WARD:]:
            running.append(group.create_task(station.listen()))
            await station.ready.wait()
        running += [group.create_task(device.run()) for device in (*stations, *tablets)]
        others = rng.choices(bursting, k=100 * _PROBES)
        running.append(group.create_task(_at_random(others, _OTHER_ONSETS_PER_S, rng)))
        await asyncio.sleep(_WARM_UP_S)

        Device.requests.clear()
        began, _ = time.perf_counter(), meter.cores()
        probes = await _at_random(calm[:_PROBES], _PROBES_PER_S, rng)
        (service, database), seconds = meter.cores(), time.perf_counter() - began
        rates = {name: round(count / seconds) for name, count in Device.requests.most_common(12)}
        delays, lost = await _delays(probes, stations)
        lost += sum(station.faults for station in stations)
        for task in running:
            task.cancel()

    report("with 500 tablets", lost, delays, ("unloaded median", unloaded), 4)
    cores, used = f"{service:.2f} cores", f"{server.memory_info().rss / 1e6:.0f} MB"
    show("The replica, with 500 tablets", cores, f"PostgreSQL {database:.2f}", used, "under 1", service < 1)
    print(f"     | {sum(rates.values())} requests a second: {rates}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--any-core", action="store_true")
    cores = os.sched_getaffinity(0)
    replica_cores = cores if parser.parse_args().any_core else {min(cores)}
    with installation("PostgreSQL") as wardcast:
        token = admin_token(wardcast.database_url)
        activate_example(wardcast, "contextual")
        os.sched_setaffinity(0, replica_cores)  # the replica inherits it
        with wardcast.serving("--no-worker") as server:
            os.sched_setaffinity(0, cores - replica_cores or cores)
            admin, tokens = Client(server.url, token), {}
            for name, kind in _WORDS.items():
                admin(f"/v1/vocabulary/{name}", {"kind": kind}, "PUT")
            for ward in _WARDS:
                admin("/v1/admin/wards", {"id": ward})
                admin(f"/v1/wards/{ward}/policy", _POLICY, "PUT")
                device = {"name": ward, "role": "observer", "wards": [ward]}
                tokens[ward] = admin("/v1/admin/tokens", device)["token"]
            gc.disable()  # a pause in this client would count against the service
            meter = Meter(server.pid, wardcast.database_url)
            uvloop.run(_measure(server.url, tokens, meter, psutil.Process(server.pid)))


if __name__ == "__main__":
    main()
