"""Talking to a `wardcast serve` process."""

from contextlib import closing

import httpx

from app.access.accounts import create_token
from app.migrate import open_database
from tests.support.ward import TESTER


def admin_token(database_url):
    with closing(open_database(database_url)) as db, db.write() as tx:
        return create_token(tx, TESTER, "admin", "admin", ())[1]


def client(url, token, timeout=60):
    headers = {"Authorization": f"Bearer {token}"}
    return httpx.Client(base_url=url, headers=headers, timeout=timeout, trust_env=False, verify=False)
