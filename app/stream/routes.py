"""The WebSocket: hello, replay, snapshot, then live."""

import asyncio
import json
from contextlib import suppress
from typing import Annotated, Any

from fastapi import WebSocket, WebSocketDisconnect
from fastapi.concurrency import run_in_threadpool
from pydantic import Field, ValidationError

from app.access import logins
from app.access.caller import Caller
from app.access.guards import COOKIE, check_origin
from app.alerts import events
from app.board.state import read_ward
from app.clock import rfc3339
from app.errors import InvalidInput, Refusal, Unauthenticated, Unavailable
from app.http.fields import Body
from app.http.problems import describe_errors
from app.http.routing import Router
from app.services import AppServices, Services
from app.stream.hub import Hub
from app.stream.subscriber import TRY_AGAIN, Subscriber
from app.wards.store import require_ward

router = Router()
_HELLO_WAIT_S = 10
_SEND_WAIT_S = 10
_REPLAY_PAGE = 500


class _Hello(Body):
    token: str | None = None
    since: Annotated[int, Field(ge=0, lt=2**53)] | None = None


@router.websocket("/v1/wards/{ward}/stream")
async def stream(socket: WebSocket, ward: str, services: AppServices) -> None:
    await socket.accept()
    with suppress(WebSocketDisconnect, TimeoutError):
        try:
            code, reason = await _serve(socket, services, ward)
        except Unavailable:
            code, reason = TRY_AGAIN, "the database is unavailable"
        except Refusal as refusal:
            code, reason = 4000 + refusal.status, refusal.detail
        async with asyncio.timeout(1):
            await socket.close(code, reason.encode(errors="replace")[:120].decode(errors="ignore"))


async def _serve(socket: WebSocket, services: Services, ward: str) -> tuple[int, str]:
    hello = await _read_hello(socket)
    caller = await run_in_threadpool(_authenticate, socket, services, hello)
    caller.require_ward(ward)
    snapshot = await run_in_threadpool(_snapshot, services, ward)
    if hello.since is not None:
        await _replay(socket, services, ward, hello.since, snapshot["seq"])
    await _send(socket, json.dumps(snapshot))

    hub: Hub = socket.app.state.hub
    session_ids = [session["id"] for session in snapshot["sessions"]]
    with hub.subscription(caller, ward, snapshot["seq"], session_ids) as subscriber:
        del snapshot
        tasks = [
            asyncio.create_task(_forward(socket, subscriber)),
            asyncio.create_task(_until_closed(socket)),
        ]
        try:
            waits: list[asyncio.Future[Any]] = [subscriber.dropped, *tasks]
            done, _ = await asyncio.wait(waits, return_when=asyncio.FIRST_COMPLETED)
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)
        for finished in done:
            finished.result()
        return subscriber.dropped.result()


async def _read_hello(socket: WebSocket) -> _Hello:
    try:
        async with asyncio.timeout(_HELLO_WAIT_S):
            message = await socket.receive()
    except TimeoutError:
        raise Unauthenticated(f'send {{"token": "..."}} within {_HELLO_WAIT_S} seconds') from None
    if message["type"] == "websocket.disconnect":
        raise WebSocketDisconnect
    try:
        return _Hello.model_validate_json(message.get("text") or message.get("bytes") or "")
    except ValidationError as error:
        raise InvalidInput(describe_errors(error.errors())) from None


def _authenticate(socket: WebSocket, services: Services, hello: _Hello) -> Caller:
    if hello.token is not None:
        return logins.by_token(services.db, hello.token)
    if COOKIE not in socket.cookies:
        raise Unauthenticated("send a token in the first message, or log in")
    check_origin(socket, services.settings)
    return logins.by_cookie(services.db, socket.cookies[COOKIE])


def _snapshot(services: Services, ward: str) -> dict[str, Any]:
    if not ward.isprintable():
        raise InvalidInput("the ward's id contains a control character")
    with services.db.read() as tx:
        require_ward(tx, ward)
        seq = events.latest_seqs(tx).get(ward, 0)
        state = read_ward(tx, services.forecaster, ward)
    return {
        "type": "snapshot",
        "seq": seq,
        "server_time": rfc3339(state.at),
        "model": state.model.model_dump(),
        "alerts": [alert.model_dump() for alert in state.alerts],
        "sessions": [session.model_dump() for session in state.sessions()],
        "unobserved": [patient.model_dump() for patient in state.unobserved],
    }


async def _replay(socket: WebSocket, services: Services, ward: str, since: int, until: int) -> None:
    def read_page(after: int) -> list[dict[str, Any]]:
        with services.db.read() as tx:
            return events.messages_after(tx, ward, after, min(_REPLAY_PAGE, until - after))

    for after in range(since, until, _REPLAY_PAGE):
        for event in await run_in_threadpool(read_page, after):
            await _send(socket, json.dumps(event | {"replayed": True}))


async def _send(socket: WebSocket, message: str) -> None:
    async with asyncio.timeout(_SEND_WAIT_S):
        await socket.send_text(message)


async def _forward(socket: WebSocket, subscriber: Subscriber) -> None:
    with suppress(TimeoutError):
        while True:
            await _send(socket, await subscriber.next_message())
    subscriber.drop_as_too_slow()


async def _until_closed(socket: WebSocket) -> None:
    while (await socket.receive())["type"] != "websocket.disconnect":
        pass
    raise WebSocketDisconnect
