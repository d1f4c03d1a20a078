"""Routes, commands and settings: what they are, and what of them has been lost."""

import re
from typing import Literal, get_args, get_origin

from fastapi.routing import iter_route_contexts
from typer.main import get_command

from app import cli
from app.main import create_app
from app.settings import Settings
from tests.promises.snapshot import Member, lost_members, new_demands

_WIDER = {"integer": "number"}


def service():
    return create_app(Settings(database_url="sqlite:///unused.db"), db=None)


def root_command():
    return get_command(cli._build())


def describe_routes(app):
    document, found = app.openapi(), {}
    for route in iter_route_contexts(app.routes):
        for method in sorted(route.methods or ["WEBSOCKET"]):
            path = route.path_format or route.original_route.path_format
            operation = document["paths"].get(path, {}).get(method.lower(), {})
            name = f"{method} {re.sub(r'{[^}]*}', '{}', path)}"
            found[f"route {name}"] = _request(operation, found)
            if answers := _answers(operation, found):
                found[f"answer {name}"] = answers
    for name, schema in document["components"]["schemas"].items():
        found[f"schema {name}"] = _fields(schema, found) if "properties" in schema else {}
        if "properties" not in schema:
            found[f"schema {name}"]["value"] = Member(False, _types(schema, found))
    return dict(sorted(found.items(), key=lambda item: (item[0].startswith("schema"), item[0].split()[-1])))


def _request(operation, found):
    members = {
        given["name"]: Member(not given.get("required"), _types(given["schema"], found))
        for given in operation.get("parameters", [])
        if given["in"] != "path"
    }
    if body := operation.get("requestBody"):
        types = [name for content in body["content"].values() for name in _types(content["schema"], found)]
        members["(body)"] = Member(not body.get("required"), tuple(types))
    return members


def _answers(operation, found):
    def types(answer):
        schemas = (content.get("schema", {}) for content in answer.get("content", {}).values())
        return tuple(dict.fromkeys(name for schema in schemas for name in _types(schema, found)))

    answers = operation.get("responses", {}).items()
    return {status: Member(False, types(answer)) for status, answer in answers if status.startswith("2")}


def _fields(schema, found):
    required = schema.get("required", [])
    return {
        name: Member(name not in required, _types(of, found)) for name, of in schema["properties"].items()
    }


def _types(schema, found):
    if "$ref" in schema:
        return (schema["$ref"].rpartition("/")[2],)
    if choices := schema.get("anyOf") or schema.get("oneOf"):
        return tuple(dict.fromkeys(name for choice in choices for name in _types(choice, found)))
    if "enum" in schema or "const" in schema:
        return tuple(repr(value) for value in schema.get("enum") or [schema["const"]])
    if "properties" in schema:
        found[f"schema {schema['title']}"] = _fields(schema, found)
        return (schema["title"],)
    for keyword, mark in (("items", "[]"), ("additionalProperties", "{}")):
        if isinstance(schema.get(keyword), dict):
            return tuple(mark + name for name in _types(schema[keyword], found))
    return (schema.get("type", "any"),)


def describe_commands(command, path="wardcast"):
    members = {}
    arguments = [given for given in command.params if given.param_type_name == "argument"]
    for given in command.params:
        names = [f"ARGUMENT{arguments.index(given) + 1}"] if given in arguments else given.opts
        annotation = given.type_descriptor.annotation
        choices = tuple(map(repr, get_args(annotation))) if get_origin(annotation) is Literal else ()
        kind = ("flag",) if getattr(given, "is_flag", False) else choices or ("string",)
        many = "[]" * (given.multiple or given.nargs < 0)
        for name in [*names, *given.secondary_opts]:
            members[name] = Member(not given.required, tuple(many + one for one in kind))
    found = {f"command {path}": members}
    for name, child in sorted(getattr(command, "commands", {}).items()):
        found |= describe_commands(child, f"{path} {name}")
    return found


def describe_settings(settings=Settings):
    prefix, fields = settings.model_config["env_prefix"], settings.model_fields.items()
    return {"settings": {prefix + name.upper(): Member(not field.is_required()) for name, field in fields}}


def describe():
    return describe_settings() | describe_commands(root_command()) | describe_routes(service())


def breaks(old, new):
    """Schemas are compared by where they are used, as their names never reach a client."""

    def of_members(where, before, after, is_input, inside):
        found = lost_members(where, before, after) + (new_demands(where, before, after) if is_input else [])
        for name in before.keys() & after.keys():
            found += of_types(f"{where} {name}", before[name].types, after[name].types, is_input, inside)
        return found

    def of_types(where, before, after, is_input, inside):
        found = []
        if not is_input and "null" in after and not {"null", "any"} & set(before):
            found.append(f"{where} can now be null")
        for wrapping, name in map(_unwrap, before):
            offered = [other for its_wrapping, other in map(_unwrap, after) if its_wrapping == wrapping]
            if is_input and not wrapping:  # one value is a list of one, in a query and on a command line
                offered = offered or [_unwrap(other)[1] for other in after if "(body)" not in where]
            schemas = [new[f"schema {other}"] for other in offered if f"schema {other}" in new]
            if f"schema {name}" in old and schemas:
                if name not in inside:
                    fields = old[f"schema {name}"]
                    tries = (of_members(where, fields, one, is_input, {*inside, name}) for one in schemas)
                    found += min(tries, key=len)
            elif not _covers(offered, name, is_input):
                found.append(f"{where} has lost {wrapping}{name}")
        return found

    found = []
    for key in (key for key in old if not key.startswith("schema ")):
        if key in new:
            found += of_members(key, old[key], new[key], not key.startswith("answer "), set())
        else:
            found.append(f"{key} is gone")
    return sorted(found)


def _unwrap(name):
    return re.fullmatch(r"((?:\[\]|\{\})*)(.*)", name).groups()


def _covers(offered, name, is_input):
    if not is_input and name in ("null", "any", "object"):  # an answer may become more exact
        return True
    wider = "string" if name.startswith("'") else _WIDER.get(name) if is_input else None
    return name in offered or wider in offered or (is_input and "any" in offered)
