"""An interface as text: on each line `KIND NAME: MEMBER MEMBER...`.

A member is `name`, or `name?` if it may be left out, and perhaps `:type|type`. A type is a JSON type, a
'value' or the name of a `schema` line, after `[]` for a list of it or `{}` for a mapping to it.
"""

from pathlib import Path
from typing import NamedTuple

RELEASED = Path(__file__).parent / "released"


class Member(NamedTuple):
    optional: bool = False
    types: tuple[str, ...] = ()


def write(interface):
    def word(name, member):
        return name + "?" * member.optional + (":" + "|".join(member.types) if member.types else "")

    lines = (" ".join([f"{key}:", *(word(*item) for item in interface[key].items())]) for key in interface)
    return "\n".join(lines) + "\n"


def read(text):
    def member(word):
        name, _, types = word.partition(":")
        return name.removesuffix("?"), Member(name.endswith("?"), tuple(filter(None, types.split("|"))))

    lines = (f"{line} ".split(": ", 1) for line in text.splitlines())
    return {key: dict(map(member, words.split())) for key, words in lines}


def lost_members(where, old, new):
    return [f"{where} has lost {name}" for name in old if name not in new]


def new_demands(where, old, new):
    """What a caller must now give, but did not have to."""
    required = (name for name, member in new.items() if not member.optional)
    return [f"{where} now requires {name}" for name in required if old.get(name, Member(True)).optional]
