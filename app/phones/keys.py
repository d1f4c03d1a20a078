"""The keys of Web Push, which browsers pass as unpadded URL-safe base64."""

import base64

from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat, load_pem_private_key
from sqlalchemy import select

from app.db import Transaction
from app.phones.tables import push_settings

_POINT_BYTES, _AUTH_BYTES = 65, 16


def private_key(tx: Transaction) -> ec.EllipticCurvePrivateKey:
    pem: str = tx.execute(select(push_settings.c.private_key)).scalar_one()
    key = load_pem_private_key(pem.encode(), password=None)
    assert isinstance(key, ec.EllipticCurvePrivateKey)
    return key


def public_key(tx: Transaction) -> str:
    return _encode(private_key(tx).public_key().public_bytes(Encoding.X962, PublicFormat.UncompressedPoint))


def checked_point(text: str) -> str:
    point = _decode(text, _POINT_BYTES)
    try:
        ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), point)
    except ValueError:
        raise ValueError("is not a P-256 public key") from None
    return _encode(point)


def checked_auth(text: str) -> str:
    return _encode(_decode(text, _AUTH_BYTES))


def _encode(raw: bytes) -> str:
    return base64.urlsafe_b64encode(raw).decode().rstrip("=")


def _decode(text: str, length: int) -> bytes:
    try:
        raw = base64.urlsafe_b64decode(f"{text}==")
    except ValueError:
        raw = b""
    if len(raw) != length:
        raise ValueError(f"must be {length} bytes in URL-safe base64")
    return raw
