"""A time of day as people type it, and where it stands in a cell that also has a date."""

import re
import unicodedata
from typing import NamedTuple

from app.clock import DAY, HOUR, MINUTE, SECOND

_TYPED = re.compile(
    r"""(?:[~@]|ca?\.?|approx\.?|approximately|about|around|at|kl\.?)?\s*
    (?: (?P<hour>\d{1,2})
        (?: (?P<mark>\s?[:.,;h]\s?|\ ) (?P<minute>\d\d)
            (?: (?:(?P=mark)|m) (?P<second>\d\d) (?:[.,](?P<fraction>\d+))? s? )? )?
      | (?P<digits>\d{3,4}|\d{6}) )
    \s* (?P<suffix>h|hrs?\.?|hours|uhr|o'?clock)?
    \s* (?: (?P<half>[ap])\.?\s?(?:m\.?)? | (?P<noon>noon|midday) | (?P<midnight>midnight) )?""",
    re.VERBOSE | re.ASCII,
)
_WORDS = {"noon": "12 noon", "midday": "12 noon", "midnight": "12 midnight"}
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[^\W\d]*\.?"
_DAY = r"\d{1,2}(?:st|nd|rd|th|\.)?"
_YEAR = r"(?:\d{4}|'?\d\d(?![:.]\d))"
_DATE = re.compile(
    rf"""(?<![\d:])(?<!\d\.)(?:
        \d{{4}} (?P<first>[-/.]\ ?|\ ) \d{{1,2}} (?P=first) \d{{1,2}}
      | \d{{4}} \ ?[\u5e74\ub144]\ ? \d{{1,2}} \ ?[\u6708\uc6d4]\ ? \d{{1,2}} \ ?[\u65e5\uc77c]
      | \d{{1,2}} (?P<second>[-/.]\ ?) \d{{1,2}} (?P=second) (?:\d{{4}}|\d\d)
      | ^\d{{1,2}}\ \d{{1,2}}\ \d{{4}}
      | \d{{4}} [-/\ ] {_MONTH} [-/\ ] \d{{1,2}}
      | {_DAY} [-/\ ]? (?:of\ )? {_MONTH} ,?[-/\ ]? {_YEAR}
      | (?<![a-z]) {_MONTH} [-/\ ]? {_DAY} ,?[-/\ ] {_YEAR}
    )(?!\d|:\d\d(?!:))
    | ^(?:19|20)\d\d[01]\d[0-3]\d(?=\D|$|\d{{4}}$|\d{{6}}$)""",
    re.VERBOSE | re.IGNORECASE,
)
_WEEKDAY = re.compile(r"\(?\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\b\.?\)?", re.IGNORECASE)
_JOINT = re.compile(r"^(?:[\s,.@_\-\u2013]|T(?=\d)|at\b|um\b)+|(?:[\s,\-\u2013]|\bon)+$", re.IGNORECASE)


class Typed(NamedTuple):
    """`ms` counts from midnight by the clock, and is a whole day for 24:00."""

    ms: int
    has_half: bool
    # As on a 24-hour clock: 09:15, 0915, 9h15 or 14:05, but not 9:15.
    is_full: bool


def read_clock(text: str) -> Typed | None:
    text = unicodedata.normalize("NFKC", text).lower().lstrip("'").removesuffix(".")
    if not (parts := _TYPED.fullmatch(_WORDS.get(text, text))):
        return None
    digits = parts["digits"] or parts["hour"] + (parts["minute"] or "00") + (parts["second"] or "")
    padded = digits.zfill(4 if len(digits) < 5 else 6).ljust(6, "0")
    hour, minute, second = (int(padded[at : at + 2]) for at in (0, 2, 4))
    half = "p" if parts["noon"] else "a" if parts["midnight"] else parts["half"]
    if (parts["noon"] or parts["midnight"]) and hour not in (0, 12):
        return None
    if (half == "a" and hour > 12) or (half == "p" and hour == 0):
        return None
    if half and hour <= 12:
        hour = hour % 12 + (12 if half == "p" else 0)
    ms = hour * HOUR + minute * MINUTE + second * SECOND + round(float(f"0.{parts['fraction'] or 0}") * 1000)
    if minute > 59 or second > 59 or ms > DAY:
        return None
    continental = "h" in (parts["mark"] or "") or (parts["suffix"] or "o")[0] != "o"
    return Typed(ms, bool(half), not half and (hour > 12 or digits[0] == "0" or continental))


def split_moment(text: str) -> tuple[str, str]:
    """The date and the time of a cell. Either may be empty."""
    text = " ".join(unicodedata.normalize("NFKC", text).split())
    if not (found := _DATE.search(text)):
        return "", text
    rest = _WEEKDAY.sub("", f"{text[: found.start()]} {text[found.end() :]}")
    day = re.sub(r" ?[\u5e74\ub144\u6708\uc6d4] ?", "-", found[0]).rstrip("\u65e5\uc77c ")
    return day.replace(" ", "-") if day.replace(" ", "").isdigit() and " " in day else day, _JOINT.sub(
        "", rest
    )


def hour_and_minute(ms: int) -> str:
    return f"{ms // HOUR:02}:{ms % HOUR // MINUTE:02}"
