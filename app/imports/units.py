"""Units of time, in a header or beside a number."""

import re
import unicodedata
from typing import Literal

from app.clock import HOUR, MINUTE, SECOND

Unit = Literal["ms", "s", "min", "h"]
MILLISECONDS: dict[Unit, int] = {"ms": 1, "s": SECOND, "min": MINUTE, "h": HOUR}
NAMES: dict[Unit, str] = {"ms": "milliseconds", "s": "seconds", "min": "minutes", "h": "hours"}

_SPELLINGS: dict[Unit, str] = {
    "ms": r"ms|msecs?|millis|milliseconds?",
    "s": r"s|ss|secs?|seconds?|sek|sekunden?|secondes?|segundos?",
    "min": r"m|mm|mn|mins?|minutes?|minuten|minutos?",
    "h": r"h|hh|hrs?|hours?|std|stunden?|heures?|horas?",
}
_AMOUNT = re.compile(r"(\d+(?:[.,]\d+)*|[.,]\d+)\s*([a-z]+)\.?(?:[\s,]|and)*")


def unit_named(word: str) -> Unit | None:
    return next((unit for unit, spellings in _SPELLINGS.items() if re.fullmatch(spellings, word)), None)


def words_of(header: str) -> list[str]:
    """`DurationMin` and `duration (min)` have the same words."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", header))
    return re.findall(r"[^\W_]+", re.sub(r"['\u2019]s\b", "", spaced).casefold())


def units_in(header: str) -> list[Unit]:
    """One for `Duration (min)`, and two for `Duration (mm:ss)`."""
    header = re.sub(r"(minute|min|hour|hr)\(s\)", r"\1", header, flags=re.IGNORECASE)
    words = words_of(re.sub(r"\b(12|24)[- ]?h\w*|[ap]\.m\.?", "", header, flags=re.IGNORECASE))
    # A lone letter is a unit only at the end, as in `onset_s` or `Length (m:ss)`.
    named = [word for at, word in enumerate(words) if len(word) > 1 or 0 < at >= len(words) - 2]
    return [unit for word in named if (unit := unit_named(word))]


def amounts_in(text: str) -> list[tuple[str, Unit]] | None:
    """The numbers and units of `1 h 30 min`, or None if the text is anything else."""
    text = re.sub(r"^(\d+ ?h(?:rs?)? ?[0-5]\d)$", r"\1m", text.lower())
    found = [(match[1], unit_named(match[2])) for match in _AMOUNT.finditer(text)]
    amounts = [(number, unit) for number, unit in found if unit]
    return amounts if amounts and len(amounts) == len(found) and not _AMOUNT.sub("", text) else None
