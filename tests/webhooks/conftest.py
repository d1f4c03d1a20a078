import pytest

from tests.webhooks.receiver import Receiver


@pytest.fixture
def receiver(ward):
    with Receiver() as receiver:
        yield receiver
