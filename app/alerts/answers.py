"""What a recorder is told in return: the entry, with the forecast and the alerts that follow from it."""

from pydantic import BaseModel, Field

from app.alerts.lifecycle import Alert
from app.forecasts.schemas import ForecastOut
from app.http.fields import TimeOut
from app.sessions.schemas import BatchResult, EpisodeOut, SessionOut

_WATCHED = "False if a sounding alert would now reach nobody."


class Standing(BaseModel):
    forecast: ForecastOut
    alert: Alert | None = Field(description="The unresolved risk alert.")
    help: Alert | None = Field(default=None, description="The unresolved call for help.")
    watched: bool = Field(default=False, description=_WATCHED)
    warning: str | None = Field(default=None, description="Something for the client's user to put right.")
    revision: int | None = Field(
        default=None,
        description="Rises with each change to the episodes, cues, states or levels.",
    )


class Recorded(Standing):
    onset: EpisodeOut


class BatchRecorded(Standing):
    results: list[BatchResult]


class Heartbeat(Standing):
    server_time: TimeOut
    session: SessionOut | None = None


class HelpCalled(BaseModel):
    alert: Alert
    watched: bool = Field(description=_WATCHED)
