"""Walks an engine through past sessions as the live service would have met them."""

from collections.abc import Collection, Iterable, Iterator

from inference.cohort import Cohort, ObservedSession, observed_cohort
from inference.continuation import inherit
from inference.online.engine import Engine, State


def opening_states(
    engine: Engine, cohort: Cohort, wanted: Collection[str]
) -> Iterator[tuple[ObservedSession, State]]:
    """Each wanted session with the state it starts in, which knows only the patient's earlier sessions."""

    def link(session: ObservedSession) -> ObservedSession | None:
        if engine.remembers_patients:
            return session.predecessor
        return session.continued if engine.is_excited else None

    def opening(session: ObservedSession, earlier_opening: State | None) -> State:
        before = link(session)
        if before is None:
            return engine.start(engine.first_memory(session.patient_id), session.session_id)
        cut = min(before.duration, session.elapsed)
        (closing,) = states_at(engine, earlier_opening, before, [cut])
        memory = engine.finish(closing, cut)
        if session.continued:
            return engine.resume(memory, session.session_id, closing, session.elapsed)
        return engine.start(memory, session.session_id)

    return inherit([s for s in observed_cohort(cohort) if s.session_id in wanted], link, opening)


def states_at(
    engine: Engine, opening: State, session: ObservedSession, times: Iterable[float]
) -> Iterator[State]:
    """The state at each of the ascending `times`, with the onsets up to and including it."""
    state, seen = opening, 0
    onsets = session.onsets.tolist()
    for at in times:
        while seen < len(onsets) and onsets[seen] <= at:
            state = engine.observe(state, onsets[seen], session.behaviors[seen])
            seen += 1
        yield state
