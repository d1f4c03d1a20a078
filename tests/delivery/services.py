"""A mail server, and stand-ins for ntfy and a push service, all on loopback."""

import base64
import email
import email.policy
import ipaddress
import json
import os
import socket
import ssl
import time
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import http_ece
import pytest
from aiosmtpd.controller import Controller
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.asymmetric.utils import encode_dss_signature
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat, PublicFormat

from app.delivery.posting import trusted_authorities
from tests.delivery.loopback import SLOW_HOST
from tests.support.waiting import wait_for
from tests.support.ward import ok
from tests.webhooks.receiver import Receiver


class Ntfy(Receiver):
    """`url` is a channel's."""

    def __init__(self):
        super().__init__()
        self.status = 200
        self.url = f"ntfy://127.0.0.1:{self.port}/secret-topic"

    def titles(self):
        return [request.json["title"] for request in self.requests if request.status == 200]


class MailServer:
    """`url` is a channel's."""

    def __init__(self):
        self.messages = []
        self.answer = "250 OK"
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        self._controller = Controller(self, "127.0.0.1", port, server_hostname="localhost", ready_timeout=60)
        self.url = f"mailto://127.0.0.1:{port}?from=wardcast@ward.test&to=charge.nurse@ward.test"

    def __enter__(self):
        self._controller.start()
        return self

    def __exit__(self, *_):
        self._controller.stop()

    async def handle_DATA(self, _server, _session, envelope):
        if self.answer.startswith("2"):
            self.messages.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return self.answer

    def wait(self, count):
        wait_for(lambda: len(self.messages) >= count)
        return self.messages[count - 1]


class PushService(Receiver):
    def __init__(self, certificate):
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        tls.load_cert_chain(certificate)
        super().__init__(tls)
        self.status = 201


@contextmanager
def push_service_for(ward, folder):
    """One that the ward trusts, and has on its list."""
    certificate = _self_signed(folder / "push.pem")
    with pytest.MonkeyPatch.context() as patch, PushService(certificate) as service:
        patch.setenv("SSL_CERT_FILE", str(certificate))
        trusted_authorities.cache_clear()
        hosts = [f"{host}:{service.port}" for host in ("127.0.0.1", SLOW_HOST)]
        ok(ward.api.patch("/v1/admin/push", json={"services": hosts}))
        service.server_key = ok(ward.api.get("/v1/push/key"))["public_key"]
        yield service
    trusted_authorities.cache_clear()


class Phone:
    """A browser's subscription. It reads only what the ward signed, and encrypted for this phone."""

    def __init__(self, service, host="127.0.0.1"):
        self._service = service
        keys, self._key, self._auth = phone_keys()
        self._origin, self._path = f"https://{host}:{service.port}", f"/push/{os.urandom(8).hex()}"
        self.subscription = {"endpoint": self._origin + self._path, "expirationTime": None, "keys": keys}

    def go_on_duty(self, client, ward="main", **terms):
        return client.post(f"/v1/wards/{ward}/duties", json={"subscription": self.subscription} | terms)

    @property
    def requests(self):
        return [request for request in self._service.requests if request.path == self._path]

    def messages(self):
        return [self._read(request) for request in self.requests if request.status == 201]

    def wait(self, count):
        wait_for(lambda: len(self.messages()) >= count)
        return self.messages()[count - 1]

    def _read(self, request):
        self._check_signature(request.headers["Authorization"])
        assert request.headers["content-encoding"] == "aes128gcm"
        return json.loads(http_ece.decrypt(request.body, private_key=self._key, auth_secret=self._auth))

    def _check_signature(self, authorization):
        """As RFC 8292 has it, without the library that signed."""
        scheme, _, parameters = authorization.partition(" ")
        given = dict(parameter.strip().split("=", 1) for parameter in parameters.split(","))
        assert (scheme, given["k"]) == ("vapid", self._service.server_key)
        header, claims, signature = given["t"].split(".")
        halves = (int.from_bytes(half) for half in (_decode(signature)[:32], _decode(signature)[32:]))
        signer = ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), _decode(given["k"]))
        signer.verify(encode_dss_signature(*halves), f"{header}.{claims}".encode(), ec.ECDSA(hashes.SHA256()))
        assert json.loads(_decode(header))["alg"] == "ES256"
        claimed = json.loads(_decode(claims))
        assert claimed["aud"] == self._origin and claimed["sub"].startswith("https://")
        assert 0 < claimed["exp"] - time.time() <= 24 * 3600


def phone_keys():
    """A subscription's `keys`, and the private key and secret behind them."""
    key, auth = ec.generate_private_key(ec.SECP256R1()), os.urandom(16)
    point = key.public_key().public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
    return {"p256dh": _encode(point), "auth": _encode(auth)}, key, auth


def _encode(raw):
    return base64.urlsafe_b64encode(raw).decode().rstrip("=")


def _decode(text):
    return base64.urlsafe_b64decode(f"{text}==")


def _self_signed(path):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=push service")
    hosts = [x509.IPAddress(ipaddress.ip_address("127.0.0.1")), x509.DNSName(SLOW_HOST)]
    day = timedelta(days=1)
    draft = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    certificate = draft.add_extension(x509.SubjectAlternativeName(hosts), False).sign(key, hashes.SHA256())
    private = key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())
    path.write_bytes(private + certificate.public_bytes(Encoding.PEM))
    return path
