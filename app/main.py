"""Assembles the service."""

import logging
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from typing import Any

from fastapi import FastAPI
from fastapi.concurrency import run_in_threadpool

from app import __version__
from app.access.loops import access_loops
from app.access.sso.groups import check_sign_on_settings
from app.alerts.deadlines import pass_deadlines
from app.background import Loop
from app.db import Database
from app.delivery.sender import Sender
from app.discovery import package_modules
from app.errors import Unavailable
from app.fhir.outcomes import refuse_unrouted
from app.http.guard import Guard
from app.http.priority import Priority
from app.http.problems import Problem, install_problem_handlers
from app.metrics import Measure
from app.models.registry import active_model_id
from app.operations.pulse import pulse_loop
from app.services import Services
from app.sessions.contact import STORED_EVERY_S
from app.settings import Settings
from app.stream.hub import Hub
from app.stream.listener import Listener
from app.worker import SupervisedWorker

_log = logging.getLogger(__name__)
# Routes are tried in turn. Entries come first, and a patient's own last, as an id may hold slashes.
_ROUTE_ORDER = {"app.sessions.routes": -2, "app.context.routes": -1, "app.census.routes": 1}
_REFUSED: dict[str, Any] = {
    "description": "Refused, with the cause",
    "content": {"application/problem+json": {"schema": Problem.model_json_schema()}},
}


def create_app(settings: Settings, db: Database, *, with_worker: bool = False) -> FastAPI:
    """`db` is already migrated: see `app.migrate.open_database`."""
    check_sign_on_settings(settings)
    app = FastAPI(
        title="Wardcast",
        version=__version__,
        lifespan=_lifespan,
        responses={"4XX": _REFUSED, 503: _REFUSED},
        # The stock documentation pages load from a CDN, and traces would carry session ids.
        docs_url=None,
        redoc_url=None,
        telemetry={"tracing": False, "metrics": False, "logs": False, "operation_spans": False},
    )
    app.state.services = Services(settings, db)
    app.state.worker = SupervisedWorker(settings) if with_worker else None
    app.add_middleware(Priority)
    app.add_middleware(Guard)
    app.add_middleware(Measure, metrics=app.state.services.metrics)
    install_problem_handlers(app)
    for status in (404, 405):
        app.add_exception_handler(status, refuse_unrouted)
    for module in sorted(package_modules("routes"), key=lambda module: _ROUTE_ORDER.get(module.__name__, 0)):
        app.include_router(module.router)
    return app


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    services: Services = app.state.services
    await run_in_threadpool(_load_active_model, services)
    app.state.hub = Hub(services)
    async with app.state.hub.running(), AsyncExitStack() as shutdown:
        services.forecaster.catch_up.start(services.db)
        shutdown.push_async_callback(run_in_threadpool, services.forecaster.catch_up.stop)
        sender = Sender(services)
        shutdown.push_async_callback(run_in_threadpool, sender.finish)
        loops = [Loop("deadlines", lambda: pass_deadlines(services), every_s=0.2), sender.loop]
        loops.append(pulse_loop(services.db))
        loops.append(Loop("heartbeats", lambda: services.heard.store(services.db), every_s=STORED_EVERY_S))
        shutdown.push_async_callback(run_in_threadpool, _store_last_heartbeats, services)
        loops += access_loops(services.db, services.settings, services.contacts)
        if services.db.server is not None:
            listener = Listener(services.db.server, services.wake_stream)
            shutdown.callback(listener.close)
            loops.append(Loop("listener", listener.listen_a_while, every_s=0))
        if worker := app.state.worker:
            shutdown.push_async_callback(run_in_threadpool, worker.stop)
            loops.append(Loop("supervisor", worker.keep_alive, every_s=1))
        for loop in loops:
            services.loops[loop.name] = loop
            loop.start()
            shutdown.push_async_callback(run_in_threadpool, loop.stop)
        yield


def _store_last_heartbeats(services: Services) -> None:
    with suppress(Unavailable):
        services.heard.store(services.db)


def _load_active_model(services: Services) -> None:
    # The first model compiles the simulator, which the first onset should not wait for.
    try:
        with services.db.read() as tx:
            services.forecaster.model(tx, active_model_id(tx))
    except Exception:  # the service still starts, not ready, so that an admin can activate another
        _log.exception("the active model cannot be loaded")
