"""Checked access to the values of a JSON document."""

from typing import Any, TypeVar

from app.errors import InvalidInput
from app.imports.text import quoted
from app.imports.values import BadValue, to_milliseconds

_T = TypeVar("_T")
_KIND_NAMES: dict[type, str] = {dict: "an object", list: "a list", str: "text"}


def expect(value: Any, kind: type[_T], where: str) -> _T:
    if not isinstance(value, kind):
        raise InvalidInput(f"{where}: expected {_KIND_NAMES[kind]}, and found {quoted(str(value))}.")
    return value


def milliseconds(value: Any, where: str, *, or_epoch: bool = False) -> int:
    """Seconds, as a number or as text."""
    try:
        return to_milliseconds(
            str(value).strip(), lambda: None if "," in str(value) else "point", or_epoch=or_epoch
        )
    except BadValue as problem:
        raise InvalidInput(f"{where}: {quoted(str(value))} {problem}.") from None
