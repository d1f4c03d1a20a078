"""Observations as sessions that are fit to store, each once."""

import unicodedata
from collections.abc import Iterable, Iterator
from itertools import pairwise

from app.clock import SECOND
from app.errors import InvalidInput, TooLarge
from app.imports.past import PastSession, episode_order
from app.imports.record import Observation
from app.imports.text import quoted
from app.sessions.store import MAX_DURATION, MAX_EPISODES

JUST_PAST_END_MS = 60 * SECOND
_MAX_ID_LENGTH = 128


def overrun_of(observation: Observation) -> int:
    return max((episode.start_ms for episode in observation.episodes), default=0) - (
        observation.length_ms or 0
    )


def checked_sessions(
    observations: list[Observation], warnings: list[str]
) -> list[tuple[Observation, PastSession]]:
    found: dict[tuple[str, str], tuple[Observation, PastSession]] = {}
    for observation in _joined(observations):
        session = _checked(observation, warnings)
        key = session.identity
        first, kept = found.setdefault(key, (observation, session))
        if kept is session:
            continue
        if first.rank == observation.rank and not (session.same_as(kept) or kept.same_as(session)):
            raise InvalidInput(
                f"{observation.where}: {session} is also in {first.where}, with other content. "
                "If one is a reliability record, import it by itself with --observer second."
            )
        if (observation.rank, session.started_at is None) < (first.rank, kept.started_at is None):
            found[key] = observation, session
        warnings.append(f"{session} is in {first.where} and in {observation.where}, and is counted once.")
    return list(found.values())


def _joined(observations: list[Observation]) -> Iterable[Observation]:
    """Two subjects of one observation may be one patient, through --patient or --map-patient."""
    joined: dict[object, Observation] = {}
    for each in observations:
        each.subject, each.name = checked_id(each.subject, each.where), checked_id(each.name, each.where)
        first = joined.setdefault((each.origin, each.subject, each.name), each)
        if first is not each:
            if (first.length_ms, first.started_at_ms) != (each.length_ms, each.started_at_ms):
                raise InvalidInput(f"{each.where}: the session's start or length differs from {first.where}.")
            first.episodes += each.episodes
            first.context += each.context
    return joined.values()


def checked_id(text: str, where: str) -> str:
    text = unicodedata.normalize("NFC", text.strip())
    if not 0 < len(text) <= _MAX_ID_LENGTH:
        raise InvalidInput(f"{where}: the id {quoted(text)} must have 1 to {_MAX_ID_LENGTH} characters.")
    if not text.isprintable() and any(unicodedata.category(letter) in ("Cc", "Cs") for letter in text):
        raise InvalidInput(f"{where}: the id {quoted(text)} has a control character.")
    return text


def _checked(observation: Observation, warnings: list[str]) -> PastSession:
    assert observation.length_ms is not None
    episodes = sorted(observation.episodes, key=episode_order)
    observation.episodes = episodes
    session = PastSession(
        observation.subject,
        observation.name,
        observation.started_at_ms,
        observation.length_ms,
        episodes,
        observation.is_second,
        observation.local_date,
        observation.observer,
        observation.beside if observation.is_second else None,
        observation.day is not None,
        observation.is_unfinished,
        origin=observation.origin[0],
    )
    where, length = observation.where, f"{session.duration_ms / SECOND} s"
    if session.duration_ms < 0:
        raise InvalidInput(f"{where}: {session} has a negative length.")
    if episodes and episodes[0].start_ms < 0:
        raise InvalidInput(
            f"{where}: an episode at {episodes[0].start_ms / SECOND} s is before {session} starts."
        )
    if (overrun := overrun_of(observation)) > 0:
        late = f"{where}: an episode starts at {episodes[-1].start_ms / SECOND} s, past the end of {session}"
        if overrun > JUST_PAST_END_MS:
            raise InvalidInput(f"{late} at {length}. Give its true length with --length.", needs=["length"])
        warnings.append(f"{late} at {length}. It is kept, and the session is extended to reach it.")
        session.duration_ms += overrun
    elif not observation.day and any((episode.end_ms or 0) > session.duration_ms for episode in episodes):
        warnings.append(f"{where}: an episode ends past the end of {session} at {length}. It is kept.")
    elif session.duration_ms == 0:
        warnings.append(f"{where}: {session} has a length of 0.")
    if session.duration_ms > MAX_DURATION or len(episodes) > MAX_EPISODES:
        raise TooLarge(f"{where}: {session} is past the limit of 7 days or {MAX_EPISODES:,} episodes.")
    return session


def calendar_warnings(sessions: list[PastSession], now: int) -> Iterator[str]:
    dated = [(each.patient_id, each.started_at, each) for each in sessions if each.started_at is not None]
    dated.sort(key=lambda entry: entry[:2])
    for (patient, start, earlier), (next_patient, next_start, later) in pairwise(dated):
        if patient == next_patient and next_start < start + earlier.duration_ms:
            yield f"{later} overlaps {quoted(earlier.name)}. If both record the same time, it counts twice."
    if future := [each for _, start, each in dated if start > now]:
        yield f"{len(future)} of the sessions start in the future, such as {future[0]}. Check the dates."
