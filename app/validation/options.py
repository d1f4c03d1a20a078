"""Choices that the commands and routes share. Light, since every command loads it."""

from typing import Annotated, Literal

import typer
from pydantic import Field

# One sounding alert for each patient in two observed hours.
DEFAULT_BUDGET = 0.5

Compare = Literal["none", "quick", "full"]
Holdout = Literal["patients", "later"]
Budget = Annotated[float, Field(ge=0.001, le=60, description="Sounding alerts for each observed hour.")]

ModelOption = Annotated[str | None, typer.Option(metavar="ID", help="The active model if left out.")]
WardOption = Annotated[str | None, typer.Option(help="Only this ward's sessions.")]
BudgetOption = Annotated[float, typer.Option(help="Sounding alerts allowed for each observed hour.")]
