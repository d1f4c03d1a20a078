"""Entries go first, and nothing that hangs holds another request for long."""

import asyncio

import pytest

from app.http.priority import Priority

ONSET = ("POST", "/v1/sessions/s/onsets", [])
HEARTBEAT = ("POST", "/v1/sessions/s/heartbeat", [])
POLL = ("GET", "/v1/wards/main/board", [(b"x-wardcast-background", b"1")])
CLICK = ("GET", "/v1/alerts", [])


def begun(*requests):
    """Those that begin at once. None is ever answered, and all must begin in the end."""
    started = []

    async def hang(scope, _receive, _send):
        started.append(scope["number"])
        await asyncio.Event().wait()

    async def run():
        app = Priority(hang)
        scopes = [dict(zip(("method", "path", "headers"), request, strict=True)) for request in requests]
        tasks = [asyncio.create_task(app(s | {"number": n}, None, None)) for n, s in enumerate(scopes)]
        await asyncio.sleep(0)
        at_once = list(started)
        async with asyncio.timeout(30):
            while len(started) < len(tasks):
                await asyncio.sleep(0.01)
        return at_once

    return asyncio.run(run())


def test_heartbeats_and_polls_wait_a_little_for_an_entry_and_nothing_else_does():
    assert begun(ONSET, HEARTBEAT, POLL, CLICK, ONSET) == [0, 3, 4]


def test_polls_and_heartbeats_take_turns_and_hold_up_nothing_else():
    assert begun(POLL, POLL, POLL, HEARTBEAT, HEARTBEAT, HEARTBEAT, CLICK, ONSET) == [0, 3, 6, 7]


@pytest.mark.parametrize("request_", [HEARTBEAT, POLL], ids=["heartbeats", "polls"])
def test_a_long_queue_that_keeps_moving_stays_in_order_and_never_floods_the_threads(request_, monkeypatch):
    monkeypatch.setattr("app.http.priority._STUCK_AFTER_S", 0.3)
    running, at_once, order = set(), [], []

    async def answer_slowly(scope, _receive, _send):
        running.add(scope["number"])
        at_once.append(len(running))
        order.append(scope["number"])
        await asyncio.sleep(0.01)
        running.remove(scope["number"])

    async def run():
        app, scope = Priority(answer_slowly), dict(zip(("method", "path", "headers"), request_, strict=True))
        tasks = [asyncio.create_task(app(scope | {"number": n}, None, None)) for n in range(200)]
        await asyncio.sleep(0)
        tasks.pop().cancel()
        await asyncio.gather(*tasks)

    asyncio.run(run())
    assert (max(at_once), order) == (1, list(range(199)))
