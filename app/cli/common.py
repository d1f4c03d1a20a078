"""What the commands share."""

import getpass
import json
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, Any, TypeVar

import typer
from pydantic import TypeAdapter, ValidationError
from tqdm import tqdm

from app.audit.log import Actor
from app.db import Database
from app.errors import InvalidInput
from app.migrate import open_database
from app.settings import load_settings

_Value = TypeVar("_Value")
JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
_PLAIN_PROGRESS_EVERY_S = 5


@contextmanager
def database() -> Iterator[Database]:
    db = open_database(load_settings().database_url)
    try:
        yield db
    finally:
        db.close()


def operator() -> Actor:
    try:
        return Actor(f"command line ({getpass.getuser()})")
    except (KeyError, OSError):
        return Actor("command line")


def checked(label: str, kind: Any, value: _Value) -> _Value:
    """Hold an argument to the same rule as the API's field."""
    try:
        TypeAdapter(kind).validate_python(value)
    except ValidationError as error:
        raise InvalidInput(f"{label}: {error.errors()[0]['msg'].removeprefix('Value error, ')}") from None
    return value


def say(message: str) -> None:
    """For people, on standard error, so that standard output stays a clean result."""
    print(message, file=sys.stderr, flush=True)


def print_json(document: object) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def print_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    lines = [[str(cell) for cell in line] for line in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip())


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Yields a function that takes the share done. Away from a terminal it prints plain lines."""
    said_at = float("-inf")
    layout = "{desc}: {percentage:3.0f}% |{bar}| {elapsed}"
    with tqdm(total=1, desc=label, bar_format=layout, disable=None, leave=False) as bar:

        def show(done: float) -> None:
            nonlocal said_at
            bar.update(done - bar.n)
            if bar.disable and time.monotonic() - said_at >= _PLAIN_PROGRESS_EVERY_S:
                said_at = time.monotonic()
                say(f"{label}: {done:.0%}")

        yield show
