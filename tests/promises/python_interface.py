"""Python names without a leading underscore: what they are, and what of them has been lost."""

import ast
import importlib
import inspect
import pkgutil
import re
from contextlib import suppress
from functools import cache
from inspect import Parameter
from typing import Literal, get_args, get_origin

from tests.promises.snapshot import Member, lost_members, new_demands

_PACKAGES = ("app", "inference")
_KEYWORDS_ONLY = "*"


def describe():
    found = {}
    for module in _modules():
        names = _defined_in(module)
        found[f"module {module.__name__}"] = dict.fromkeys(names, Member())
        for name in names:
            found |= _describe_value(f"{module.__name__}.{name}", getattr(module, name))
    return found


def _modules():
    for package in map(importlib.import_module, _PACKAGES):
        yield package
        for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if "._" not in found.name:
                yield importlib.import_module(found.name)


def _defined_in(module):
    """What a module only imports is not its own, unless it is a package that hands the name on."""
    names = []
    for node in ast.parse(inspect.getsource(module)).body:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            names.append(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            stored = (
                one for target in getattr(node, "targets", None) or [node.target] for one in ast.walk(target)
            )
            names += [one.id for one in stored if isinstance(one, ast.Name)]
    return _public([*names, *getattr(module, "__all__", [])])


def _describe_value(path, value):
    if get_origin(value) is Literal:
        return {f"values {path}": dict.fromkeys(map(repr, get_args(value)), Member())}
    if not _is_ours(value):
        return {}
    found = {}
    with suppress(ValueError):  # an exception without a constructor of its own has no signature
        found[f"call {path}"] = _signature(value)
    if inspect.isclass(value):
        found[f"class {path}"] = dict.fromkeys(_attributes(value), Member())
        for name in _attributes(value):
            if inspect.isroutine(method := getattr(value, name, None)) and _is_ours(method):
                found[f"call {path}.{name}"] = _signature(method)
    return found


def _is_ours(value):
    is_code = inspect.isclass(value) or inspect.isroutine(value) or hasattr(value, "__wrapped__")
    return is_code and callable(value) and str(getattr(value, "__module__", "")).split(".")[0] in _PACKAGES


@cache
def _assigned_in(cls):
    with suppress(OSError, TypeError):
        return re.findall(r"\bself\.(\w+)(?=(?:, self\.\w+)*(?::[^=\n]+)? = )", inspect.getsource(cls))
    return []


def _attributes(cls):
    names = []
    for base in filter(_is_ours, reversed(cls.__mro__)):
        names += [*inspect.get_annotations(base), *vars(base), *_assigned_in(base)]
    return [name for name in _public(names) if name != "model_config"]


def _signature(function):
    members = {}
    for name, given in inspect.signature(function).parameters.items():
        if given.kind is Parameter.KEYWORD_ONLY:
            members.setdefault(_KEYWORDS_ONLY, Member(True))
        if given.kind in (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD):
            members["*args" if given.kind is Parameter.VAR_POSITIONAL else "**keywords"] = Member(True)
        elif not (name.startswith("_") and given.kind is Parameter.KEYWORD_ONLY):
            members[name] = Member(given.default is not Parameter.empty)
    return members


def _public(names):
    return [name for name in dict.fromkeys(names) if not name.startswith("_")]


def breaks(old):
    """Each name is looked up at its released place, so one that is forwarded from there still counts."""
    found = []
    for key, before in old.items():
        kind, path = key.split()
        try:
            value = pkgutil.resolve_name(path)
        except (ImportError, AttributeError):
            found.append(f"{path} is gone")
            continue
        if kind == "call":
            found += _broken_calls(path, before, _signature(value))
        elif kind == "values":
            found += lost_members(path, before, set(map(repr, get_args(value))))
        else:
            declared = _attributes(value) if kind == "class" else []
            lost = (name for name in before if name not in declared and not hasattr(value, name))
            found += [f"{path}.{name} is gone" for name in lost]
    return sorted(set(found))


def _broken_calls(path, before, after):
    def in_order(members):
        return [*members][: [*members, _KEYWORDS_ONLY].index(_KEYWORDS_ONLY)]

    found = lost_members(path, before, {*after, _KEYWORDS_ONLY}) + new_demands(path, before, after)
    if not found and in_order(after)[: len(in_order(before))] != in_order(before):
        found.append(f"{path} no longer takes {', '.join(in_order(before))} in this order")
    return found
