"""A name whose look-up hangs."""

import socket
import threading

import pytest

from app.delivery.interface import Outcome
from app.delivery.time_limit import within
from tests.delivery.loopback import SLOW_HOST
from tests.delivery.services import Ntfy, Phone
from tests.support.waiting import wait_for
from tests.support.ward import Ward, ok
from tests.webhooks.hooks import Channel, Hook, all_sent
from tests.webhooks.receiver import Receiver


@pytest.fixture
def ward(sqlite_url):
    ward = Ward(sqlite_url, webhook_timeout_s=2)
    yield ward
    ward.close()


def test_every_kind_gives_up_at_the_limit_holds_up_no_other_and_never_delivers_late(
    ward, steady, resolver, ntfy, mail, push
):
    with Receiver() as receiver, Ntfy() as prompt:
        slow = [
            kind(ward, url.replace("127.0.0.1", SLOW_HOST))
            for kind, url in [(Hook, receiver.url), (Channel, ntfy.url), (Channel, mail.url)]
        ]
        phone = Phone(push, SLOW_HOST)
        ok(phone.go_on_duty(ward.api))
        Channel(ward, prompt.url)
        ward.record_burst()
        prompt.wait(1)
        all_sent(ward)  # while the look-ups still hang
        shown = [destination.read() for destination in slow] + ok(ward.api.get("/v1/duties"))["items"]
        assert [one["last_error"] for one in shown] == ["no answer within 2 s"] * 4

        resolver.answering.set()
        wait_for(lambda: len(resolver.waiting) == 4)
        for thread in list(resolver.waiting):
            thread.join()
        assert receiver.requests == ntfy.requests == mail.messages == phone.requests == []

        def retried():
            ward.advance(minutes=1)
            all_sent(ward)
            return receiver.requests and ntfy.requests and mail.messages and phone.messages()

        wait_for(retried)


def test_an_exchange_that_is_given_up_on_does_not_keep_its_thread():
    ended = threading.Event()

    def wait_for_an_answer():
        try:
            with socket.create_connection(listening.getsockname()) as connection:
                connection.recv(1)
        finally:
            ended.set()
        return Outcome()

    with socket.create_server(("127.0.0.1", 0)) as listening:
        assert within(0.2, wait_for_an_answer).error == "no answer within 0.2 s"
        assert ended.wait(60)
