"""Dated sessions as days by hour of the day, in which a misread clock or date stands out."""

from collections.abc import Sequence
from datetime import date, datetime
from functools import cache

from app.clock import HOUR, SECOND
from app.imports.options import find_zone
from app.imports.schemas import ImportedSession, Picture

_MOST_COLUMNS = 120


def draw(sessions: Sequence[ImportedSession], timezone: str) -> Picture | None:
    zone = find_zone(timezone)
    spans = {
        (it.session_start, round(it.duration_s * SECOND)) for it in sessions if it.session_start is not None
    }
    if not spans:
        return None

    @cache
    def place(minute: int) -> tuple[int, int]:
        local = datetime.fromtimestamp(minute * 60, zone)
        return local.toordinal(), local.hour

    watched = {
        place(at // 60_000)
        for start, length in spans
        for at in (*range(start, start + length, HOUR), start + max(length - 1, 0))
    }
    first, last = min(watched)[0], max(watched)[0]
    step = (last - first) // _MOST_COLUMNS + 1
    columns = (last - first) // step + 1
    onsets, observed = [[0] * 24 for _ in range(columns)], [[False] * 24 for _ in range(columns)]
    for day, hour in watched:
        observed[(day - first) // step][hour] = True
    for session in sessions:
        for seconds in session.onsets_s if session.session_start is not None else ():
            day, hour = place(int((session.session_start or 0) / SECOND + seconds) // 60)
            onsets[min((day - first) // step, columns - 1)][hour] += 1
    first_day = date.fromordinal(first)
    return Picture(
        timezone=timezone, first_day=first_day, days_per_column=step, onsets=onsets, observed=observed
    )
