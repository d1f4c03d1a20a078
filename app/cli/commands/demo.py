import signal
import sys
import tempfile
import threading
from contextlib import closing
from pathlib import Path

import typer

from app.cli.commands.serve import Host, Port
from app.cli.common import say
from app.logs import configure_logging
from app.migrate import open_database
from app.settings import Settings

cli = typer.Typer()


@cli.command()
def demo(host: Host = "127.0.0.1", port: Port = 8000) -> None:
    """Run the service with a simulated ward, in a throwaway database."""
    from app.demo.ward import prepare, simulate
    from app.main import create_app
    from app.server import address_of, build_server, listen

    configure_logging()
    # uvicorn raises the signal again once it has stopped, which would leave the database behind.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with listen(host, port) as listening, tempfile.TemporaryDirectory(prefix="wardcast-demo-") as folder:
        settings = Settings(database_url=f"sqlite:///{Path(folder) / 'demo.db'}", simulated=True)
        with closing(open_database(settings.database_url)) as db:
            logins, address, stop = prepare(db), address_of(listening), threading.Event()
            server = build_server(create_app(settings, db, with_worker=True))
            say("A simulated ward, with no real patients. Ctrl+C stops it and deletes its data.")
            print(f"Open:         {address}")
            print(f"Name:         {logins.name}")
            print(f"Password:     {logins.password}")
            print(f"Device token: {logins.tablet_token}", flush=True)
            threading.Thread(target=simulate, args=(address, logins.tablet_token, stop), daemon=True).start()
            try:
                server.run([listening])
            finally:
                stop.set()
