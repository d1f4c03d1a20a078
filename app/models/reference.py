"""How answers name a model."""

from typing import Literal

from pydantic import BaseModel

Source = Literal["published", "fitted", "loaded"]


class ModelRef(BaseModel):
    id: str
    family: str
    source: Source
