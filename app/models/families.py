"""Checks a family's name before any work is queued for it."""

from app.errors import InvalidInput
from inference.families import FAMILIES


def check_family(family: str) -> str:
    if family not in FAMILIES:
        raise InvalidInput(f"family: {family!r} is not one of {', '.join(FAMILIES)}")
    return family
