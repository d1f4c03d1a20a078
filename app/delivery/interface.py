"""All that the outbox knows of a way to reach staff. Each is a package's `transport.py`, found by name."""

from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple, Protocol

from sqlalchemy import Row

from app.db import Transaction
from app.delivery.schemas import Kind
from app.discovery import package_modules

Stored = Row[*tuple[Any, ...]]


class Outcome(NamedTuple):
    error: str | None = None
    gone: bool = False


class Outgoing(Protocol):
    """A message that needs nothing more from the database."""

    @property
    def id(self) -> str: ...

    @property
    def url(self) -> str: ...

    def send(self, timeout_s: float) -> Outcome:
        """One attempt, over within the time. An error holds no secret, and does not quote the receiver."""


@dataclass(frozen=True)
class Parcel:
    destination: Stored
    delivery: Stored
    public_url: str | None


class Transport(Protocol):
    KIND: Kind

    def compose(self, tx: Transaction, parcel: Parcel) -> Outgoing: ...


@cache
def transports() -> dict[Kind, Transport]:
    return {module.KIND: module for module in package_modules("transport")}
