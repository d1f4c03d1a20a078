"""What a recorder is told in return: the entry, with the forecast and the alert that follow from it."""

from pydantic import BaseModel

from app.alerts.lifecycle import Alert
from app.forecasts.schemas import ForecastOut
from app.http.fields import TimeOut
from app.sessions.schemas import BatchResult, EpisodeOut


class Recorded(BaseModel):
    onset: EpisodeOut
    forecast: ForecastOut
    alert: Alert | None


class BatchRecorded(BaseModel):
    results: list[BatchResult]
    forecast: ForecastOut
    alert: Alert | None


class Heartbeat(BaseModel):
    server_time: TimeOut
    forecast: ForecastOut
    alert: Alert | None
