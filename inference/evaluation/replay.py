"""Walks an engine through past sessions as the live service would have met them."""

from collections.abc import Collection, Iterable, Iterator

from inference.cohort import Cohort, ObservedSession
from inference.online.engine import Engine, Memory, State


def opening_states(
    engine: Engine, cohort: Cohort, wanted: Collection[str]
) -> Iterator[tuple[ObservedSession, State]]:
    """Each wanted session with the state it starts in, which knows only the patient's earlier sessions."""
    last_wanted = {s.patient_id: index for index, s in enumerate(cohort) if s.session_id in wanted}
    memories: dict[str, Memory] = {}
    for index, session in enumerate(cohort):
        patient = session.patient_id
        if index > last_wanted.get(patient, -1):
            continue
        if patient not in memories:
            memories[patient] = engine.first_memory(patient)
        opening = engine.start(memories[patient], session.session_id)
        if session.session_id in wanted:
            yield session, opening
        if engine.remembers_patients and index < last_wanted[patient]:
            (closing,) = states_at(engine, opening, session, [session.duration])
            memories[patient] = engine.finish(closing, session.duration)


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
