"""The `wardcast` command."""

import importlib
import io
import pkgutil
import sys
from typing import Annotated

import typer

from app import __version__
from app._collector import collect_less_often
from app.cli import commands
from app.errors import Refusal


def main() -> None:
    collect_less_often()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # an id may be outside the terminal's character set
    try:
        _build()(prog_name="wardcast")
    except Refusal as refusal:
        _fail(refusal.detail)
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))


def _build() -> typer.Typer:
    root = typer.Typer(
        no_args_is_help=True, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False
    )
    root.callback()(_options)
    for module in pkgutil.iter_modules(commands.__path__):
        root.add_typer(importlib.import_module(f"{commands.__name__}.{module.name}").cli)
    return root


def _show_version(asked: bool) -> None:
    if asked:
        print(__version__)
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """Forecasts and alerts for inpatient units. The database is WARDCAST_DATABASE_URL."""


def _fail(message: str) -> None:
    print(f"wardcast: {' '.join(message.splitlines())}", file=sys.stderr)
    sys.exit(1)
