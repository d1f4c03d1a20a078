"""Limits on every request, and headers on every answer."""

from fastapi import Request
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.http.problems import problem

MIB = 1024 * 1024
_LIMIT_KEY = "wardcast.body_limit"
_DEFAULT_HEADERS = (
    (b"cache-control", b"no-store"),
    (b"x-content-type-options", b"nosniff"),
    (b"referrer-policy", b"same-origin"),
    (b"content-security-policy", b"default-src 'none'; frame-ancestors 'none'"),
)


def allow_upload(request: Request, limit: int = 100 * MIB) -> None:
    """Raise the body limit, for a route that reads its own body once the caller is known."""
    request.scope[_LIMIT_KEY] = limit


class Guard:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
        elif "\0" in scope["path"] or b"%00" in scope["query_string"]:
            # PostgreSQL cannot even compare text that holds one.
            await problem(422, "the URL contains a NUL character")(scope, receive, send)
        else:
            await self._app(scope, _limited(scope, receive), _with_default_headers(send))


def _limited(scope: Scope, receive: Receive) -> Receive:
    declared = int(dict(scope["headers"]).get(b"content-length", 0))
    received = 0

    def check(size: int) -> None:
        limit = scope.get(_LIMIT_KEY, MIB)
        if size > limit:
            raise HTTPException(413, f"the request body is over the limit of {limit // MIB} MiB")

    async def limited_receive() -> Message:
        nonlocal received
        check(declared)
        message = await receive()
        received += len(message.get("body", b""))
        check(received)
        return message

    return limited_receive


def _with_default_headers(send: Send) -> Send:
    async def send_with_headers(message: Message) -> None:
        if message["type"] == "http.response.start":
            present = {name for name, _ in message["headers"]}
            message["headers"] = [*message["headers"], *(h for h in _DEFAULT_HEADERS if h[0] not in present)]
        await send(message)

    return send_with_headers
