"""Every error as an RFC 9457 problem document."""

import json
import logging
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from starlette.exceptions import HTTPException

from app.errors import Refusal, RetryLater, Unauthenticated, Unavailable

_log = logging.getLogger(__name__)


class Problem(BaseModel):
    type: str
    title: str
    status: int
    detail: str


def problem(status: int, detail: str, headers: Mapping[str, str] | None = None, **more: object) -> Response:
    document = {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status, "detail": detail}
    return Response(json.dumps(document | more), status, headers, media_type="application/problem+json")


def describe_errors(errors: Sequence[Mapping[str, Any]]) -> str:
    """Pydantic's errors in one line. Values are left out: they may be passwords."""
    causes = []
    for error in errors[:5]:
        if error["type"] == "json_invalid":
            causes.append("the body is not valid JSON")
            continue
        location = list(error["loc"])
        if len(location) > 1 and location[0] in ("body", "query", "path"):
            del location[0]
        message = error["msg"].removeprefix("Value error, ")
        causes.append(f"{'.'.join(map(str, location))}: {message}" if location else message)
    return "; ".join(causes)


def install_problem_handlers(app: FastAPI) -> None:
    @app.exception_handler(Refusal)
    async def refused(_request: Request, error: Refusal) -> Response:
        headers, detail = {}, error.detail
        if isinstance(error, RetryLater):
            headers["Retry-After"] = str(error.retry_after_s)
        if isinstance(error, Unauthenticated):
            headers["WWW-Authenticate"] = "Bearer"
        if isinstance(error, Unavailable) and error.__cause__:
            # The driver's words name hosts and users, which are for the operator only.
            _log.warning("%s", detail)
            detail = "the database is unavailable: send the request again"
        return problem(error.status, detail, headers, **error.extensions)

    @app.exception_handler(RequestValidationError)
    async def invalid(_request: Request, error: RequestValidationError) -> Response:
        if isinstance(error.body, bytes) and error.body:
            return problem(415, "send the body as JSON, with Content-Type: application/json")
        return problem(422, describe_errors(error.errors()))

    @app.exception_handler(HTTPException)
    async def http_error(_request: Request, error: HTTPException) -> Response:
        return problem(error.status_code, str(error.detail), error.headers)

    @app.exception_handler(Exception)
    async def unexpected(_request: Request, _error: Exception) -> Response:
        return problem(500, "the service failed: the cause is in its log")
