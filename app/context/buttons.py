"""Each patient's buttons. Staff tap without looking, so a button never slides into another's place."""

from collections import Counter
from collections.abc import Mapping, Sequence

from pydantic import BaseModel, Field
from sqlalchemy import select

from app.audit import log
from app.context import vocabulary
from app.context.tables import patient_buttons
from app.context.vocabulary import CLASSES, Kind, Term
from app.db import Transaction
from app.errors import InvalidInput

MAX_BEHAVIORS, MAX_CONTEXT = 12, 16
_ALWAYS_RECORDABLE = ("SIB", "ED", "ATO")

_Places = list[Term | None]


class Buttons(BaseModel):
    names: list[str | None] = Field(description="As stored. Empty means the unit's default.")
    behaviors: _Places = Field(description="What to show, in order. Null is an empty place.")
    context: _Places = Field(description="Likewise, the cues and states.")


def read(tx: Transaction, patient_id: str | None) -> Buttons:
    """Without a patient, the unit's default."""
    known = vocabulary.terms(tx)
    names = tx.scalar(select(patient_buttons.c.names).filter_by(patient_id=patient_id)) or []
    behaviors, context = _places(known, names)
    return Buttons(
        names=names,
        behaviors=behaviors if any(behaviors) else _default_behaviors(known),
        context=context if any(context) else [*_in_use(known, "cue", "state")[:MAX_CONTEXT]],
    )


def choose(tx: Transaction, actor: log.Actor, patient_id: str, ward: str, names: list[str | None]) -> None:
    _check(vocabulary.terms(tx), names)
    before = read(tx, patient_id).names
    if names != before:
        insert = tx.upsert(patient_buttons).values(patient_id=patient_id, names=names)
        tx.execute(insert.on_conflict_do_update(index_elements=["patient_id"], set_={"names": names}))
        change = {"before": before, "after": names}
        log.record(tx, actor, "buttons.changed", ward=ward, patient_id=patient_id, detail=change)


def _check(known: Mapping[str, Term], names: Sequence[str | None]) -> None:
    for name, times in Counter(filter(None, names)).items():
        term = known.get(name) or CLASSES.get(name)
        if term is None:
            raise InvalidInput(f"names: {name!r} is not in the vocabulary")
        if term.kind not in ("behavior", "cue", "state"):
            raise InvalidInput(f"names: {name!r} is a {term.kind}, not a behaviour, a cue or a state")
        if times > 1:
            raise InvalidInput(f"names: {name!r} has more than one place")
    behaviors, context = _places(known, names)
    if len(behaviors) > MAX_BEHAVIORS or len(context) > MAX_CONTEXT:
        raise InvalidInput(
            f"names: the limit is {MAX_BEHAVIORS} places for behaviours and {MAX_CONTEXT} for cues and states"
        )


def _places(known: Mapping[str, Term], names: Sequence[str | None]) -> tuple[_Places, _Places]:
    """An empty place belongs to the group of the name before it. A retired name leaves one."""
    behaviors: _Places = []
    context: _Places = []
    group = behaviors
    for name in names:
        term = None if name is None else known.get(name) or CLASSES.get(name)
        if term is not None:
            group = behaviors if term.kind == "behavior" else context
        shown = term is not None and not term.retired and term.kind in ("behavior", "cue", "state")
        group.append(term if shown else None)
    return behaviors, context


def _in_use(known: Mapping[str, Term], *kinds: Kind) -> list[Term]:
    return [term for term in known.values() if term.kind in kinds and not term.retired]


def _default_behaviors(known: Mapping[str, Term]) -> _Places:
    """The unit's first behaviours, and each of the three classes for which they leave no button."""
    own = _in_use(known, "behavior")[: MAX_BEHAVIORS - len(_ALWAYS_RECORDABLE)]
    covered = {term.counts_as for term in own}
    return [*own, *(CLASSES[code] for code in _ALWAYS_RECORDABLE if code not in covered)]
