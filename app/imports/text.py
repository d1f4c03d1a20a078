"""Bytes to text, and the small rules for comparing and escaping text."""

import codecs
import io
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from app.errors import InvalidInput

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS_FALLBACK = "wardcast-cp1252"
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[^\x00-\x7f\xc0-\xff\u0152-\u017e\u2013\u2019]|^[^A-Za-z]*$")
# What starts a formula in a spreadsheet, and the apostrophe that guards against it.
_NEEDS_GUARD = re.compile(r"['\s]*[=+\-@\uff1d\uff0b\uff0d\uff20]")


def _read_as_windows(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_WINDOWS_FALLBACK, _read_as_windows)


@dataclass(frozen=True)
class Text:
    """Bytes that are known to decode. `guessed` says that nothing in them named the code page."""

    data: bytes
    encoding: str
    guessed: bool = False

    def open(self) -> io.TextIOWrapper:
        errors = _WINDOWS_FALLBACK if self.guessed else "strict"
        return io.TextIOWrapper(io.BytesIO(self.data), self.encoding, errors, newline="")


def decode(name: str, data: bytes, encoding: str | None) -> Text:
    """A byte-order mark comes first, then the user's encoding, then UTF-8, then Windows-1252."""
    declared = _marked_encoding(data) or encoding
    text = Text(data, declared or "utf-8-sig")
    try:
        with text.open() as stream:
            while stream.read(1 << 20):
                pass
    except UnicodeError:
        if declared in (None, "utf-8-sig"):
            return Text(data, "utf-8-sig", guessed=True)
        raise InvalidInput(f"{name}: the file is cut short, or is not {declared} text.") from None
    return text


def _marked_encoding(data: bytes) -> str | None:
    if data.startswith(codecs.BOM_UTF8):
        return "utf-8-sig"
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 and 0 not in even:
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and 0 not in odd:
        return "utf-16-be"
    return None


def looks_western(text: str) -> bool:
    """Whether Windows-1252 is a believable reading. Other code pages come out as runs of accents."""
    return text.isascii() or not _NOT_WESTERN.search(text)


@lru_cache(maxsize=1024)
def fold(header: str) -> str:
    """A header or keyword without case, spaces and punctuation: `Start (s)` is `starts`."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", header).casefold()))


def quoted(text: str) -> str:
    """A user's text as it appears in a one-line message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def guard_formula(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run."""
    return "'" + text if _NEEDS_GUARD.match(text) else text


def unguard_formula(text: str) -> str:
    return text[1:] if text.startswith("'") and _NEEDS_GUARD.match(text) else text
