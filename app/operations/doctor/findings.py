from typing import Literal

from pydantic import BaseModel, Field

from app.clock import DAY, HOUR, MINUTE, SECOND

Status = Literal["ok", "warning", "failing"]


class Finding(BaseModel):
    check: str
    status: Status
    found: str
    advice: str | None = Field(default=None, description="What to do about it.")


def fine(check: str, found: str) -> Finding:
    return Finding(check=check, status="ok", found=found)


def warning(check: str, found: str, advice: str) -> Finding:
    return Finding(check=check, status="warning", found=found, advice=advice)


def failing(check: str, found: str, advice: str) -> Finding:
    return Finding(check=check, status="failing", found=found, advice=advice)


def span(milliseconds: float) -> str:
    for unit, name in ((DAY, "days"), (HOUR, "hours"), (MINUTE, "minutes")):
        if abs(milliseconds) >= 2 * unit:
            return f"{round(abs(milliseconds) / unit):,} {name}"
    return f"{round(abs(milliseconds) / SECOND)} s"


def size(count: float) -> str:
    return f"{count / 1e9:,.1f} GB" if count >= 1e9 else f"{count / 1e6:,.1f} MB"
