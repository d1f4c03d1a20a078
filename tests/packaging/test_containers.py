"""Runs the commands of the Dockerfile and of docker-compose.yml, outside Docker and on loopback."""

import json
import os
import shlex
import shutil
import ssl
import sys
from contextlib import ExitStack, suppress

import httpx
import pytest
import yaml

from tests.support.commands import ROOT, Wardcast, answers
from tests.support.postgres import free_port
from tests.support.stream import subscribe
from tests.support.waiting import missing, wait_for

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


def instructions(name):
    lines = (ROOT / "Dockerfile").read_text().splitlines()
    return [line.partition(" ")[2] for line in lines if line.startswith(f"{name} ")]


def test_the_image_is_not_root_and_the_compose_file_holds_no_secret():
    assert instructions("USER") == ["10001"]
    for service in SERVICES.values():
        for name, value in service["environment"].items():
            assert "PASSWORD" not in name or value.startswith("${POSTGRES_PASSWORD:?")
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["proxy"]


def build_image(installation, source, folder):
    folder.mkdir()
    for *copied, target in map(str.split, instructions("COPY")):
        for name in copied:
            assert f"!{name}" in (source / ".dockerignore").read_text().split()
            (shutil.copytree if (source / name).is_dir() else shutil.copy)(source / name, folder / target)
    [install] = [command for command in instructions("RUN") if "pip" in command]
    installation.run(shlex.split(install), folder)


@pytest.mark.slow
@pytest.mark.extended
def test_the_services_work_together_behind_the_tls_proxy(installation, source, postgres, tmp_path):
    if shutil.which("caddy") is None:
        missing("caddy")
    build_image(installation, source, tmp_path / "image")
    api_port, proxy_port = free_port(), free_port()
    here = {
        "0.0.0.0": "127.0.0.1",
        "8000": str(api_port),
        "5432": str(postgres.port),
        "/etc/caddy": str(source / "deploy"),
    }

    def local(command):
        return [next((word.replace(a, b) for a, b in here.items() if a in word), word) for word in command]

    environment = installation.environment | {
        "FORWARDED_ALLOW_IPS": SERVICES["api"]["environment"]["FORWARDED_ALLOW_IPS"],
        "WARDCAST_HOST": f"localhost:{proxy_port}",
        "WARDCAST_PUBLIC_URL": SERVICES["api"]["environment"]["WARDCAST_PUBLIC_URL"].replace(
            "${WARDCAST_HOST:-localhost}", f"localhost:{proxy_port}"
        ),
        "WARDCAST_BIND": "127.0.0.1",
        "WARDCAST_UPSTREAM": f"127.0.0.1:{api_port}",
        **dict.fromkeys(["HOME", "XDG_DATA_HOME", "XDG_CONFIG_HOME"], str(tmp_path)),
    }
    environment["PATH"] += f"{os.pathsep}{postgres.binaries}"
    container = Wardcast(postgres.new_database(), tmp_path, program=(), **environment)
    health_check = local(json.loads(instructions("HEALTHCHECK")[0].partition("CMD ")[2]))
    container(*local(SERVICES["db"]["healthcheck"]["test"][1:]))
    assert container.run(*health_check).returncode != 0

    with container.running(*local(json.loads(instructions("CMD")[0]))):
        wait_for(lambda: answers(f"http://127.0.0.1:{api_port}"), seconds=180)
        container(*health_check)

    with ExitStack() as running:
        for name in ("api", "worker", "proxy"):
            running.enter_context(container.running(*local(SERVICES[name]["command"]), log=name))
        wait_for(
            lambda: f"https://localhost:{proxy_port}/#setup=" in (tmp_path / "api").read_text(), seconds=180
        )
        token = container("wardcast", "token", "create", "first", "--role", "admin").strip()
        authority = tmp_path / "caddy/pki/authorities/local/root.crt"
        wait_for(authority.exists)
        trust, url = ssl.create_default_context(cafile=authority), f"https://localhost:{proxy_port}"
        headers = {"Authorization": f"Bearer {token}"}
        api = running.enter_context(
            httpx.Client(base_url=url, verify=trust, headers=headers, trust_env=False)
        )
        wait_for(lambda: is_ready(api))

        assert "Secure" in api.post("/auth/login", json={"token": token}).headers["set-cookie"]
        assert api.get("/metrics").status_code == 404
        # The client reads and writes from two threads. Under TLS 1.3 its handshake can fail, probably
        # because of the late session tickets.
        trust.maximum_version = ssl.TLSVersion.TLSv1_2
        with subscribe(url, {"token": token}, ssl=trust) as stream:
            assert stream.receive()["type"] == "snapshot"
        job = f"/v1/admin/jobs/{api.post('/v1/admin/models/refresh').json()['id']}"
        assert "too little data" in wait_for(lambda: api.get(job).json()["error"], seconds=300)


def test_a_tablet_reaches_an_ip_address_behind_nat_and_fetches_the_authority(tmp_path):
    if shutil.which("caddy") is None:
        missing("caddy")
    port, outside = free_port(), "192.0.2.10"  # only named: every connection goes to loopback
    settings = {"WARDCAST_HOST": f"{outside}:{port}", "WARDCAST_SNI": outside, "WARDCAST_BIND": "127.0.0.1"}
    settings |= {"WARDCAST_UPSTREAM": f"127.0.0.1:{free_port()}"}
    settings |= dict.fromkeys(["HOME", "XDG_DATA_HOME", "XDG_CONFIG_HOME"], str(tmp_path))
    authority = tmp_path / "caddy/pki/authorities/local/root.crt"

    def fetch(name):
        with suppress(httpx.TransportError, OSError):
            trust = ssl.create_default_context(cafile=authority)
            with httpx.Client(verify=trust, trust_env=False, headers={"Host": outside}) as tablet:
                answer = tablet.get(f"https://127.0.0.1:{port}/{name}", extensions={"sni_hostname": outside})
                return answer, answer.extensions["network_stream"].get_extra_info("ssl_object").getpeercert()

    with Wardcast("", tmp_path, ["caddy"], **settings).running("run", "--config", ROOT / "deploy/Caddyfile"):
        answer, certificate = wait_for(lambda: fetch("root.crt"))
        assert answer.text == authority.read_text()
        assert fetch("root.key")[0].status_code == 502
    start, end = (ssl.cert_time_to_seconds(certificate[name]) for name in ("notBefore", "notAfter"))
    assert 730 < (end - start) / 86_400 <= 825  # Apple's devices refuse a longer one


def test_systemd_accepts_the_unit(tmp_path):
    if shutil.which("systemd-analyze") is None:
        missing("systemd-analyze")
    unit = (ROOT / "deploy/wardcast.service").read_text().replace("/opt/wardcast", sys.prefix)
    (tmp_path / "wardcast.service").write_text(unit)
    checked = Wardcast("", tmp_path, ["systemd-analyze"]).run("verify", tmp_path / "wardcast.service")
    assert (checked.returncode, "wardcast.service" in checked.stderr) == (0, False), checked.stderr


def is_ready(api):
    with suppress(httpx.TransportError):
        return api.get("/readyz").is_success
