"""Numbers, lengths of time and dates as people write them. Nothing ambiguous is guessed."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from datetime import date, datetime, time, timedelta, timezone, tzinfo

from app import clock
from app.imports.clock_times import read_clock, split_moment
from app.imports.options import ClockChange, DateOrder, DecimalMark
from app.imports.sheets import Number
from app.imports.units import MILLISECONDS, Unit, amounts_in

_MAX_SECONDS = 366 * 86_400
_EPOCH_SECONDS = (1e8, 7e9)
_MISSING = frozenset({"", "na", "n/a", "none", "null", "-", "unpaired"})
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_EITHER_MARK = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([ ',.])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_COLON_TIME = re.compile(r"(?:(\d{1,4}):(?=[0-5]?\d:))?(\d{1,5}):([0-5]\d(?:[.,]\d+)?)")
_CLOCK = re.compile(r"(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE)
_OFFSET = re.compile(r"(?:Z|UTC|GMT)|(?:UTC|GMT)?([-+])(\d\d?):?(\d\d)?", re.IGNORECASE)
_NUMERIC_DATE = re.compile(r"(\d{1,4})[-/.] ?(\d{1,2})[-/.] ?(\d{1,4})\.?")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_SPREADSHEET_EPOCH = datetime.combine(date(1899, 12, 30), time())


class BadValue(Exception):
    """Why a value cannot be read, as the end of a sentence that starts with the value."""


def is_missing(text: str) -> bool:
    return text.lower() in _MISSING


def to_number(text: str, decimal_mark: Callable[[], DecimalMark | None]) -> float:
    """`decimal_mark` is asked only about a value such as 1,234, which could be either."""
    if isinstance(text, Number):
        return _finite(text.value)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("\u2019", "'")
    if _EITHER_MARK.fullmatch(text):
        mark = decimal_mark()
        if mark is None:
            raise BadValue("could have a decimal mark or a thousands mark. Give --decimal comma or point")
        is_decimal = (mark == "comma") == ("," in text)
        return float(text[:-4] + ("." if is_decimal else "") + text[-3:])
    if _PLAIN.fullmatch(pointed := text.replace(",", ".")):
        return _finite(float(pointed))
    if grouped := _GROUPED.fullmatch(text):
        return _finite(float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"))
    raise BadValue("is not a number")


def _finite(value: float) -> float:
    if not math.isfinite(value):
        raise BadValue("is not a finite number")
    return value


def decimal_marks_shown(texts: Iterable[str]) -> set[DecimalMark]:
    """The marks that these values can only be using for decimals."""
    marks: set[DecimalMark] = set()
    for text in texts:
        last = max(text.rfind("."), text.rfind(","))
        if last < 0 or isinstance(text, Number) or _EITHER_MARK.fullmatch(text):
            continue
        if re.fullmatch(r"[-+\d\s',.]+", text) and text.count(text[last]) == 1:
            marks.add("point" if text[last] == "." else "comma")
    return marks


def to_milliseconds(
    text: str, decimal_mark: Callable[[], DecimalMark | None], unit: Unit = "s", *, or_epoch: bool = False
) -> int:
    """A number in `unit`, `1 h 30 min`, `mm:ss` or `hh:mm:ss`. If the unit is hours, `1:30` is `h:mm`."""
    if ":" in text:
        if not (parts := _COLON_TIME.fullmatch(text)):
            raise BadValue("is not a time in seconds, mm:ss or hh:mm:ss")
        seconds = int(parts[1] or 0) * 3600 + int(parts[2]) * 60 + float(parts[3].replace(",", "."))
        seconds *= 60 if unit == "h" and parts[1] is None else 1
    elif not text[-1:].isdigit() or "h" in text:
        amounts = amounts_in(text) or [(re.sub(r"(?i)\s*(s|secs?|seconds?)$", "", text), unit)]
        seconds = sum(to_number(number, decimal_mark) * MILLISECONDS[its] for number, its in amounts) / 1000
    else:
        seconds = to_number(text, decimal_mark) * (MILLISECONDS[unit] / 1000)
    if abs(seconds) > _MAX_SECONDS and not (or_epoch and is_epoch(seconds)):
        raise BadValue("is more than a year in seconds. Times count from the session's start")
    return round(seconds * 1000)


def is_epoch(seconds: float) -> bool:
    return _EPOCH_SECONDS[0] < seconds < _EPOCH_SECONDS[1]


def to_clock(text: str) -> time | None:
    """A time of day, or None if the text is not one."""
    # 13.01.25 and 250113 are more often dates.
    typed = None if re.fullmatch(r"\d\d?|\d{6}|\d+\.\d+\.\d+", text) else read_clock(text)
    return None if typed is None else (_SPREADSHEET_EPOCH + timedelta(milliseconds=typed.ms)).time()


def to_datetime(text: str, date_order: Callable[[], DateOrder | None]) -> datetime:
    """A date with an optional time and offset. `date_order` is asked only about a date such as 01/02/2025."""
    try:
        moment = _spelled_datetime(text, date_order)
    except (ValueError, OverflowError):
        raise BadValue("is not a date and time, such as 2025-01-31T14:00:00Z") from None
    if not 1970 <= moment.year < 2200:
        raise BadValue("is not between the years 1970 and 2199")
    return moment


def _spelled_datetime(text: str, date_order: Callable[[], DateOrder | None]) -> datetime:
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        days = float(text.replace(",", "."))
        return _SPREADSHEET_EPOCH + timedelta(milliseconds=round(days * clock.DAY))
    if re.fullmatch(r"\d{10}(\.\d+)?|\d{13}", text):
        return clock.to_datetime(round(float(text) * (1 if float(text) >= 1e11 else 1000)))
    written_day, rest = split_moment(text)
    # Tried first, as ISO 8601 would take the minutes of 09.15 for a fraction.
    if written_day and (typed := read_clock(rest or "0:00")):
        return datetime.combine(_spelled_date(written_day, date_order), time()) + timedelta(
            milliseconds=typed.ms
        )
    try:
        return datetime.fromisoformat(text.upper())
    except ValueError:
        text = unicodedata.normalize("NFKC", text)
    if not (found := _CLOCK.search(text)):
        return datetime.combine(_spelled_date(text, date_order), time())
    if (time_of_day := to_clock(found[0])) is None:
        raise ValueError(text)
    day = _spelled_date(re.sub(r"(T|,|\bat)?\s*$", "", text[: found.start()]), date_order)
    return datetime.combine(day, time_of_day, to_offset(text[found.end() :].strip()))


def to_offset(text: str) -> tzinfo | None:
    if not text:
        return None
    if not (parts := _OFFSET.fullmatch(text)):
        raise BadValue("ends in a zone name that is not unique. Remove it and give --timezone")
    offset = timedelta(hours=int(parts[2] or 0), minutes=int(parts[3] or 0))
    return timezone(-offset if parts[1] == "-" else offset)


def _spelled_date(text: str, date_order: Callable[[], DateOrder | None]) -> date:
    if text.isdigit():
        return date.fromisoformat(text)
    if not (parts := _NUMERIC_DATE.fullmatch(text)):
        return _date_with_month_name(text)
    first, second, third = map(int, parts.groups())
    if len(parts[1]) == 4 or (len(parts[3]) <= 2 and date_order() == "ymd"):
        return date(first if len(parts[1]) == 4 else _full_year(first), second, third)
    order = "dmy" if first == second else _order_shown(text) or date_order()
    if order in (None, "ymd"):
        raise BadValue("could have the day or the month first. Give --date-order dmy or mdy")
    return date(_full_year(third), *((second, first) if order == "dmy" else (first, second)))


def _date_with_month_name(text: str) -> date:
    [month] = [
        number for number, name in enumerate(_MONTHS, 1) if re.search(rf"(?<![a-z]){name}", text.lower())
    ]
    day, year = map(int, re.findall(r"\d+", text))
    return date(day, month, year) if day > 31 else date(_full_year(year), month, day)


def _full_year(year: int) -> int:
    return year if year > 99 else year + (2000 if year < 70 else 1900)


def _order_shown(text: str) -> DateOrder | None:
    parts = _NUMERIC_DATE.match(split_moment(text)[0] or text)
    if not parts or len(parts[1]) > 2:
        return None
    if int(parts[1]) > 12:
        return "dmy"
    return "mdy" if int(parts[2]) > 12 else None


def date_order_shown(texts: Iterable[str]) -> DateOrder | None:
    """The order that these dates prove, unless they prove none or both."""
    orders = {order for text in set(texts) if (order := _order_shown(text))}
    return orders.pop() if len(orders) == 1 else None


def to_epoch_ms(moment: datetime, zone: tzinfo | None, clock_change: ClockChange | None = None) -> int:
    if moment.tzinfo is None:
        if zone is None:
            raise BadValue("has no time zone. Give --timezone, such as America/New_York or UTC")
        moment = moment.replace(tzinfo=zone, fold=clock_change == "after")
        if clock_change is None and moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise BadValue(
                f"is skipped or repeated when the clocks change in {zone}. Write it with its offset, or give "
                "--clock-change before or after, for the clock as it was before or after the change"
            )
    return clock.to_ms(moment)
