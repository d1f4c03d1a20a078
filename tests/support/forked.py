"""Short commands in forks of a process that has the libraries loaded, which is most of a command's time.

Each still gets a process of its own, and imports whatever of Wardcast it would in a new interpreter.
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
    """Servers and workers start in a new interpreter all the same."""

    def run(self, *arguments, stdin=""):
        command = ["wardcast", *map(str, arguments)]
        with tempfile.TemporaryDirectory() as scratch:
            streams = [Path(scratch, name) for name in ("stdin", "stdout", "stderr")]
            streams[0].write_text(stdin)
            process = _FORKS.Process(target=_run, args=(command, self.environment, self.folder, streams))
            process.start()
            try:
                process.join()
            finally:
                process.kill()
            output = [stream.read_text() for stream in streams[1:]]
        return subprocess.CompletedProcess(command, process.exitcode, *output)


def _run(command, environment, folder, streams):
    from app.cli import main

    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    for number, stream in enumerate(streams):
        os.dup2(os.open(stream, os.O_RDWR | os.O_CREAT), number)
    sys.stdin, sys.argv = os.fdopen(0), command
    main()
