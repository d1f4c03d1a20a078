import os
import shutil
import site
import subprocess
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.support.commands import ROOT


class Installation:
    """A new virtual environment. It borrows this one's libraries, but not its Wardcast, to stay quick."""

    def __init__(self, folder):
        venv.create(folder, symlinks=True)
        self.bin = folder / "bin"
        packages = Path(sysconfig.get_path("purelib", "venv", {"base": folder}))
        (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
        self.environment = {
            "PATH": f"{self.bin}{os.pathsep}{os.environ['PATH']}",
            "PYTHONPATH": "",
            "PIP_NO_INDEX": "1",
            "PIP_NO_BUILD_ISOLATION": "0",  # pip reads this one the wrong way round
        }

    def run(self, command, cwd):
        done = subprocess.run(
            command, cwd=cwd, env=os.environ | self.environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout


@pytest.fixture
def installation(tmp_path):
    installation = Installation(tmp_path / "environment")
    unaided = subprocess.run(
        [installation.bin / "python", "-I", "-c", "import app"], capture_output=True, check=False
    )
    assert b"No module named 'app'" in unaided.stderr
    return installation


@pytest.fixture
def source(tmp_path):
    """A copy of the checkout."""
    ignored = shutil.ignore_patterns(".venv", ".git", ".*_cache", "__pycache__", "*.db")
    return shutil.copytree(ROOT, tmp_path / "source", ignore=ignored)
