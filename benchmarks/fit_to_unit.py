"""Does "Fit to this unit" give rules that fire, clear and keep to their budget in sessions that it never saw?

Usage: python -m benchmarks.fit_to_unit FILE [--context FILE] [--budget N] [--every-nth-group N]

The files are in Wardcast's own CSV layout. The earliest three quarters of the sessions are imported into a
new database, and `wardcast fit-to-unit --accept` runs. Only then is the rest imported, and replayed under
the accepted model and rules.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from app.alerts.policies import ward_policy
from app.migrate import open_database
from app.sessions.history import load_cohort
from app.tuning import search
from app.tuning.hearing import hear
from app.tuning.wording import what_was_heard
from app.validation.options import DEFAULT_BUDGET
from app.validation.subject import load_subject
from app.wards.store import DEFAULT_WARD
from benchmarks.results import show

_EARLIER_SHARE = 0.75
_Rows = list[dict[str, str]]


def _read(path: Path | None) -> _Rows:
    if path is None:
        return []
    with path.open(newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def _group(row: dict[str, str]) -> str:
    """The part of a patient's id before its first hyphen, such as a cage."""
    return row["patient_id"].partition("-")[0]


def _wardcast(url: str, *arguments: str) -> str:
    command, environment = [sys.executable, "-m", "app", *arguments], {"WARDCAST_DATABASE_URL": url}
    return subprocess.check_output(command, env=os.environ | environment, text=True)


def _import(url: str, folder: Path, *tables: _Rows) -> None:
    folder.mkdir()
    for number, rows in enumerate(filter(None, tables)):
        with (folder / f"{number}.csv").open("w", newline="", encoding="utf-8") as stream:
            writer = csv.DictWriter(stream, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)
    _wardcast(url, "import", *map(str, sorted(folder.iterdir())))


def _measure(name: str, folder: Path, episodes: _Rows, context: _Rows, budget: float) -> None:
    starts = sorted({row["session_id"]: row["session_start"] for row in episodes}.values())
    cut, url = starts[int(len(starts) * _EARLIER_SHARE)], f"sqlite:///{folder / 'ward.db'}"

    def import_those(earlier: bool) -> None:
        own = [row for row in episodes if (row["session_start"] < cut) == earlier]
        around = [row for row in context if (row["at"][:19] < cut[:19]) == earlier]
        _import(url, folder / str(earlier), own, around)

    import_those(earlier=True)
    started = time.monotonic()
    proposal = json.loads(_wardcast(url, "fit-to-unit", f"--budget={budget}", "--accept", "--json"))[
        "proposal"
    ]
    seconds, processor = time.monotonic() - started, os.times()
    print(f"{name}: {seconds:.0f} s, {processor.children_user + processor.children_system:.0f} processor s")
    print(json.dumps(proposal, indent=2), flush=True)
    if proposal["rules"] is None:
        return

    db = open_database(url)
    known = {session.session_id for session in load_cohort(db)}
    import_those(earlier=False)
    subject = load_subject(db, None, None)
    with db.read() as tx:
        policy = ward_policy(tx, DEFAULT_WARD)
    (heard,) = hear(db, subject.posterior, [s for s in subject.cohort if s.session_id not in known], [policy])
    db.close()
    print(heard.model_dump_json(indent=2))
    if heard.raises:
        print(*what_was_heard(policy.rules[-1], heard, budget), sep="\n")
    clears = heard.cleared >= search.LEAST_CLEARED * heard.raises > 0
    show(
        f"{name}, {heard.sessions:,} later sessions",
        f"{heard.alerts_per_hour:.3f} alerts an hour, {heard.cleared:,} of {heard.raises:,} cleared",
        f"a budget of {budget:g}",
        f"{heard.alerts_per_hour / budget:.2f}x",
        "fires, at least half clear, and at most 1x",
        clears and heard.alerts_per_hour <= budget,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--context", type=Path)
    parser.add_argument("--budget", type=float, default=DEFAULT_BUDGET)
    parser.add_argument("--every-nth-group", type=int, default=1, help="keep fewer groups, in order of name")
    arguments = parser.parse_args()
    episodes, context = _read(arguments.file), _read(arguments.context)
    kept = set(sorted(set(map(_group, episodes)))[:: arguments.every_nth_group])
    episodes, context = ([row for row in rows if _group(row) in kept] for rows in (episodes, context))
    with tempfile.TemporaryDirectory() as folder:
        _measure(arguments.file.name, Path(folder), episodes, context, arguments.budget)


if __name__ == "__main__":
    main()
