"""Walks an engine through past sessions as the live service would have met them."""

from collections.abc import Collection, Iterable, Iterator
from functools import reduce
from heapq import merge

from inference.cohort import Cohort, ObservedSession, observed_cohort
from inference.context import Signal
from inference.continuation import inherit
from inference.online.engine import Engine, State
from inference.online.situated import SituatedEngine
from inference.onsets import MS_PER_MINUTE, Behavior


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

    def situated(session: ObservedSession, earlier_opening: State | None) -> State:
        state = opening(session, earlier_opening)
        if not isinstance(engine, SituatedEngine):
            return state
        state = engine.situate(state, session.started_at_ms, session.context.timezone)
        return reduce(engine.note, (signal for signal in session.context.signals if signal.at_ms < 0), state)

    return inherit([s for s in observed_cohort(cohort) if s.session_id in wanted], link, situated)


def states_at(
    engine: Engine, opening: State, session: ObservedSession, times: Iterable[float]
) -> Iterator[State]:
    """The state at each of the ascending `times`, with the onsets and context up to and including it."""
    state, seen, steps = opening, 0, list(happenings(engine, session))
    for at in times:
        while seen < len(steps) and steps[seen][0] <= at:
            state = advance(engine, state, *steps[seen])
            seen += 1
        yield state


def happenings(engine: Engine, session: ObservedSession) -> Iterator[tuple[float, Behavior | Signal]]:
    """The session's onsets and the signals that the engine uses, by minute. At a tie, the onset is first."""
    kinds = engine.kinds if isinstance(engine, SituatedEngine) else {}
    onsets: Iterable[tuple[float, Behavior | Signal]]
    onsets = zip(session.onsets.tolist(), session.behaviors, strict=True)
    signals = (s for s in session.context.signals if s.at_ms >= 0 and s.name in kinds)
    return merge(onsets, ((s.at_ms / MS_PER_MINUTE, s) for s in signals), key=lambda step: step[0])


def advance(engine: Engine, state: State, at: float, what: Behavior | Signal) -> State:
    if isinstance(what, Signal):
        assert isinstance(engine, SituatedEngine)
        return engine.note(state, what)
    return engine.observe(state, at, what)
