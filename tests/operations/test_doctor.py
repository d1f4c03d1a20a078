"""`wardcast doctor`, and the same checks as the admin's checklist."""

import json
import shutil
import socket
import ssl
import threading
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from app.clock import DAY, HOUR
from app.jobs.tables import workers
from app.operations.doctor.certificate import check_certificate
from app.operations.housekeeping import keep_house
from app.operations.pulse import beat
from tests.support.commands import Wardcast
from tests.support.forked import ForkedWardcast
from tests.support.native_files import write_small_cohort
from tests.support.postgres import free_port
from tests.support.ward import ok

SQLITE_ONLY = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


def findings(ward):
    beat(ward.db)
    return {finding["check"]: finding for finding in ok(ward.api.get("/v1/admin/checkup"))["findings"]}


def statuses(ward, *checks):
    found = findings(ward)
    assert all(bool(each["advice"]) == (each["status"] != "ok") for each in found.values())
    return [found[check]["status"] for check in checks]


@SQLITE_ONLY
def test_the_checklist_follows_an_installation_as_it_is_set_up_and_goes_wrong(ward, tmp_path, monkeypatch):
    to_do = ("worker", "backups", "listeners", "model")
    assert statuses(ward, "writing", "service", *to_do) == ["ok"] * 2 + ["warning"] * 4
    ward.start()
    assert statuses(ward, "listeners") == ["failing"]
    assert ok(ward.api.get("/v1/admin/checkup"))["healthy"] is False

    ok(ward.api.post("/v1/wards/main/listening", json={"id": "tab", "can_sound": True}))
    ward.use_model("poisson", mu=0.01)
    ward.settings.backup_folder = tmp_path
    keep_house(ward.db, ward.settings)
    with ward.db.write() as tx:
        tx.execute(workers.insert().values(id="worker", seen_at=tx.now))
    assert statuses(ward, *to_do) == ["ok"] * 4

    ward.clock.now += 3 * DAY
    assert statuses(ward, "worker", "backups", "listeners") == ["warning", "warning", "failing"]
    ward.settings.backup_folder = tmp_path / "unmounted"
    keep_house(ward.db, ward.settings)
    assert "3 days old. The last attempt failed: there is no folder" in findings(ward)["backups"]["found"]
    ward.clock.now -= HOUR
    assert "60 minutes ahead" in findings(ward)["clock"]["found"]
    usage = shutil.disk_usage(tmp_path)
    for free, status in [(5e7, "failing"), (5e8, "warning"), (5e9, "ok")]:
        monkeypatch.setattr(shutil, "disk_usage", lambda _, free=free: usage._replace(free=free))
        assert statuses(ward, "disk") == [status]


def examined(wardcast):
    done = wardcast.run("doctor", "--json")
    checkup = json.loads(done.stdout)
    assert (done.returncode, done.stderr) == (0 if checkup["healthy"] else 1, "")
    return {finding["check"]: f"{finding['status']}: {finding['found']}" for finding in checkup["findings"]}


@pytest.mark.slow
def test_the_command_creates_nothing_and_tells_a_running_service_from_a_stopped_one(sqlite_url, tmp_path):
    wardcast = ForkedWardcast(sqlite_url, tmp_path)
    assert "FAILING  database     There is none at" in wardcast.run("doctor").stdout
    assert list(tmp_path.iterdir()) == []
    (tmp_path / "ward.db").write_text("patient_id,session_id\n" * 99)
    assert "not a database" in examined(wardcast)["database"]
    (tmp_path / "ward.db").unlink()
    wardcast("ward", "list")
    assert examined(wardcast)["service"] == "failing: It has never run."
    with wardcast.serving("--no-worker"):
        assert not [found for found in examined(wardcast).values() if found.startswith("failing")]


@pytest.mark.slow
@pytest.mark.extended
def test_the_command_names_what_is_wrong_with_a_postgres(postgres, migrated_postgres, tmp_path):
    def on(url):
        return examined(ForkedWardcast(url, tmp_path))

    assert "refused" in on(f"postgresql://wardcast@127.0.0.1:{free_port()}/ward")["database"]
    assert "encoding is SQL_ASCII" in on(postgres.new_database("template0 ENCODING 'SQL_ASCII'"))["database"]
    found = on(postgres.new_database(migrated_postgres) + "?options=-cdefault_transaction_read_only%3Don")
    assert "UTF8. A crash can lose onsets" in found["database"]  # the tests' server has fsync off
    assert found["writing"].startswith("failing") and "read-only" in found["writing"]


@contextmanager
def https(folder, name, since, until):
    """Yields the address of a server whose self-signed certificate is valid between these hours from now."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
    times = (now + timedelta(hours=hours) for hours in (since, until))
    builder = x509.CertificateBuilder(subject, subject, key.public_key(), 1, *times)
    builder = builder.add_extension(x509.SubjectAlternativeName([x509.DNSName(name)]), critical=False)
    pem, plain = serialization.Encoding.PEM, serialization.NoEncryption()
    (folder / "cert.pem").write_bytes(builder.sign(key, hashes.SHA256()).public_bytes(pem))
    (folder / "key.pem").write_bytes(key.private_bytes(pem, serialization.PrivateFormat.PKCS8, plain))
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "cert.pem", folder / "key.pem")

    def shake_hands():
        with suppress(OSError), context.wrap_socket(listening.accept()[0], server_side=True) as secured:
            secured.recv(1)

    with socket.create_server(("127.0.0.1", 0)) as listening:
        server = threading.Thread(target=shake_hands, daemon=True)
        server.start()
        yield f"https://localhost:{listening.getsockname()[1]}"
        server.join()


@pytest.mark.parametrize(
    ("name", "since", "until", "trusted", "status", "words"),
    [
        ("localhost", -24, 24 * 60, True, "ok", "60 days"),
        ("localhost", -7, 5, True, "ok", "5 hours"),
        ("localhost", -24 * 80, 24 * 10, True, "warning", "10 days"),
        ("localhost", -48, -1, True, "failing", "expired"),
        ("ward.example.org", -24, 24 * 60, True, "failing", "mismatch"),
        ("localhost", -24, 24 * 60, False, "warning", "does not trust"),
    ],
)
def test_the_certificate_is_judged_as_a_browser_would(
    tmp_path, monkeypatch, name, since, until, trusted, status, words
):
    if trusted:
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "cert.pem"))
    with https(tmp_path, name, since, until) as url:
        finding = check_certificate(url)
    assert finding.status == status and words in finding.found, finding


def test_an_address_that_cannot_be_checked_is_not_called_fine():
    for url in (None, "http://localhost", f"https://127.0.0.1:{free_port()}", "https://127.0.0.1:port"):
        assert check_certificate(url).status == "warning"


@pytest.mark.slow
@pytest.mark.extended
def test_a_fit_needs_no_writable_home(sqlite_url, tmp_path):
    ForkedWardcast(sqlite_url, tmp_path)("import", write_small_cohort(tmp_path / "history.csv"))
    (tmp_path / "home").write_text("a file, under which not even root can make a folder")
    homeless = Wardcast(sqlite_url, tmp_path, HOME=str(tmp_path / "home"))
    for name in [name for name in homeless.environment if name.startswith(("XDG_", "MPL"))]:
        del homeless.environment[name]
    assert homeless.json("fit", "--family", "poisson")["converged"]
    del homeless.environment["WARDCAST_DATABASE_URL"]
    assert "set WARDCAST_DATABASE_URL" in homeless.error("fit")
