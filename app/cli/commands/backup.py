from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from app.cli.common import operator, say
from app.db import Database
from app.operations import backup as backups
from app.settings import load_settings

cli = typer.Typer()


@cli.command()
def backup(
    file: Path, force: Annotated[bool, typer.Option("--force", help="Replace FILE if it exists.")] = False
) -> None:
    """Copy the SQLite database to FILE, even while the service runs."""
    with closing(Database(load_settings().database_url)) as db:
        backups.back_up(db, operator(), file, replace=force)
    say(f"Wrote and checked {file} ({file.stat().st_size:,} bytes).")


@cli.command()
def restore(file: Path) -> None:
    """Make the backup FILE the SQLite database, which must not exist."""
    with closing(Database(load_settings().database_url)) as db:
        backups.restore(db, operator(), file)
    say(f"Restored {db.url.database} from {file}.")
