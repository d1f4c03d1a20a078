"""Secrets are stored only as hashes."""

import hashlib
import secrets
import threading
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

_hasher = PasswordHasher()
# Each Argon2 run takes 64 MiB, so a rush of logins waits its turn.
_one_at_a_time = threading.Lock()


def new_secret(prefix: str) -> str:
    return f"{prefix}_{secrets.token_urlsafe(32)}"


def digest(secret: str) -> str:
    """For random secrets, which are too long to guess and so need no slow hash."""
    return hashlib.sha256(secret.encode(errors="backslashreplace")).hexdigest()


def hash_password(password: str) -> str:
    with _one_at_a_time:
        return _hasher.hash(password)


def password_matches(stored_hash: str | None, password: str) -> bool:
    """Takes as long for an unknown user, so that timing does not reveal who has an account."""
    expected = stored_hash or _decoy_hash()
    try:
        with _one_at_a_time:
            return _hasher.verify(expected, password)
    except VerificationError:
        return False


@cache
def _decoy_hash() -> str:
    return hash_password(new_secret("decoy"))
