"""The `wardcast` command, in a process of its own."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import httpx

from tests.support.postgres import free_port
from tests.support.waiting import wait_for

ROOT = Path(__file__).parents[2]


class Wardcast:
    def __init__(self, database_url, folder, program=(sys.executable, "-m", "app"), **environment):
        self.database_url = database_url
        self.folder = folder
        self._program = program
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("WARDCAST_")}
        self.environment = (
            inherited | {"WARDCAST_DATABASE_URL": database_url, "PYTHONPATH": str(ROOT)} | environment
        )

    def run(self, *arguments, stdin=""):
        command = [*self._program, *map(str, arguments)]
        return subprocess.run(
            command, env=self.environment, cwd=self.folder, input=stdin, capture_output=True, text=True
        )

    def __call__(self, *arguments, stdin=""):
        """Standard output of a command that must succeed."""
        done = self.run(*arguments, stdin=stdin)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def json(self, *arguments):
        return json.loads(self(*arguments, "--json"))

    def error(self, *arguments, stdin=""):
        """The one line of a command that must fail."""
        done = self.run(*arguments, stdin=stdin)
        assert done.returncode != 0, done.stdout
        assert "Traceback" not in done.stderr, done.stderr
        return done.stderr.splitlines()[-1]

    def spawn(self, *arguments, log="log"):
        with (self.folder / log).open("a") as output:
            command = [*self._program, *map(str, arguments)]
            return subprocess.Popen(
                command, env=self.environment, cwd=self.folder, stdout=output, stderr=output
            )

    @contextmanager
    def running(self, *arguments, log="log"):
        process = self.spawn(*arguments, log=log)
        try:
            yield process
        finally:
            process.terminate()
            try:
                process.wait(60)
            finally:
                process.kill()

    @contextmanager
    def serving(self, *arguments, command="serve", log="log"):
        """Yields the process, with its address as `url`."""
        port = free_port()
        with self.running(command, "--port", port, *arguments, log=log) as process:
            process.url = f"http://127.0.0.1:{port}"
            wait_for(lambda: process.poll() is not None or answers(process.url), seconds=180)
            assert process.poll() is None, (self.folder / log).read_text()
            yield process


def answers(url):
    try:
        return httpx.get(f"{url}/healthz", trust_env=False, verify=False).is_success
    except httpx.TransportError:
        return False
