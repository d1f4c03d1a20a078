"""A log's times of day. What one cell leaves open, the rest of the log may settle."""

import re
from collections.abc import Iterable
from datetime import tzinfo
from typing import NamedTuple

from app.clock import DAY, HOUR, MINUTE, SECOND
from app.imports.clock_times import Typed, read_clock
from app.imports.record import Recorder
from app.imports.text import quoted
from app.imports.units import NAMES, Unit, units_in
from app.imports.values import BadValue, to_milliseconds, to_offset

_DECIMAL = re.compile(r"(\d\d?)[.,](\d\d?)")
_DAY_FRACTION = re.compile(r"[01]?[.,]\d{3,}(?:E-\d+)?|\d[.,]\d+E-\d+", re.IGNORECASE)
_RANGE = re.compile(r"\s*(?:[-\u2013\u2014]|\bto\b)\s*")
_ZONED = re.compile(
    r"(.*?\d(?: ?[ap]\.?m\.?)?) ?\(?((?:UTC|GMT)?[-+]\d\d?:?(?:\d\d)?|Z|[A-Z]{2,4}T|UTC)\)?", re.I
)
_NOT_A_TIME = "is not a time of day, such as 09:15, 0915 or 9:15 am"
_ENOUGH_TO_JUDGE = 6


class Time(NamedTuple):
    """Milliseconds since midnight by the clock. `zone` is an offset, or a name such as BST."""

    ms: int
    end_ms: int | None = None
    zone: tzinfo | str | None = None


def day_fraction_ms(text: str) -> int:
    """A spreadsheet's time is a share of a day, with too few digits to be exact."""
    ms = float(text.replace(",", ".")) % 1 * DAY
    precision = max(DAY / 10 ** len(re.split("[.,]", text)[-1]) / 2, 1)
    minutes = round(ms / MINUTE) * MINUTE
    return minutes if abs(ms - minutes) <= precision else round(ms / SECOND) * SECOND


class Clocks:
    def __init__(self, texts: Iterable[str], header: str, runs_backwards: bool, recorder: Recorder) -> None:
        """`runs_backwards` says that within a date, a time such as 2:05 follows one such as 9:15."""
        self._recorder, self._options = recorder, recorder.options
        self._texts = set(texts) - {""}
        self._is_told = self._options.times == "clock" or bool(re.search(r"24|hh\W?mm", header.lower()))
        self._unit = self._find_unit(header)
        self._digits = {len(text) for text in self._texts if text.isdigit()}
        self._has_fractions = any(map(_DAY_FRACTION.fullmatch, self._texts))
        self._dots_are_clear = self._find_dots_clear()
        self._halves_are_open = self._find_halves_open(runs_backwards)

    def read(self, text: str) -> Time:
        if self._unit and re.fullmatch(r"[\d.,]+", text):
            ms = to_milliseconds(text, lambda: self._options.decimal or "point", self._unit)
            if ms > DAY:
                raise BadValue(f"is more than a day in {NAMES[self._unit]} since midnight")
            return Time(ms)
        if _DAY_FRACTION.fullmatch(text) or (self._has_fractions and re.fullmatch(r"0(?:[.,]\d+)?", text)):
            return Time(day_fraction_ms(text))
        if typed := read_clock(self._completed(text)):
            return Time(self._settled(typed))
        if span := self._span(text):
            return span
        if (zoned := _ZONED.fullmatch(text)) and len(zoned[1]) > 2 and (typed := read_clock(zoned[1])):
            is_name = zoned[2].isalpha() and zoned[2].upper() not in ("Z", "UTC", "GMT")
            return Time(typed.ms, zone=zoned[2].upper() if is_name else to_offset(zoned[2]))
        raise BadValue(_NOT_A_TIME)

    def _span(self, text: str) -> Time | None:
        """09:15-09:35. With seconds before the dash it is ISO 8601's offset, unless they follow it too."""
        parts = _RANGE.split(text)
        if re.search(r" -\d", text):
            return None
        if len(parts) != 2 or not (end := read_clock(parts[1])) or not (start := read_clock(parts[0])):
            return None
        if parts[0].count(":") > max(1, parts[1].count(":")) or (parts[0] + parts[1]).isdigit() > (
            len(parts[0]) > 2
        ):
            return None
        if end.has_half and not (start.has_half or start.is_full):
            return Time((end.ms - (end.ms - start.ms) % (12 * HOUR)) % DAY, end.ms)
        if (end.ms - start.ms) % DAY > 6 * HOUR and re.search(r"\d-[01]\d:?[03]0$", text):
            raise BadValue("could end in a time or in an offset from UTC. Write an offset after seconds")
        return Time(self._settled(start), self._settled(end))

    def _completed(self, text: str) -> str:
        """Put back the zeros that a spreadsheet drops from 0010 and 9.30."""
        if decimal := _DECIMAL.fullmatch(text):
            if not self._dots_are_clear:
                raise BadValue(
                    "could be hours and minutes, or decimal hours. "
                    "Give --times clock, or --times elapsed --unit h"
                )
            if len(decimal[2]) == 1 and not self._is_told and len(self._texts) < 4 * _ENOUGH_TO_JUDGE:
                self._recorder.warn(
                    f"{self._recorder.sheet}: {quoted(text)} was read as {decimal[1]}:{decimal[2]}0. "
                    "For decimal hours, give --times elapsed --unit h."
                )
            return f"{decimal[1]}.{decimal[2]:0<2}"
        if not text.isdigit() or (len(text) in (4, 6) and max(self._digits) == len(text)):
            return text
        if max(self._digits, default=0) > 4:
            if 6 not in self._digits and not self._is_told:
                raise BadValue(
                    "could be hours, minutes and seconds, or a count since midnight. "
                    "Give --times clock, or --times elapsed with --unit"
                )
            return text.zfill(6)
        if len(text) > 2:
            return text
        if max(self._digits, default=0) > 2:
            if not self._is_told and 5 * sum(map(str.isdigit, self._texts)) < 4 * len(self._texts):
                raise BadValue("could be an hour, or minutes past midnight. Give --times clock for minutes")
            self._recorder.warn(
                f"{self._recorder.sheet}: a time such as {quoted(text)} was read as 00:{text:0>2}, "
                "because a spreadsheet drops leading zeros."
            )
            return text.zfill(4)
        return text

    def _settled(self, typed: Typed) -> int:
        if typed.has_half or typed.is_full or not self._halves_are_open:
            return typed.ms
        opens, closes = self._options.watched
        morning = typed.ms % (12 * HOUR)
        fitting = [ms for ms in (morning, morning + 12 * HOUR) if (ms - opens) % DAY <= closes - opens]
        if len(fitting) != 1:
            raise BadValue(
                "could be before or after noon, as the log seems to use a 12-hour clock. Add am or pm, "
                "give --hours that leave one reading, or give --times clock if it is a 24-hour clock"
            )
        return fitting[0]

    def _find_unit(self, header: str) -> Unit | None:
        """Set if bare numbers count from midnight. `Time (hrs)` is usually a clock, so it needs flags."""
        units = units_in(header)
        stated = units[0] if len(units) == 1 else None
        if self._options.times == "elapsed":
            unit: Unit | None = stated or self._options.unit or "s"
            self._recorder.unit_used |= stated is None
        else:
            unit = None if stated == "h" or self._is_told else stated
        if unit:
            self._recorder.assume(f"bare numbers in {quoted(header)} are {NAMES[unit]} since midnight.")
        return unit

    def _find_dots_clear(self) -> bool:
        """9.15 and 09.30 can only be clock times, but 9.5 and 14.25 may be decimal hours."""
        found = [parts for text in self._texts if (parts := _DECIMAL.fullmatch(text))]
        minutes = {int(f"{parts[2]:0<2}") for parts in found}
        if self._is_told or max(minutes, default=0) > 59:
            return self._is_told
        return any(
            len(parts[2]) == 2 and (parts[2] not in ("00", "25", "50") or parts[1][0] == "0")
            for parts in found
        ) or minutes <= {0}

    def _find_halves_open(self, runs_backwards: bool) -> bool:
        typed = [it for text in self._texts if (it := read_clock(_RANGE.split(text)[-1]))]
        bare = [it.ms // HOUR for it in typed if not it.has_half]
        if self._is_told or self._unit or not bare:
            return False
        if any(it.is_full for it in typed):
            # 2:05 below 09:15 is someone else's habit, and not a 24-hour clock without its zeros.
            return runs_backwards and any(it.is_full and HOUR <= it.ms < 10 * HOUR for it in typed)
        if any(len(text) < 3 and text.isdigit() for text in self._texts) and max(self._digits) > 2:
            return False
        small_hours = min(bare) < 7
        if len(bare) < len(typed) or runs_backwards or (small_hours and len(bare) >= _ENOUGH_TO_JUDGE):
            return True
        if small_hours and self._options.hours:
            return True
        if small_hours or len(bare) >= _ENOUGH_TO_JUDGE:
            self._recorder.warn(
                f"{self._recorder.sheet}: no time is after 12:59, and none says am or pm. They were read "
                "on a 24-hour clock. If some are in the afternoon, add pm to them."
            )
        return False
