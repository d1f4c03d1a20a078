"""Checks a family's name before any work is queued for it."""

from pydantic import BaseModel, Field

from app.errors import InvalidInput
from inference.families import FAMILIES

AUTO = "auto"


class FamilyChoice(BaseModel):
    """Why `auto` chose a model's family."""

    reason: str
    log_loss: dict[str, float] = Field(
        description="Of each candidate, on held-out sessions. Lower is better."
    )
    horizons_min: list[float]


def check_family(family: str) -> str:
    if family not in FAMILIES:
        raise InvalidInput(f"family: {family!r} is not one of {', '.join(FAMILIES)}")
    return family


def check_family_or_auto(family: str) -> str:
    if family != AUTO and family not in FAMILIES:
        raise InvalidInput(f"family: {family!r} is not one of {', '.join(FAMILIES)}, {AUTO}")
    return family
