"""A first vocabulary, for a unit to take and then make its own."""

from app.audit.log import Actor
from app.context import vocabulary
from app.context.vocabulary import Kind, Term
from app.db import Transaction
from inference.onsets import Behavior

_BEHAVIORS: dict[str, tuple[str, Behavior]] = {
    "head-hitting": ("Head-hitting", "SIB"),
    "self-biting": ("Biting self", "SIB"),
    "screaming": ("Screaming or crying", "ED"),
    "hitting": ("Hitting or kicking others", "ATO"),
    "grabbing": ("Grabbing or biting others", "ATO"),
    "throwing": ("Throwing or breaking things", "OTHER"),
}
_CONTEXT: dict[Kind, dict[str, str]] = {
    "cue": {
        "demand": "Asked to do something",
        "denied": "Told no, or to wait",
        "transition": "Change of activity",
        "noise": "Noise or crowding",
        "pacing": "Pacing",
    },
    "state": {"school": "School", "meal": "Meal", "visit": "Visit", "unwell": "Pain or illness"},
    "level": {"heart-rate": "Heart rate", "hours-slept": "Hours slept"},
    "response": {
        "redirection": "Redirection",
        "break": "A break",
        "quiet-room": "Quiet room",
        "medication": "As-needed medication",
        "restraint": "Restraint",
    },
    "phase": {"baseline": "Baseline", "behaviour-plan": "Behaviour plan", "new-dose": "Medication change"},
}
STARTER = (
    *(
        Term(name=name, kind="behavior", label=label, counts_as=counts_as)
        for name, (label, counts_as) in _BEHAVIORS.items()
    ),
    *(
        Term(name=name, kind=kind, label=label)
        for kind, labels in _CONTEXT.items()
        for name, label in labels.items()
    ),
)


def take(tx: Transaction, actor: Actor) -> list[Term]:
    """Adds the names that the unit does not have yet, and returns them."""
    known = vocabulary.terms(tx)
    return vocabulary.define_missing(tx, actor, [term for term in STARTER if term.name not in known])
