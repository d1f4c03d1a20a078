import json
from pathlib import Path
from typing import Annotated

import typer

from app.cli.common import JsonFlag, database, operator, print_json, print_table, say
from app.clock import rfc3339
from app.db import Database
from app.errors import InvalidInput
from app.exports.exporter import export_model
from app.exports.files import replacing
from app.imports.sheets import MAX_FILE_BYTES, check_size
from app.models import registry
from app.models.registry import Candidate, StoredModel
from app.models.tables import models
from inference.posterior import InvalidPosterior, Posterior, parse_posterior

cli = typer.Typer()
_model = typer.Typer(no_args_is_help=True, help="The registry of models.")
cli.add_typer(_model, name="model")


@_model.command()
def load(
    file: Path,
    activate: Annotated[bool, typer.Option("--activate", help="Serve it.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Store draws made elsewhere: {"family": "exp", "draws": {"mu": [...], ...}}, or NetCDF."""
    from inference.online.build import build_engine

    try:
        posterior = _read(file)
        build_engine(posterior)  # checks that the draws can be served accurately
    except InvalidPosterior as error:
        raise InvalidInput(f"{file}: {error}") from error
    with database() as db:
        with db.write() as tx:
            model_id = registry.store_model(tx, operator(), Candidate(posterior.family, "loaded", posterior))
            model = registry.get_model(tx, model_id)
        if activate:
            model = _activate(db, model_id)
    _show(model, as_json)


@_model.command()
def activate(model_id: str, as_json: JsonFlag = False) -> None:
    """Serve a stored model. Activating an older one is the rollback."""
    with database() as db:
        model = _activate(db, model_id)
    _show(model, as_json)


@_model.command("list")
def list_models(as_json: JsonFlag = False) -> None:
    """List the stored models, newest first."""
    with database() as db, db.read() as tx:
        found = [registry.describe(row) for row in tx.execute(registry.MODELS.order_by(models.c.key.desc()))]
    if as_json:
        print_json({"items": [model.model_dump() for model in found]})
    else:
        rows = [
            [m.id, m.family, m.source, rfc3339(m.created_at), m.error or ("active" if m.active else "")]
            for m in found
        ]
        print_table(["id", "family", "source", "created", ""], rows)


@_model.command()
def export(model_id: str, file: Path) -> None:
    """Write a model's draws as NetCDF, which ArviZ opens and `model load` takes."""
    with database() as db, replacing(file) as output:
        export_model(db, operator(), model_id, output)
    say(f"Wrote {file}.")


def _activate(db: Database, model_id: str) -> StoredModel:
    from app.forecasts.activation import prepare_and_activate  # the engines are slow to import

    return prepare_and_activate(db, operator(), model_id)


def _read(file: Path) -> Posterior:
    with file.open("rb") as stream:
        content = stream.read(MAX_FILE_BYTES + 1)
    check_size(str(file), len(content))
    if content.startswith(b"\x89HDF") or file.suffix.lower() == ".nc":
        from app.exports.netcdf import read_posterior

        return read_posterior(file)
    try:
        document = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InvalidPosterior(f"it is not JSON: {error}") from error
    return parse_posterior(document)


def _show(model: StoredModel, as_json: bool) -> None:
    if as_json:
        print_json(model.model_dump())
    else:
        print(f"{model.id} is {'active' if model.active else 'stored'}.")
