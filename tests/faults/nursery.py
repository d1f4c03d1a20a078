"""Starts replicas as forks of a process that has loaded all they need, so that a kill costs little.

That process opens no database. Each fork runs the real `wardcast serve`, from the command line on.
"""

import gc
import json
import os
import signal
import subprocess
import sys
import traceback
from contextlib import suppress

import psutil


class Nursery:
    """Spawns as `Wardcast` does."""

    def __init__(self, wardcast):
        self.folder = wardcast.folder
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        command = [sys.executable, "-m", "tests.faults.nursery"]
        self._process = subprocess.Popen(command, env=wardcast.environment, cwd=self.folder, **pipes)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._process.communicate()

    def spawn(self, *arguments, log):
        (self.folder / log).touch()
        print(json.dumps([log, *map(str, arguments)]), file=self._process.stdin, flush=True)
        return _Child(int(self._process.stdout.readline()))


class _Child:
    def __init__(self, pid):
        self.pid, self._process = pid, psutil.Process(pid)

    def poll(self):
        return None if self._process.is_running() else -1

    def kill(self):
        with suppress(psutil.NoSuchProcess):
            self._process.kill()

    def wait(self):
        self._process.wait()


def _fork_on_request():
    from app import cli, main, postgres  # noqa: F401
    from app.channels.addresses import load
    from app.discovery import package_modules
    from inference.online.build import build_engine
    from inference.posterior import published_posterior

    cli._build()
    package_modules("routes")
    build_engine(published_posterior())
    load("ntfy://127.0.0.1/topic")
    gc.freeze()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # the dead are reaped
    for line in sys.stdin:
        log, *sys.argv[1:] = json.loads(line)
        if pid := os.fork():
            print(pid, flush=True)
            continue
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        for number, stream in enumerate([os.devnull, log, log]):
            os.dup2(os.open(stream, os.O_RDWR | os.O_APPEND), number)
        try:
            cli.main()
        except Exception:
            traceback.print_exc()
        finally:
            os._exit(1)


if __name__ == "__main__":
    _fork_on_request()
