"""The time and peak memory of `wardcast fit --family contextual`, from a cold start, and what it finds.

Usage: python -m benchmarks.contextual_fit [FILE...]

Each FILE.csv is imported with the FILE-context.csv beside it. Without any, it simulates a ward. The target is
held against half of the processor time, which is what two otherwise idle cores would need at best.
"""

import argparse
import json
import os
import time
from pathlib import Path

from benchmarks.harness import installation
from benchmarks.results import show
from tests.support.commands import Wardcast

_CORES = 2
_TARGET_MINUTES = {"ward": 5, "mice": 15}
_MOST_GB = 2


def _measure(wardcast: Wardcast, file: Path) -> None:
    wardcast("import", file, *file.parent.glob(f"{file.stem}-context.csv"), "--map", "*=OTHER")
    started = time.perf_counter()
    process = wardcast.spawn("fit", "--family", "contextual", "--json", log="fit")
    _, process.returncode, usage = os.wait4(process.pid, 0)
    wall, processor = (time.perf_counter() - started) / 60, (usage.ru_utime + usage.ru_stime) / 60
    output = (wardcast.folder / "fit").read_text()
    if process.returncode:
        raise SystemExit(output)
    model, _ = json.JSONDecoder().raw_decode(output[output.index("{") :])
    title = f"Fit contextual to {file.name} ({model['sessions']:,} sessions, {model['onsets']:,} onsets)"
    allowed, gb = _TARGET_MINUTES.get(file.stem, 15), usage.ru_maxrss / 2**20
    share = processor / _CORES / allowed
    times = f"{processor:.1f} processor min", f"{wall:.1f} min on the clock"
    show(f"{title}: time", *times, f"{share:.2f}x", f"{allowed} min on {_CORES} cores", share <= 1)
    show(f"{title}: peak memory", f"{gb:.2f} GB", "", f"{gb / _MOST_GB:.2f}x", "under 2 GB", gb < _MOST_GB)
    print(f"  sampler: {model['sampler']}")
    for name, row in (model["parameters"] | model["effects"]).items():
        print(f"  {name:<16} {row['median']:.3g} ({row['q05']:.3g} to {row['q95']:.3g})", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    for file in parser.parse_args().files or [None]:
        with installation("SQLite") as wardcast:
            if file is None:
                wardcast("simulate", "ward.csv", "--context", "ward-context.csv")
            _measure(wardcast, file.resolve() if file else wardcast.folder / "ward.csv")


if __name__ == "__main__":
    main()
