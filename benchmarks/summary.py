"""A year's summary beside a month's, and onsets while summaries are being worked out beside onsets alone.

The patient is the demo's busiest, with cues, states, responses and two phases. Runs are interleaved.
"""

import threading
import time
from contextlib import closing
from datetime import UTC, datetime, timedelta
from statistics import median, quantiles

import psutil

from app.demo.history import fill_past
from app.migrate import open_database
from benchmarks.harness import DATABASES, Client, activate_example, installation, milliseconds
from benchmarks.results import show
from tests.support.served import admin_token
from tests.support.ward import TESTER

_ROUNDS, _ONSETS_PER_ROUND = 9, 40
_PAUSE_S = 0.02


def _summary_path(days: int) -> str:
    last = datetime.now(UTC).date() - timedelta(1)
    return f"/v1/patients/P01/summary?from={last - timedelta(days - 1)}&to={last}"


def _year_beside_month(client: Client, server: psutil.Process, label: str) -> None:
    costs: dict[int, list[tuple[float, float]]] = {365: [], 30: []}
    for _ in range(_ROUNDS):
        for days, found in costs.items():
            before = sum(server.cpu_times()[:2])
            client(_summary_path(days))
            found.append((sum(server.cpu_times()[:2]) - before, client.seconds))
    for index, clock in enumerate(("processor time", "time to answer")):
        year, month = (median(cost[index] for cost in found) for found in costs.values())
        times = milliseconds(year), f"30 days {milliseconds(month)}"
        show(
            f"A year's summary, {clock}, {label}",
            *times,
            f"{year / month:.1f}x",
            "at most 12x",
            year <= 12 * month,
        )


def _onsets_beside_summaries(tablet: Client, reader: Client, label: str) -> None:
    def record(patient: str) -> list[float]:
        path, seconds = tablet.start(patient), []
        for number in range(_ONSETS_PER_ROUND):
            time.sleep(_PAUSE_S)
            tablet(f"{path}/onsets", {"id": str(number), "behavior": "SIB"})
            seconds.append(tablet.seconds)
        tablet(f"{path}/end", {})
        return seconds

    def read(stop: threading.Event) -> None:
        while not stop.is_set():
            reader(_summary_path(365))

    alone, beside = [], []
    for number in range(_ROUNDS):
        alone += record(f"alone-{number}")
        thread = threading.Thread(target=read, args=(stop := threading.Event(),))
        thread.start()
        beside += record(f"beside-{number}")
        stop.set()
        thread.join()
    for name, statistic in (("median", median), ("95th percentile", lambda all: quantiles(all, n=20)[-1])):
        ours, theirs = statistic(beside), statistic(alone)
        times = milliseconds(ours), f"alone {milliseconds(theirs)}"
        measure = f"An onset during a year's summaries, {name}, {label}"
        show(measure, *times, f"{ours / theirs:.2f}x", "at most 2x", ours <= 2 * theirs)


def main() -> None:
    for database in DATABASES:
        with installation(database) as wardcast:
            with closing(open_database(wardcast.database_url)) as db, db.write() as tx:
                fill_past(tx, TESTER, ["P01"], seed=0, days=366)
            activate_example(wardcast, "personal")
            token = admin_token(wardcast.database_url)
            with wardcast.serving() as server:
                tablet, reader = (Client(server.url, token) for _ in range(2))
                onsets = reader(_summary_path(365))["onsets"]
                print(f"The first summary, of {onsets:,} onsets, took {milliseconds(reader.seconds)}.")
                _year_beside_month(reader, psutil.Process(server.pid), database)
                _onsets_beside_summaries(tablet, reader, database)


if __name__ == "__main__":
    main()
