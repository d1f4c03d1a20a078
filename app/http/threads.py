"""Spares the busiest routes a change of thread, which costs about as much as a query."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from fastapi.concurrency import run_in_threadpool
from fastapi.routing import APIRoute


class OneThreadRoute(APIRoute):
    """For plain functions. FastAPI would go to a second thread to check the type of their answer."""

    def __init__(self, path: str, endpoint: Callable[..., Any], **options: Any) -> None:
        @wraps(endpoint)
        async def run(**arguments: Any) -> Any:
            return await run_in_threadpool(endpoint, **arguments)

        super().__init__(path, run, **options)
