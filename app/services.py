"""What one replica's routes and loops share."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Annotated

from fastapi import Depends
from starlette.requests import HTTPConnection

from app.access.contacts import Contacts
from app.background import Loop
from app.db import Database
from app.forecasts.forecaster import Forecaster
from app.metrics import Metrics
from app.sessions.contact import NotedContact
from app.settings import Settings


@dataclass
class Services:
    settings: Settings
    db: Database
    forecaster: Forecaster = field(default_factory=Forecaster)
    loops: dict[str, Loop] = field(default_factory=dict)
    metrics: Metrics = field(default_factory=Metrics)
    draining: bool = False
    # Called after an alert event commits, so that local subscribers need not wait for the next poll.
    wake_stream: Callable[[], object] = lambda: None
    contacts: Contacts = field(default_factory=Contacts)
    heard: NotedContact = field(default_factory=NotedContact)


async def _services(connection: HTTPConnection) -> Services:
    services: Services = connection.app.state.services
    return services


AppServices = Annotated[Services, Depends(_services)]
