"""Context that was coded inside sessions, as entries of its own."""

from collections.abc import Iterable, Iterator, Mapping

from app.context import bulk
from app.context.bulk import Entry
from app.context.vocabulary import Term
from app.errors import InvalidInput
from app.imports.past import PastSession
from app.imports.record import Happening, Observation
from app.imports.text import quoted
from inference.onsets import BEHAVIORS


def context_of(
    checked: Iterable[tuple[Observation, PastSession]], terms: Mapping[str, Term], warnings: list[str]
) -> list[Entry]:
    """A second observer's is left out, as the first has recorded the same."""
    counted = [(observation, session) for observation, session in checked if not session.is_second_rater]
    kinds = {it.name: it.kind for observation, _ in counted for it in observation.context}
    kinds |= {name: term.kind for name, term in terms.items()} | dict.fromkeys(BEHAVIORS, "behavior")
    entries: list[Entry] = []
    for observation, session in counted:
        if observation.condition:
            name = _condition_name(observation.condition, kinds)
            observation.context.append(Happening("state", name, 0, session.duration_ms))
        entries += _entries(observation, session, warnings)
    return entries


def _condition_name(condition: str, kinds: Mapping[str, str]) -> str:
    """`Demand` is a usual condition, and a usual cue."""
    name = condition.replace("/", "-")[:100]
    return name if kinds.get(name, "state") == "state" else f"{name} condition"


def _entries(observation: Observation, session: PastSession, warnings: list[str]) -> Iterator[Entry]:
    start = session.started_at
    for kind, name, start_ms, end_ms in observation.context:
        if start is None:
            raise InvalidInput(
                f"{observation.where}: the {kind} {quoted(name)} needs a time, and {session} has no start. "
                "Give --timezone if the file has dates, or else --start.",
                needs=["timezone", "start"],
            )
        if kind == "state" and end_ms is None:
            warnings.append(
                f"The state {quoted(name)} has no end in some rows. It lasts to the session's end."
            )
            end_ms = max(start_ms, session.duration_ms)
        ended_at = None if end_ms is None or kind in ("cue", "phase") else start + end_ms
        entry = Entry(session.patient_id, kind, name, start + start_ms, ended_at)
        if problem := bulk.problem(entry):
            raise InvalidInput(f"{observation.where}: the {kind} {quoted(name)} is refused: {problem}.")
        yield entry
