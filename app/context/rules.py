"""What makes an entry of context well formed, whether it is posted or imported."""

import math
from bisect import bisect_left, insort
from collections.abc import Iterable

from sqlalchemy import bindparam, select

from app.clock import MINUTE, SECOND, rfc3339
from app.context.tables import context_entries
from app.db import Transaction

LEVEL_SPACING = 5 * SECOND
_ONE_LOOKUP_WITHIN = 10 * MINUTE
_STORED_TIMES = select(context_entries.c.at).where(
    context_entries.c.patient_id == bindparam("patient"),
    context_entries.c.name == bindparam("level"),
    context_entries.c.at.between(bindparam("first"), bindparam("last")),
    context_entries.c.retracted_at.is_(None),
    context_entries.c.id != bindparam("but"),
)


def shape_problem(kind: str, name: str, at: int, ended_at: int | None, value: float | None) -> str | None:
    if kind == "behavior":
        return f"name: {name!r} is a behaviour, which is recorded as an episode and not as context"
    if ended_at is not None and kind == "cue":
        return f"ended_at: {name!r} is a cue, which is an instant and has no end"
    if ended_at is not None and ended_at < at:
        return "ended_at: the entry ends before its start"
    if value is None:
        return f"value: {name!r} is a level, which needs a number" if kind == "level" else None
    if kind in ("cue", "state"):
        return f"value: {name!r} is a {kind}, which has no number"
    return None if math.isfinite(value) else "value: it is not a finite number"


class LevelSpacing:
    """Keeps one patient's values of one level apart, with few queries for many values."""

    def __init__(
        self, tx: Transaction, patient_id: str, name: str, coming: Iterable[int], ignored_id: str = ""
    ) -> None:
        self._name = name
        stored: set[int] = set()
        for first, last in _runs(sorted(coming)):
            around = {"first": first - LEVEL_SPACING, "last": last + LEVEL_SPACING}
            which = {"patient": patient_id, "level": name, "but": ignored_id}
            stored.update(tx.execute(_STORED_TIMES, which | around).scalars())
        self._taken = sorted(stored)

    def take(self, at: int) -> str | None:
        """Says what is in the way, if anything is."""
        index = bisect_left(self._taken, at)
        for other in self._taken[max(index - 1, 0) : index + 1]:
            if abs(other - at) < LEVEL_SPACING:
                return (
                    f"at: {self._name!r} has a value at {rfc3339(other)}, "
                    "and the limit is one value of a level every 5 s for each patient"
                )
        insort(self._taken, at)
        return None


def _runs(moments: list[int]) -> list[list[int]]:
    runs: list[list[int]] = []
    for moment in moments:
        if runs and moment - runs[-1][1] <= _ONE_LOOKUP_WITHIN:
            runs[-1][1] = moment
        else:
            runs.append([moment, moment])
    return runs
