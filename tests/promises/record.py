"""Writes `released/` from the release's own code. From the root of this checkout:

git worktree add ../released a2ae556
PYTHONPATH=../released:. .venv/bin/python -P -m tests.promises.record
"""

import json
import random
import shutil
import subprocess
import tempfile
import uuid
from contextlib import ExitStack, closing
from pathlib import Path
from unittest.mock import patch

from playwright.sync_api import expect, sync_playwright
from sqlalchemy import func, select

import app
from app.access import hashing
from app.models import registry
from app.schema import complete_metadata
from inference.posterior import Posterior
from tests.promises import answers, dumps, filling, outer_interface, python_interface, snapshot, tablet
from tests.promises.snapshot import RELEASED
from tests.support.postgres import Postgres
from tests.support.ward import Ward
from tests.web.conftest import _NO_GPU, _PROGRAMS, _QUIET
from tests.web.devices import Devices, all_sent, click, kept_for_offline, pad, pick, until
from tests.webhooks.receiver import Receiver

RELEASE = "a2ae556"


def main():
    command = ["git", "-C", Path(app.__file__).parent, "describe", "--always", "--dirty", "--exclude=*"]
    commit = subprocess.run(command, capture_output=True, text=True).stdout.strip()
    assert commit == RELEASE, f"`app` comes from {commit}, not from {RELEASE}"
    (RELEASED / "outer-interface.txt").write_text(snapshot.write(outer_interface.describe()))
    (RELEASED / "python-interface.txt").write_text(snapshot.write(python_interface.describe()))
    with tempfile.TemporaryDirectory() as folder, Postgres() as postgres, Receiver() as receiver:
        on_postgres = record_database(postgres.new_database(), receiver)
        recorded = record_database(f"sqlite:///{folder}/ward.db", receiver)
        assert not (found := answers.differences(recorded, on_postgres)), found
        _save("answers.json", recorded)
        dumps.restore(f"sqlite:///{folder}/tablet.db", receiver.url)
        _save("tablet.json", record_tablet(f"sqlite:///{folder}/tablet.db", recorded))


def record_database(url, receiver):
    receiver.status = 204
    with _repeatable(), closing(Ward(url)) as ward:
        secrets = filling.fill(ward, receiver)
        with ward.db.read() as tx:
            for table in complete_metadata().tables.values():
                assert tx.scalar(select(func.count()).select_from(table)), f"{table} is empty"
        dumps.save(url, receiver.url)
        stream = answers.replayed_stream(ward.subscribe(since=0))
        asked = [[question, answers.ask(ward.api, question)] for question in filling.questions(ward)]
        assert not (refused := [one for one in asked if one[0][0] == "GET" and one[1][0] != 200]), refused
        recorded = {"now": ward.clock(), "secrets": secrets, "stream": stream, "asked": asked}
        text = json.dumps(recorded).replace(receiver.url, dumps.RECEIVER)
        return json.loads(text.replace(ward.url, dumps.SERVICE))


def _repeatable():
    """The same ids and secrets in both databases, and only a few of the published model's draws."""
    chance, stack, published = random.Random(0), ExitStack(), registry.published_posterior()
    few = Posterior("exp", {name: draws[:16] for name, draws in published.draws.items()})
    hashing._decoy_hash.cache_clear()  # it takes one of the secrets
    stack.enter_context(patch("uuid.uuid4", lambda: uuid.UUID(int=chance.getrandbits(128), version=4)))
    stack.enter_context(patch("secrets.token_bytes", chance.randbytes))
    stack.enter_context(patch("app.models.registry.published_posterior", lambda: few))
    # A child process would have a clock of its own.
    stack.enter_context(patch("app.imports.routes.run_apart", lambda work, *arguments: work(*arguments)))
    return stack


def record_tablet(url, recorded):
    """The tablet goes offline in one session, ends it, and starts another that the server never heard of."""
    with closing(Ward(url, clock=lambda: recorded["now"])) as ward, sync_playwright() as playwright:
        program = next(filter(None, map(shutil.which, _PROGRAMS)))
        browser = playwright.chromium.launch(executable_path=program, args=_QUIET + _NO_GPU)
        page = tablet.with_login(Devices(browser, ward).blank(), ward.url, recorded["secrets"]["tablet"])
        page.goto("/#/record")
        page.get_by_role("button", name="T01 Join session").click()
        all_sent(page)
        kept_for_offline(page)
        page.context.set_offline(True)
        _record_offline(page)
        storage = tablet.read_storage(page)
        assert {step["kind"] for step in storage["steps"]} == {"start", "record", "amend", "retract", "end"}
        page.context.set_offline(False)
        until(page, lambda: not tablet.read_storage(page)["steps"])
        return storage | {"delivered": answers.sessions_of_tablet(ward.api, tablet.PATIENTS)}


def _record_offline(page):
    pad(page, "SIB").click(delay=700)
    pad(page, "ED").click()
    click(page, "Undo")
    pad(page, "ATO").click()
    page.locator(".entries button").first.click()
    page.get_by_label("Behaviour").select_option("ED")
    click(page, "Save")
    click(page, "End session")
    click(page, "End session")
    page.wait_for_timeout(500)
    page.reload()  # from here on its times are a guess
    pick(page, "T02")
    pad(page, "ATO").click()
    pad(page, "SIB").hover()
    page.mouse.down()
    page.wait_for_timeout(1500)
    page.reload()  # in mid-hold
    expect(page.locator(".pads")).to_be_visible()


def _save(name, document):
    """One line for each item of a list."""

    def text(value):
        if isinstance(value, list):
            return "[\n" + ",\n".join(json.dumps(item, separators=(",", ":")) for item in value) + "\n]"
        return json.dumps(value)

    fields = ",\n".join(f'"{field}": {text(value)}' for field, value in document.items())
    (RELEASED / name).write_text(f"{{\n{fields}\n}}\n")


if __name__ == "__main__":
    main()
