import re
import socket

from tests.support.commands import Wardcast
from tests.support.forked import ForkedWardcast
from tests.support.ward import ok


def test_tokens_users_and_wards_are_managed_from_the_command_line(ward, wardcast):
    token = wardcast("token", "create", "tablet", "--role", "observer", "--ward", "east")
    assert re.fullmatch(r"wc_[\w-]{43}\n", token)
    tablet = ward.client(token.strip())
    assert ok(tablet.get("/v1/me"))["wards"] == ["east"]
    ok(ward.client().post("/auth/pair", json={"code": wardcast("token", "pair", "tablet")}))
    wardcast("token", "revoke", "tablet")
    assert tablet.get("/v1/me").status_code == 401

    wardcast("user", "create", "lead", "--role", "viewer", stdin="a long enough password\n")
    wardcast("user", "set", "lead", "--role", "clinician")
    me = ok(ward.client().post("/auth/login", json={"name": "lead", "password": "a long enough password"}))
    assert (me["role"], me["wards"]) == ("clinician", ["main"])
    wardcast("ward", "create", "west", "--timezone", "America/Denver")
    wardcast("ward", "timezone", "east", "Asia/Tokyo")
    zones = {item["id"]: item["timezone"] for item in wardcast.json("ward", "list")["items"]}
    assert zones == {"east": "Asia/Tokyo", "main": "UTC", "west": "America/Denver"}


def test_a_command_error_is_one_line_that_names_the_cause(sqlite_url, tmp_path):
    wardcast = ForkedWardcast(sqlite_url, tmp_path)
    assert "12 characters" in wardcast.error("user", "create", "lead", "--role", "admin", stdin="short\n")
    assert "no token 'nobody'" in wardcast.error("token", "revoke", "nobody")
    assert "not a time zone" in wardcast.error("ward", "timezone", "main", "Oslo")
    assert "WARD" in wardcast.error("ward", "rename", "caf\udce9", "East")
    (tmp_path / "notes.txt").write_text("not a database, though long enough to be taken for one" * 9)
    for url, cause in [
        ("nonsense", "not a database URL"),
        ("sqlite:///notes.txt", "not a database"),
        ("sqlite:///missing/folder.db", "unable to open"),
    ]:
        assert cause in ForkedWardcast(url, tmp_path).error("token", "list")


def test_a_port_in_use_is_refused_with_the_way_out(sqlite_url, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        error = ForkedWardcast(sqlite_url, tmp_path).error("serve", "--port", taken.getsockname()[1])
    assert error.endswith("it is in use, so give another --port")


def test_a_name_outside_the_terminals_character_set_is_escaped(sqlite_url, tmp_path):
    Wardcast(sqlite_url, tmp_path)("ward", "create", "s\u00fcd")
    assert "s\\xfcd" in Wardcast(sqlite_url, tmp_path, PYTHONIOENCODING="ascii")("ward", "list")
