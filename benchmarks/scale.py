"""Whole commands, from a cold start, at ten times the study's size beside the study's size.

A command's time is processor time, so a larger fit gains nothing from using more cores.
"""

import csv
import sys
from typing import NamedTuple

from benchmarks.harness import installation
from benchmarks.results import show
from inference.simulation import simulate_cohort
from tests.support.commands import Wardcast

_COMMANDS = (
    "import cohort.csv",
    "fit --family powerlaw",
    "fit --family exp --activate",
    "evaluate",
)
_MAXRSS_UNIT = 1 if sys.platform == "darwin" else 1024
# A child's peak memory starts at its parent's, so a small process starts the command.
_METER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
"""


class _Cost(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s, {self.megabytes:.0f} MB"


def _write_cohorts(wardcast: Wardcast, copies: int) -> None:
    with (wardcast.folder / "cohort.csv").open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow(["patient_id", "session_id", "duration_s", "behavior", "onset_s", "offset_s"])
        for seed in range(copies):
            for session in simulate_cohort(seed):
                head = [f"{seed}-{session.patient_id}", session.session_id, session.duration_ms / 1000]
                rows = [
                    [behavior, start / 1000, end and end / 1000] for start, end, behavior in session.episodes
                ]
                table.writerows(head + row for row in rows or [["", "", ""]])


def _command(wardcast: Wardcast, command: str) -> _Cost:
    program = (sys.executable, "-c", _METER, sys.executable, "-m", "app")
    seconds, peak = Wardcast(wardcast.database_url, wardcast.folder, program)(*command.split()).split()[-2:]
    return _Cost(float(seconds), int(peak) * _MAXRSS_UNIT / 1e6)


def _costs(copies: int) -> dict[str, _Cost]:
    with installation("SQLite") as wardcast:
        _write_cohorts(wardcast, copies)
        return {command: _command(wardcast, command) for command in _COMMANDS}


def main() -> None:
    study, tenfold = _costs(1), _costs(10)
    for name, small in study.items():
        large = tenfold[name]
        ratios = large.seconds / small.seconds, large.megabytes / small.megabytes
        ratio = "{:.1f}x time, {:.1f}x memory".format(*ratios)
        show(f"Ten times the study: {name}", str(large), str(small), ratio, "at most 12x", max(ratios) <= 12)


if __name__ == "__main__":
    main()
