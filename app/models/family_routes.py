"""The families that this release can fit, so that no screen needs a list of its own."""

from pydantic import BaseModel, Field

from app.access.guards import Admin
from app.errors import InvalidInput
from app.http.paging import Page, Paging
from app.http.routing import Router
from inference.families import DEFAULT_FAMILY, FAMILIES, Family

router = Router()


class FamilyOut(BaseModel):
    name: str
    title: str
    plain_title: str = Field(description="For ward staff.")
    default: bool = Field(description="Whether a refresh that names no family fits this one.")
    is_excited: bool = Field(description="Whether onsets raise the chance of further ones.")
    tells_behaviors_apart: bool
    learns_patients: bool


@router.get("/v1/admin/families")
def list_families(_: Admin, paging: Paging) -> Page[FamilyOut]:
    """Those that react to onsets come first."""
    families = sorted(map(_describe, FAMILIES.values()), key=lambda family: not family.is_excited)
    if not (paging.cursor or "0").isdigit():
        raise InvalidInput("cursor: it is not the `next` of this list")
    first = int(paging.cursor or 0)
    end = first + paging.limit
    return Page(items=families[first:end], next=str(end) if end < len(families) else None)


def _describe(family: Family) -> FamilyOut:
    return FamilyOut(
        name=family.name,
        title=family.title,
        plain_title=family.plain_title or family.title,
        default=family.name == DEFAULT_FAMILY,
        is_excited=family.kernel is not None,
        tells_behaviors_apart=family.by_behavior is not None,
        learns_patients=family.learns_patients,
    )
