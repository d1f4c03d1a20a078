"""The documented examples run, and the manual names only what exists."""

import re
import shlex
import sys

import pytest
from typer.main import get_command

from app import cli
from tests.support.commands import ROOT, Wardcast
from tests.support.waiting import wait_for

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def readme_block(containing):
    blocks = re.findall(r"```\w+\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)
    [block] = [block for block in blocks if containing in block]
    return block


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.fixture
def shell(sqlite_url, tmp_path):
    """Runs a script in a folder that looks as it does after `make run`."""
    (tmp_path / ".venv/bin").mkdir(parents=True)
    python = shlex.quote(sys.executable)
    (tmp_path / ".venv/bin/activate").write_text(f'wardcast() {{ {python} -m app "$@"; }}')
    return Wardcast(sqlite_url, tmp_path, ("sh", "-ec"), no_proxy="127.0.0.1")


@pytest.mark.slow
def test_the_readmes_curl_and_websocket_examples(shell, sqlite_url, tmp_path):
    with Wardcast(sqlite_url, tmp_path).serving("--no-worker") as server:
        address = server.url.removeprefix("http://")
        output = shell(
            readme_block("token create").replace("127.0.0.1:8000", address) + 'echo; echo "$TOKEN"'
        )
        assert '"level":"elevated"' in output

        client = readme_block("import json").replace("127.0.0.1:8000", address)
        python = Wardcast(
            sqlite_url, tmp_path, [sys.executable], TOKEN=output.split()[-1], no_proxy="127.0.0.1"
        )
        with python.running("-c", client, log="heard"):
            assert wait_for((tmp_path / "heard").read_text).startswith("1")
            wait_for(lambda: "alert.raised The chance of an onset" in (tmp_path / "heard").read_text())

        ending = readme_block("wardcast erase").replace("127.0.0.1:8000", address)
        assert "sessions 1" in shell(f". .venv/bin/activate\nTOKEN={output.split()[-1]}\n{ending}")


@pytest.mark.slow
@pytest.mark.extended
def test_the_readmes_path_from_import_to_report(shell, tmp_path):
    assert "It is active." in shell(". .venv/bin/activate\n" + readme_block("wardcast fit"))
    assert "111 sessions" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_commands_exist(page):
    text = page.read_text()
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", text):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors_of(target), f"{name}#{anchor}"
    for line in re.findall(r"(?:^|`)wardcast ([a-z][^`\n#|]*)", text, re.MULTILINE):
        command, words = get_command(cli._build()), line.split()
        while words and hasattr(command, "commands"):
            command = command.commands[words.pop(0)]
        flags = {flag for parameter in command.params for flag in parameter.opts + parameter.secondary_opts}
        assert set(re.findall(r"--[a-z-]+", line)) <= flags | {"--help"}, line
