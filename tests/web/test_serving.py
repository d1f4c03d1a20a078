import re
import shutil
import ssl
import subprocess
from pathlib import Path

import httpx
import pytest

import app.web
from tests.support.commands import Wardcast, answers
from tests.support.postgres import free_port
from tests.support.waiting import missing, wait_for
from tests.support.ward import refusal
from tests.web.devices import all_sent, kept_for_offline, log_in_with_token, pad, pick

STATIC = Path(app.web.__file__).parent / "static"


def test_the_page_needs_no_login_and_allows_only_its_own_files(ward):
    page = ward.client().get("/")
    sources = {
        source for rule in page.headers["content-security-policy"].split(";") for source in rule.split()[1:]
    }
    assert sources == {"'none'", "'self'", "'script'", "service-worker"}
    assert ward.client().get("/", headers={"If-None-Match": page.headers["etag"]}).status_code == 304
    assert "no such file" in refusal(ward.client().get("/static/missing.js"), 404)


def test_the_service_worker_keeps_every_file(ward):
    client = ward.client()
    kept = set(re.findall(r'"(/static/[^"]+)"', client.get("/service-worker.js").text))
    on_disk = {f"/static/{path.relative_to(STATIC).as_posix()}" for path in STATIC.rglob("*.*")}
    assert kept == on_disk - {"/static/index.html", "/static/service-worker.js"}
    assert all(client.get(path).is_success for path in kept)


@pytest.mark.slow
def test_the_page_is_installable(devices):
    page = devices.open("board")
    kept_for_offline(page)
    problems = page.context.new_cdp_session(page).send("Page.getInstallabilityErrors")["installabilityErrors"]
    assert {problem["errorId"] for problem in problems} <= {"in-incognito"}  # as every test profile is


@pytest.mark.slow
def test_serve_with_a_certificate_gives_https_and_a_secure_stream(ward, devices, tmp_path):
    if shutil.which("openssl") is None:
        missing("openssl")
    request = "openssl req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=ward -keyout key.pem -out cert.pem"
    address = ["-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run([*request.split(), *address], cwd=tmp_path, check=True, capture_output=True)
    wardcast, port = Wardcast(ward.settings.database_url, tmp_path), free_port()
    url = f"https://127.0.0.1:{port}"
    with wardcast.running(
        "serve", "--port", port, "--no-worker", "--tls-cert", "cert.pem", "--tls-key", "key.pem"
    ):
        wait_for(lambda: answers(url), seconds=180)
        trusting = ssl.create_default_context(cafile=tmp_path / "cert.pem")
        assert "Wardcast" in httpx.get(url, verify=trusting, trust_env=False).text
        page = devices.blank(url=url, ignore_https_errors=True, service_workers="block")
        page.goto("/#/record")
        log_in_with_token(page, ward.token("observer"))
        assert [cookie["secure"] for cookie in page.context.cookies()] == [True]
        pick(page, "P01")
        pad(page).click()
        all_sent(page)
        page.goto("/#/board")
        page.locator(".tile.elevated").wait_for()
