"""Whether a row after midnight bears its own date, or that of the evening before."""

from datetime import timedelta
from itertools import pairwise

from app.clock import HOUR
from app.imports.incidents.rows import Line
from app.imports.record import Recorder
from app.imports.table import Table, cell
from app.imports.text import fold

EVENING_FROM = 18 * HOUR
SMALL_HOURS_UNTIL = 7 * HOUR
ASK = (
    "Give --nights calendar if each row has its own date, or --nights evening if a night keeps its first date"
)
_DAY = timedelta(days=1)


def settle_nights(table: Table, lines: list[Line], shift: int | None, recorder: Recorder) -> None:
    """Move the rows that are past midnight to the next date."""
    nights = recorder.options.nights
    if nights == "evening":
        late = [line for line in lines if line.time.ms < _night_ends(line, shift)]
        for line in late:
            line.day += _DAY
        recorder.assume(f"{len(late):,} of the rows are after midnight, on the day after their date.")
    elif nights is None:
        _follow_order(table, lines, shift, recorder)


def _is_night_shift(line: Line, shift: int | None) -> bool:
    return fold(cell(line.row, shift)).startswith(("night", "nacht", "noc")) or cell(line.row, shift) == "N"


def _night_ends(line: Line, shift: int | None) -> int:
    if _is_night_shift(line, shift):
        return 12 * HOUR
    return 0 if cell(line.row, shift) else SMALL_HOURS_UNTIL


def _follow_order(table: Table, lines: list[Line], shift: int | None, recorder: Recorder) -> None:
    """In a log that is otherwise in order, 00:10 below 23:50 of the same date is in the next morning."""

    def crosses(above: Line, line: Line) -> bool:
        is_early = line.time.ms < _night_ends(line, shift)
        return above.day == line.day and above.time.ms >= EVENING_FROM and is_early

    steps = [pair for pair in pairwise(lines) if pair[0].patient == pair[1].patient]
    if len(steps) < len(lines) - 1 and _in_order([pair for pair in pairwise(lines) if not crosses(*pair)]):
        steps = list(pairwise(lines))
    crossings = {id(line): above for above, line in steps if crosses(above, line)}
    if not crossings or not _in_order([pair for pair in steps if not crosses(*pair)]):
        early = (line for line in lines if _is_night_shift(line, shift) and line.time.ms < 12 * HOUR)
        if example := next(early, None):
            recorder.warn(f"{table.where(example.row)}: a night shift's dates were taken as written. {ASK}.")
        return
    moved: list[Line] = []
    for above, line in pairwise(lines):
        if id(line) in crossings:
            if line.day_is_written or line.patient != above.patient:
                raise table.error(
                    line.row, None, f"{line.clock} follows {above.clock} on the same date, {line.day}. {ASK}"
                )
            moved.append(line)
        elif moved and moved[-1] is above and not line.day_is_written and line.day == above.day:
            moved.append(line)
    for line in moved:
        line.day += _DAY
    recorder.warn(
        f"{table.where(moved[0].row)}: the date is blank and the clock has passed midnight, so this row is "
        "on "
        f"the next day. That holds for {len(moved):,} of the rows. If it is wrong, give --nights calendar."
    )


def _in_order(steps: list[tuple[Line, Line]]) -> bool:
    """A few late entries do not make a log unsorted."""
    backward = sum((line.day, line.time.ms) < (above.day, above.time.ms) for above, line in steps)
    return backward <= len(steps) // 20
