"""Everything that the release offered is still offered."""

from dataclasses import make_dataclass

from tests.promises import outer_interface, python_interface, snapshot

OUTER = snapshot.read((snapshot.RELEASED / "outer-interface.txt").read_text())
PYTHON = snapshot.read((snapshot.RELEASED / "python-interface.txt").read_text())


def part(interface, word):
    return {key: members for key, members in interface.items() if word in key}


def test_no_route_field_command_flag_or_setting_is_lost():
    assert outer_interface.breaks(OUTER, outer_interface.describe()) == []


def test_no_python_name_is_lost_and_every_released_call_still_fits():
    assert python_interface.breaks(PYTHON) == []


def test_a_removed_flag_or_command_is_noticed():
    root = outer_interface.root_command()
    fit = root.commands["fit"]
    fit.params = [given for given in fit.params if given.name != "seed"]
    del root.commands["token"].commands["revoke"]
    assert outer_interface.breaks(part(OUTER, "command "), outer_interface.describe_commands(root)) == [
        "command wardcast fit has lost --seed",
        "command wardcast token revoke is gone",
    ]


def test_a_removed_field_or_value_and_a_new_demand_are_noticed():
    service = outer_interface.service()
    schemas = service.openapi()["components"]["schemas"]
    del schemas["Status"]["properties"]["simulated"]
    schemas["Status"]["properties"]["needs_setup"] = {"anyOf": [{"type": "boolean"}, {"type": "null"}]}
    schemas["NewUser"]["properties"]["role"]["enum"].remove("viewer")
    schemas["NewUser"]["required"].append("wards")
    routes = {key: members for key, members in OUTER.items() if not key.startswith(("command", "settings"))}
    assert outer_interface.breaks(routes, outer_interface.describe_routes(service)) == [
        "answer GET /auth/status 200 has lost simulated",
        "answer GET /auth/status 200 needs_setup can now be null",
        "route POST /v1/admin/users (body) now requires wards",
        "route POST /v1/admin/users (body) role has lost 'viewer'",
    ]


def test_a_removed_function_or_method_and_a_changed_signature_are_noticed(monkeypatch):
    monkeypatch.delattr("app.access.hashing.digest")
    monkeypatch.delattr("app.access.caller.Caller.may_see")
    monkeypatch.setattr("app.access.hashing.new_secret", lambda prefix, length: None)
    monkeypatch.setattr("app.access.hashing.password_matches", lambda password, stored_hash: None)
    monkeypatch.setattr("app.access.hashing.hash_password", lambda password, cost=1: None)
    assert python_interface.breaks(part(PYTHON, " app.access.")) == [
        "app.access.caller.Caller.may_see is gone",
        "app.access.hashing.digest is gone",
        "app.access.hashing.new_secret now requires length",
        "app.access.hashing.password_matches no longer takes stored_hash, password in this order",
    ]
    monkeypatch.setattr("app.audit.log.Actor", make_dataclass("Actor", ["name"]))
    assert "app.audit.log.Actor has lost account_id" in python_interface.breaks(part(PYTHON, "log.Actor"))
