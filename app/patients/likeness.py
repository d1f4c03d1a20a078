"""Ids that a person would read as the same."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

# Cyrillic and Greek letters that look Latin, after case folding, then letters that look like digits.
_AS_LATIN = str.maketrans(
    "\u0430\u0432\u0435\u043a\u043c\u043d\u043e\u0440\u0441\u0442\u0443\u0445\u0455\u0456\u0458"
    "\u03b1\u03b2\u03b5\u03b6\u03b7\u03b9\u03ba\u03bc\u03bd\u03bf\u03c1\u03c4\u03c5\u03c7",
    "abekmhopctyxsijabezhikmnoptyx",
)
_AS_DIGITS = str.maketrans("oil", "011")
_BLANK_LETTERS = "\u115f\u1160"  # Hangul fillers, which Unicode counts as letters
_LEADING_ZEROS = re.compile(r"(?<![0-9])0+(?=[0-9])")


@lru_cache(maxsize=20_000)
def skeleton(patient_id: str) -> str:
    """What is left without case, accents, spaces, punctuation, invisible characters and leading zeros."""
    plain = unicodedata.normalize("NFKD", patient_id).casefold()
    visible = "".join(letter for letter in plain if letter.isalnum() and letter not in _BLANK_LETTERS)
    return _LEADING_ZEROS.sub("", visible.translate(_AS_LATIN).translate(_AS_DIGITS))


def look_alikes(patient_id: str, known_ids: Iterable[str]) -> list[str]:
    return look_alikes_of_each([patient_id], known_ids)[patient_id]


def look_alikes_of_each(patient_ids: Iterable[str], known_ids: Iterable[str]) -> dict[str, list[str]]:
    alike = defaultdict(set)
    for known in known_ids:
        alike[skeleton(known)].add(known)
    return {patient_id: sorted(alike[skeleton(patient_id)] - {patient_id}) for patient_id in patient_ids}
