"""Finds the modules that each concept's package contributes, such as its routes and tables."""

import importlib
from pathlib import Path
from types import ModuleType


def package_modules(name: str) -> list[ModuleType]:
    """Import every `app/<package>/<name>.py`."""
    paths = sorted(Path(__file__).parent.glob(f"*/{name}.py"))
    return [importlib.import_module(f"app.{path.parent.name}.{name}") for path in paths]
