"""Hands a message to Apprise."""

import ssl
from dataclasses import dataclass, field
from typing import Any

from app.channels import addresses, causes
from app.db import Transaction
from app.delivery.interface import Outcome, Parcel
from app.delivery.schemas import Kind
from app.delivery.time_limit import within
from app.delivery.wording import Notice, word

KIND: Kind = "channel"


@dataclass(frozen=True)
class ChannelMessage:
    id: str
    url: str = field(repr=False)
    notice: Notice
    link: str | None

    def send(self, timeout_s: float) -> Outcome:
        try:
            plugin = addresses.load(self.url)
        except ValueError as error:
            return Outcome(f"the address {error}")
        _configure(plugin, timeout_s, incident=self.notice.alert_id or self.id)
        return within(timeout_s, lambda: self._notify(plugin))

    def _notify(self, plugin: Any) -> Outcome:
        notice = self.notice
        if notice.calls:
            tone = "failure" if notice.level == "high" else "warning"
        else:
            tone = "success" if notice.alert_id else "info"
        body = f"{notice.text}\n{self.link}" if self.link and notice.calls else notice.text
        # As text, so that Apprise escapes names for services that read HTML or Markdown.
        if plugin.notify(title=notice.title, body=body, notify_type=tone, body_format="text"):
            return Outcome()
        return Outcome(causes.cause())


def compose(tx: Transaction, parcel: Parcel) -> ChannelMessage:
    link = parcel.public_url and f"{parcel.public_url}/#/board"
    channel = parcel.destination
    return ChannelMessage(parcel.delivery.id, channel.url, word(tx, parcel, channel.include_patient_id), link)


def _configure(plugin: Any, timeout_s: float, incident: str) -> None:
    plugin.socket_connect_timeout = plugin.socket_read_timeout = timeout_s + 1
    plugin.redirects = False
    if plugin.verify_certificate:  # the system's store, as for webhooks, and not that of `requests`
        plugin.verify_certificate = ssl.get_default_verify_paths().cafile or True
    if hasattr(
        plugin, "dedup"
    ):  # an on-call service: an answer closes the incident, and does not open another
        plugin.dedup, plugin.action = incident, "map"
