from pathlib import Path
from typing import Annotated

import typer

from app.access.accounts import issue_setup_code
from app.cli.common import database, say
from app.db import Database
from app.errors import InvalidInput, Unavailable
from app.logs import configure_logging
from app.settings import load_settings

cli = typer.Typer()
Host = Annotated[str, typer.Option(help="0.0.0.0 serves the whole network.")]
Port = Annotated[int, typer.Option(min=0, max=65535)]


@cli.command()
def serve(
    host: Host = "127.0.0.1",
    port: Port = 8000,
    no_worker: Annotated[bool, typer.Option("--no-worker", help="Leave jobs to `wardcast worker`.")] = False,
    tls_cert: Annotated[
        Path | None, typer.Option(help="Serve HTTPS with this PEM certificate chain.")
    ] = None,
    tls_key: Annotated[Path | None, typer.Option(help="Its private key, unless that file holds it.")] = None,
) -> None:
    """Run the service, with a supervised worker."""
    from app.main import create_app
    from app.server import address_of, build_server, listen

    if tls_key and not tls_cert:
        raise InvalidInput("--tls-key needs --tls-cert")
    configure_logging()
    with database() as db:
        settings = load_settings()
        server = build_server(create_app(settings, db, with_worker=not no_worker), tls_cert, tls_key)
        with listen(host, port) as listening:
            _greet(db, settings.public_url or address_of(listening, tls=tls_cert is not None))
            server.run([listening])


@cli.command()
def worker() -> None:
    """Run the worker alone. Any number may run."""
    from app.worker import Worker

    configure_logging()
    with database() as db:
        Worker(db, load_settings()).run()


def _greet(db: Database, address: str) -> None:
    say(f"Wardcast is at {address}")
    try:
        with db.write() as tx:
            code = issue_setup_code(tx)
    except Unavailable as error:  # it starts all the same, to tell the wards and to recover
        say(f"It is not ready: {error.detail}")
        return
    if code is not None:
        say("There is no admin yet. Create one in a browser, with this link that works once:")
        say(f"  {address}/#setup={code}")
        say("or make a token for the API:")
        say("  wardcast token create NAME --role admin")
