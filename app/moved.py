"""Released names that now live elsewhere. Each stays importable from its old place."""

import importlib
import sys
from collections.abc import Callable, Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# An old module or name, and the module that has it now.
MOVED = {
    "app.forecasts.schemas.Source": "app.models.reference",
    "app.models.refresh_job": "app.forecasts.refresh_job",
    "app.operations.metrics": "app.metrics",
    "app.sessions.schemas.BatchRecorded": "app.alerts.answers",
    "app.sessions.schemas.Heartbeat": "app.alerts.answers",
    "app.sessions.schemas.Recorded": "app.alerts.answers",
    "app.wards.board": "app.board.state",
    "app.wards.patients": "app.sessions.patients",
    "app.wards.routes.read_board": "app.board.routes",
    "app.webhooks.attempts": "app.delivery.attempts",
    "app.webhooks.outbox": "app.delivery.outbox",
    "app.webhooks.schemas.Delivery": "app.delivery.schemas",
    "app.webhooks.schemas.DeliveryState": "app.delivery.schemas",
    "app.webhooks.schemas.Retried": "app.delivery.schemas",
    "app.webhooks.schemas.Status": "app.delivery.schemas",
    "app.webhooks.sender": "app.delivery.sender",
    "app.webhooks.tables": "app.delivery.tables",
}


def forward(module: str) -> Callable[[str], Any]:
    """The `__getattr__` of a module that has lost names."""

    def find(name: str) -> Any:
        home = MOVED.get(f"{module}.{name}")
        if home is None:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return getattr(importlib.import_module(home), name)

    return find


class _OldModules(MetaPathFinder, Loader):
    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return ModuleSpec(fullname, self) if fullname in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])


def keep_old_modules() -> None:
    sys.meta_path.append(_OldModules())
