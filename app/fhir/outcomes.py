"""A client that asks for FHIR gets refusals as an OperationOutcome. Others get a problem document."""

from collections.abc import Callable, Coroutine, Mapping
from typing import Any

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.routing import APIRoute
from starlette.exceptions import HTTPException

from app.errors import Refusal, RetryLater
from app.fhir import resources
from app.http.problems import describe_errors, problem

PREFIX = "/v1/fhir"
_JSON = ("json", "application/json", "application/fhir+json")


class FhirJson(JSONResponse):
    media_type = "application/fhir+json"


class NotAcceptable(Refusal):
    status = 406


class FhirRoute(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def handle_for_fhir(request: Request) -> Response:
            try:
                for wanted in request.query_params.getlist("_format"):
                    check_format(wanted)
                return await handle(request)
            except (Refusal, RequestValidationError) as error:
                if isinstance(error, RetryLater) or not _asks_for_fhir(request):
                    raise
                if isinstance(error, RequestValidationError):
                    return _outcome(400, describe_errors(error.errors()))
                headers = {"WWW-Authenticate": "Bearer"} if error.status == 401 else {}
                return _outcome(400 if error.status == 422 else error.status, error.detail, headers)

        return handle_for_fhir


def check_format(wanted: str) -> None:
    # An unescaped plus sign in a query arrives as a space.
    if wanted.partition(";")[0].strip().replace(" ", "+").lower() not in _JSON:
        raise NotAcceptable("_format: only JSON is served")


async def refuse_unrouted(request: Request, error: Exception) -> Response:
    """The handler of an unknown path or method."""
    assert isinstance(error, HTTPException)
    if f"{request.url.path}/".startswith(f"{PREFIX}/") and _asks_for_fhir(request):
        detail = f"{error.detail}: this server reads and searches RiskAssessment and Observation"
        return _outcome(error.status_code, detail, error.headers)
    return problem(error.status_code, str(error.detail), error.headers)


def _asks_for_fhir(request: Request) -> bool:
    return "fhir" in request.headers.get("accept", "") or "_format" in request.query_params


def _outcome(status: int, detail: str, headers: Mapping[str, str] | None = None) -> Response:
    return FhirJson(resources.operation_outcome(status, detail), status, headers)
