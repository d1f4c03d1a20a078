import json
from contextlib import ExitStack
from types import SimpleNamespace

import httpx
import pytest

from app.settings import Settings
from tests.promises import dumps
from tests.promises.snapshot import RELEASED
from tests.support.ward import ManualClock, Replica
from tests.webhooks.receiver import Receiver


@pytest.fixture
def upgraded(database_url):
    """Today's service on the release's database, at the moment at which the release left it."""
    text, clock = (RELEASED / "answers.json").read_text(), ManualClock()
    clock.now = json.loads(text)["now"]
    with ExitStack() as stack:
        receiver = stack.enter_context(Receiver())
        dumps.restore(database_url, receiver.url)
        replica = Replica(Settings(database_url=database_url), clock)
        stack.callback(replica.stop)
        recorded = json.loads(text.replace(dumps.RECEIVER, receiver.url).replace(dumps.SERVICE, replica.url))
        headers = {"Authorization": f"Bearer {recorded['secrets']['admin']}"}
        api = httpx.Client(base_url=replica.url, headers=headers, timeout=60, trust_env=False)
        stack.enter_context(api)
        yield SimpleNamespace(url=replica.url, api=api, clock=clock, receiver=receiver, **recorded)
