"""Five years of a simulated 30-bed ward's incident log, beside one year of it.

Each bed has stays of 10 to 90 days, and a burst of about three incidents on two days in three. Times are
processor times of the whole command, from a cold start, into an empty database.
"""

import csv
import resource
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from benchmarks.harness import DATABASES, installation
from benchmarks.results import show
from tests.support.commands import Wardcast

_BEDS = 30
_FIRST_DAY = date(2020, 1, 1)


def write_log(path: Path, years: int) -> int:
    """Returns the number of rows."""
    rng, rows = np.random.default_rng(1), []
    for bed in range(_BEDS):
        stay, leaves = 0, 0
        for day in range(365 * years):
            if day == leaves:
                stay, leaves = stay + 1, day + rng.integers(10, 91)
            burst = rng.geometric(1 / 3) if rng.random() < 2 / 3 else 0
            for minute in rng.integers(7 * 60, 21 * 60) + np.cumsum(rng.integers(0, 9, burst)):
                rows.append((day, int(minute), f"B{bed + 10}S{stay + 10}", rng.integers(3), rng.integers(5)))
    with path.open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow(["Patient", "Date", "Time", "Behaviour", "Duration (min)"])
        for day, minute, patient, behavior, lasts in sorted(rows):
            when = f"{_FIRST_DAY + timedelta(day):%d/%m/%Y}", f"{minute // 60:02}:{minute % 60:02}"
            table.writerow([patient, *when, ("SIB", "ED", "ATO")[behavior], lasts])
    return len(rows)


def _seconds(wardcast: Wardcast) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    wardcast("import", "log.csv", "--incidents", "--timezone", "Europe/London")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    for database in DATABASES:
        costs = {}
        for years in (1, 5):
            with installation(database) as wardcast:
                rows = write_log(wardcast.folder / "log.csv", years)
                costs[years] = _seconds(wardcast), _seconds(wardcast)
        for name, one, five in zip(("first import", "the same again"), costs[1], costs[5], strict=True):
            title = f"Five years of a log ({rows:,} rows), {database}: {name}"
            show(title, f"{five:.1f} s", f"{one:.1f} s", f"{five / one:.1f}x", "at most 6x", five <= 6 * one)


if __name__ == "__main__":
    main()
