"""The names that the unit records with. One that is no longer wanted is retired, so its past still reads."""

from collections.abc import Iterable, Mapping
from typing import Literal, get_args

from pydantic import BaseModel, ConfigDict, Field
from sqlalchemy import select, text

from app.audit import log
from app.context.tables import context_entries, vocabulary
from app.db import Transaction
from app.errors import Conflict, InvalidInput, NotFound
from app.prepared import Prepared
from app.sessions.tables import episodes
from inference.onsets import BEHAVIORS, Behavior

Kind = Literal["behavior", "cue", "state", "level", "response", "phase"]
KINDS: tuple[Kind, ...] = get_args(Kind)
MAX_NAMES = 200


class Term(BaseModel):
    model_config = ConfigDict(frozen=True)

    name: str
    kind: Kind
    label: str
    counts_as: Behavior | None = Field(default=None, description="Of a behaviour: the class that models see.")
    retired: bool = False


_CLASS_LABELS: dict[Behavior, str] = {
    "SIB": "Self-injury",
    "ED": "Emotion dysregulation",
    "ATO": "Aggression towards others",
    "OTHER": "Other behaviour",
}
# The four classes can be buttons without being in the vocabulary.
CLASSES: Mapping[str, Term] = {
    code: Term(name=code, kind="behavior", label=label, counts_as=code)
    for code, label in _CLASS_LABELS.items()
}
_ALL = Prepared(vocabulary.select().order_by(vocabulary.c.key))


def terms(tx: Transaction) -> dict[str, Term]:
    """By name, in the order that they were added, with the retired ones."""
    return {row.name: Term(**row._asdict()) for row in tx.run(_ALL, {})}


def names_of(known: Mapping[str, Term], *kinds: Kind) -> list[str]:
    return [name for name, term in known.items() if term.kind in kinds]


def define(tx: Transaction, actor: log.Actor, term: Term) -> bool:
    """Adds or changes a name. Returns whether it is new."""
    _check(term)
    known = _terms_in_turn(tx)
    before = known.get(term.name)
    if before == term:
        return False
    if not term.retired and (before is None or before.retired):
        _check_room(known, 1)
    if before is None:
        _insert(tx, actor, term)
        return True
    if before.kind != term.kind and _is_used(tx, before):
        raise Conflict(
            f"{term.name!r} has been recorded as a {before.kind}, so it cannot become a {term.kind}: "
            "retire it, and add another name"
        )
    tx.execute(vocabulary.update().filter_by(name=term.name).values(term.model_dump()))
    change = {"before": before.model_dump(), "after": term.model_dump()}
    log.record(tx, actor, "vocabulary.changed", subject=term.name, detail=change)
    return False


def retire(tx: Transaction, actor: log.Actor, name: str) -> Term:
    if (term := terms(tx).get(name)) is None:
        raise NotFound(f"the vocabulary has no name {name!r}")
    retired = term.model_copy(update={"retired": True})
    define(tx, actor, retired)
    return retired


def missing(known: Mapping[str, Term], wanted: Iterable[Term]) -> list[Term]:
    """Those of `wanted` that would have to be defined. Refuses a name of two kinds, or too many."""
    new: dict[str, Term] = {}
    for term in wanted:
        other = known.get(term.name) or new.setdefault(term.name, term)
        if other.kind != term.kind:
            raise InvalidInput(f"{term.name!r} is a {other.kind}, so it cannot also be a {term.kind}")
    for term in new.values():
        _check(term)
    _check_room(known, len(new))
    return list(new.values())


def define_missing(tx: Transaction, actor: log.Actor, wanted: Iterable[Term]) -> list[Term]:
    """Leaves the names that exist as they are. Returns the new ones."""
    new = missing(_terms_in_turn(tx), wanted)
    for term in new:
        _insert(tx, actor, term)
    return new


def _terms_in_turn(tx: Transaction) -> dict[str, Term]:
    if tx.is_postgres:
        # Other editors wait, so that the limit holds. Reading and recording go on.
        tx.execute(text("LOCK TABLE vocabulary IN SHARE ROW EXCLUSIVE MODE"))
    return terms(tx)


def _insert(tx: Transaction, actor: log.Actor, term: Term) -> None:
    tx.execute(vocabulary.insert().values(term.model_dump()))
    log.record(tx, actor, "vocabulary.added", subject=term.name, detail=term.model_dump())


def _check(term: Term) -> None:
    if term.kind == "behavior" and term.counts_as is None:
        raise InvalidInput(f"counts_as: a behaviour must count as one of {', '.join(BEHAVIORS)}")
    if term.kind != "behavior" and term.counts_as is not None:
        raise InvalidInput(f"counts_as: only a behaviour has it, and {term.name!r} is a {term.kind}")
    if term.name in CLASSES and term.counts_as != term.name:
        raise InvalidInput(f"{term.name!r} is one of the four classes, so it can only count as itself")


def _check_room(known: Mapping[str, Term], more: int) -> None:
    total = more + sum(not term.retired for term in known.values())
    if more and total > MAX_NAMES:
        raise InvalidInput(
            f"the vocabulary would have {total} names, over the limit of {MAX_NAMES}: retire some first"
        )


def _is_used(tx: Transaction, term: Term) -> bool:
    table = episodes if term.kind == "behavior" else context_entries
    return tx.scalar(select(table.c.key).filter_by(name=term.name).limit(1)) is not None
