"""Commands in forks of a process that has the libraries loaded, which is most of a command's time.

Each still gets a process of its own, and imports whatever of Wardcast it would in a new interpreter.
A test of what a process loads, or of its memory, needs the plain `Wardcast`.
"""

import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support.commands import Wardcast

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["tests.support.preloaded"])


class ForkedWardcast(Wardcast):
    def run(self, *arguments, stdin=""):
        with tempfile.TemporaryDirectory() as scratch:
            streams = [Path(scratch, name) for name in ("stdin", "stdout", "stderr")]
            streams[0].write_text(stdin)
            process = _Fork(arguments, self.environment, self.folder, streams)
            try:
                status = process.wait()
            finally:
                process.kill()
            return subprocess.CompletedProcess(arguments, status, *(s.read_text() for s in streams[1:]))

    def spawn(self, *arguments, log="log"):
        (self.folder / log).touch()
        return _Fork(arguments, self.environment, self.folder, [os.devnull, log, log])


class _Fork:
    """As much of `subprocess.Popen` as the tests use."""

    def __init__(self, arguments, *surroundings):
        self._process = process = _FORKS.Process(target=_run, args=([*map(str, arguments)], *surroundings))
        process.start()
        self.pid, self.terminate, self.kill = process.pid, process.terminate, process.kill

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.poll() is None:
            raise subprocess.TimeoutExpired("wardcast", timeout)
        return self.poll()


def _run(arguments, environment, folder, streams):
    from app.cli import main

    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    for number, stream in enumerate(streams):
        os.dup2(os.open(stream, os.O_RDWR | os.O_CREAT | os.O_APPEND), number)
    sys.stdin, sys.argv = os.fdopen(0), ["wardcast", *arguments]
    main()
