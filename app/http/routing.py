"""FastAPI's routers and routes, without the costs that matter when hundreds of devices poll."""

import inspect
from collections.abc import Callable, Coroutine
from functools import cached_property, wraps
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.routing import APIRoute
from starlette.routing import Match
from starlette.types import Scope


class OneThreadRoute(APIRoute):
    """FastAPI would go to a second thread to check a plain function's answer, at the cost of a query."""

    def __init__(self, path: str, endpoint: Callable[..., Any], **options: Any) -> None:
        @wraps(endpoint)
        async def run(**arguments: Any) -> Any:
            return await run_in_threadpool(endpoint, **arguments)

        super().__init__(path, endpoint if inspect.iscoroutinefunction(endpoint) else run, **options)


class DirectRoute(APIRoute):
    """For a plain function of the request and its path's texts, which returns a model. Nothing is checked.

    Its `dependencies` only document it, so it must be its own guard.
    """

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        def answer(request: Request) -> Response:
            model = self.endpoint(request=request, **request.path_params)
            return Response(model.model_dump_json(), media_type="application/json")

        async def handle(request: Request) -> Response:
            return await run_in_threadpool(answer, request)

        return handle


class Router(APIRouter):
    """Routes are tried one by one, so a router first rules out paths that none of its own could match."""

    def __init__(self, *, route_class: type[APIRoute] = OneThreadRoute, **options: Any) -> None:
        super().__init__(route_class=route_class, **options)

    @cached_property
    def _beginnings(self) -> tuple[str, ...]:
        # An included router has no path, and rules paths out for itself.
        return tuple({getattr(route, "path", "").partition("{")[0] for route in self.routes})

    def matches(self, scope: Scope) -> tuple[Match, Scope]:
        if scope.get("root_path") or scope["path"].startswith(self._beginnings):
            return super().matches(scope)
        return Match.NONE, {}
