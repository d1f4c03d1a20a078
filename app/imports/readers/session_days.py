"""The day on which a row's session began, in a table that gives sessions only a time of day."""

from collections.abc import Iterable
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from app.imports.incidents.nights import ASK
from app.imports.record import Recorder


class Dated(NamedTuple):
    """`is_early` says that the row's clock time is before its session's, so midnight lies between."""

    owner: tuple[str, str]
    day: date
    is_early: bool


def dates_are_the_rows_own(rows: Iterable[Dated], start_is_in_table: bool, recorder: Recorder) -> bool:
    """Or else they are the session's, and a row after midnight bears the date before."""
    if recorder.options.nights:
        return recorder.options.nights == "calendar"
    steps = [(above, row) for above, row in pairwise(rows) if above.owner == row.owner]
    into_night = {row.day - above.day for above, row in steps if row.is_early and not above.is_early}
    morning_first = any(above.day == row.day and above.is_early and not row.is_early for above, row in steps)
    if timedelta() in into_night and not morning_first:
        return False
    next_date = timedelta(days=1) in into_night
    is_named = any(row.owner[1] for _, row in steps)
    is_own = timedelta() not in into_night and (
        morning_first or (next_date and (is_named or not start_is_in_table))
    )
    taken = "its own date" if is_own else "the date on which its session began"
    recorder.warn(f"{recorder.sheet}: a row after midnight was taken to bear {taken}. {ASK}.")
    return is_own
