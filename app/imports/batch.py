"""The files of one import as checked sessions, ready to store. Nothing here touches the database."""

import shlex
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from app.clock import SECOND, system_clock
from app.errors import InvalidInput, TooLarge
from app.imports.options import IGNORE, Options
from app.imports.past import PastSession, episode_order
from app.imports.readers import UnknownLayout, read_file
from app.imports.readers.cometrics import RELIABILITY_RANK
from app.imports.record import Labels, Observation, Recorder
from app.imports.sheets import MAX_FILE_BYTES, check_size
from app.imports.sources import Source
from app.imports.text import quoted
from app.sessions.store import MAX_DURATION, MAX_EPISODES
from inference.onsets import BEHAVIORS

_MAX_ID_LENGTH = 128
_JUST_PAST_END_MS = 60 * SECOND


@dataclass
class Batch:
    sessions: list[PastSession] = field(default_factory=list)
    formats: list[tuple[str, str]] = field(default_factory=list)
    labels: list[dict[str, object]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def read_batch(sources: Sequence[Source], options: Options, now: int | None = None) -> Batch:
    batch, labels = Batch(), Labels(options.labels)
    observations = [each for source in sources for each in _read(source, options, labels, batch)]
    if not batch.formats:
        raise InvalidInput(batch.warnings[0].removesuffix(" It was left out."))
    batch.labels = [
        {"label": label, "count": count, "behavior": labels.target(label)}
        for label, count in labels.tally().items()
    ]
    observations = _fill_in(_without_second_raters(observations, batch), options, labels, batch)
    batch.sessions = _sessions(observations, batch.warnings)
    batch.warnings += [f"--map {quoted(label)} matches no label in the files." for label in labels.unused()]
    batch.warnings += _similar_patients(batch.sessions)
    batch.warnings += _calendar_warnings(batch.sessions, now or system_clock())
    return batch


def _read(source: Source, options: Options, labels: Labels, batch: Batch) -> list[Observation]:
    # A file's name need not be valid text.
    name = source.name.encode(errors="surrogateescape").decode(errors="replace")
    recorder = Recorder(name, options, labels)
    try:
        check_size(name, source.path.stat().st_size)
        with source.path.open("rb") as file:
            batch.formats.append((name, read_file(file.read(MAX_FILE_BYTES + 1), recorder)))
    except OSError as error:
        raise InvalidInput(f"{name}: the file cannot be read ({error.strerror}).") from None
    except UnknownLayout as error:
        # Folders hold notes and keystroke files too, but a table that is not understood may be data.
        if not source.in_folder or "columns" in error.extensions:
            raise
        batch.warnings.append(f"{error.detail} It was left out.")
        return []
    batch.warnings += recorder.warnings
    if not recorder.observations:
        batch.warnings.append(f"{name} has no sessions.")
    return _without_bare_markers(recorder.observations)


def _without_bare_markers(observations: list[Observation]) -> list[Observation]:
    """Ignored events without a subject, such as markers, make no session beside those of the subjects."""
    attributed = {each.name for each in observations if each.subject}
    return [each for each in observations if each.subject or each.episodes or each.name not in attributed]


def _without_second_raters(observations: list[Observation], batch: Batch) -> list[Observation]:
    second = [each for each in observations if each.rank == RELIABILITY_RANK]
    alone = len(second) == len(observations)
    for each in second:
        fate = "Do not also import the primary one" if alone else "It was left out, so as not to count twice"
        batch.warnings.append(f"{each.where} is the reliability rater's record. {fate}.")
    return observations if alone else [each for each in observations if each.rank != RELIABILITY_RANK]


def _fill_in(
    observations: list[Observation], options: Options, labels: Labels, batch: Batch
) -> list[Observation]:
    """Apply --patient and --length. Everything that the user has yet to say is asked for at once."""
    if options.patient and all(each.subject for each in observations):
        batch.warnings.append(
            "--patient was not used, because the files name their patients. See --map-patient."
        )
    length_ms = None if options.length_s is None else round(options.length_s * SECOND)
    for each in observations:
        each.subject = options.subjects.get(each.subject, each.subject) or options.patient or ""
        if each.length_ms is None or (length_ms and _overrun(each) > _JUST_PAST_END_MS):
            each.length_ms = length_ms
    if IGNORE in options.subjects.values():
        observations = [each for each in observations if each.subject != IGNORE]

    needs = {}
    if unknown := {label: count for label, count in labels.tally().items() if not labels.target(label)}:
        needs["map"] = _ask_for_mapping(unknown, labels.first_unknown)
    if lacking := next((each for each in observations if not each.subject), None):
        needs["patient"] = f"{lacking.where}: {quoted(lacking.name)} names no patient. Give --patient ID."
    if lacking := next((each for each in observations if each.length_ms is None), None):
        needs["length"] = f"{lacking.where}: {quoted(lacking.name)} has no length. Give --length SECONDS."
    if needs:
        raise InvalidInput(" ".join(needs.values()), labels=batch.labels, needs=list(needs))
    return observations


def _ask_for_mapping(unknown: dict[str, int], where: str) -> str:
    listed = ", ".join(f"{quoted(label)} ({count})" for label, count in unknown.items())
    example = shlex.quote(f"{quoted(next(iter(unknown)))[1:-1]}=OTHER")
    return (
        f"{where}: unknown behaviour labels, with their counts: {listed}. Map each to "
        f"{', '.join(BEHAVIORS)} or {IGNORE}, as in --map {example}, or all the rest with --map '*=OTHER'."
    )


def _overrun(observation: Observation) -> int:
    return max((episode.start_ms for episode in observation.episodes), default=0) - (
        observation.length_ms or 0
    )


def _sessions(observations: list[Observation], warnings: list[str]) -> list[PastSession]:
    found: dict[tuple[str, str], tuple[Observation, PastSession]] = {}
    for observation in _joined(observations):
        session = _checked(observation, warnings)
        key = session.identity
        first, kept = found.setdefault(key, (observation, session))
        if kept is session:
            continue
        if first.rank == observation.rank and not (session.same_as(kept) or kept.same_as(session)):
            raise InvalidInput(
                f"{observation.where}: {session} is also in {first.where}, with other content."
            )
        if (observation.rank, session.started_at is None) < (first.rank, kept.started_at is None):
            found[key] = observation, session
        warnings.append(f"{session} is in {first.where} and in {observation.where}, and is counted once.")
    return [session for _, session in found.values()]


def _joined(observations: list[Observation]) -> Iterable[Observation]:
    """Two subjects of one observation may be one patient, through --patient or --map-patient."""
    joined: dict[object, Observation] = {}
    for each in observations:
        each.subject, each.name = _checked_id(each.subject, each), _checked_id(each.name, each)
        first = joined.setdefault((each.origin, each.subject, each.name), each)
        if first is not each:
            if (first.length_ms, first.started_at_ms) != (each.length_ms, each.started_at_ms):
                raise InvalidInput(f"{each.where}: the session's start or length differs from {first.where}.")
            first.episodes += each.episodes
    return joined.values()


def _checked_id(text: str, observation: Observation) -> str:
    text = unicodedata.normalize("NFC", text.strip())
    if not 0 < len(text) <= _MAX_ID_LENGTH:
        raise InvalidInput(
            f"{observation.where}: the id {quoted(text)} must have 1 to {_MAX_ID_LENGTH} characters."
        )
    if not text.isprintable() and any(unicodedata.category(letter) in ("Cc", "Cs") for letter in text):
        raise InvalidInput(f"{observation.where}: the id {quoted(text)} has a control character.")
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
        observation.rank == RELIABILITY_RANK,
        observation.local_date,
    )
    where, length = observation.where, f"{session.duration_ms / SECOND} s"
    if session.duration_ms < 0:
        raise InvalidInput(f"{where}: {session} has a negative length.")
    if episodes and episodes[0].start_ms < 0:
        raise InvalidInput(
            f"{where}: an episode at {episodes[0].start_ms / SECOND} s is before {session} starts."
        )
    if (overrun := _overrun(observation)) > 0:
        late = f"{where}: an episode starts at {episodes[-1].start_ms / SECOND} s, past the end of {session}"
        if overrun > _JUST_PAST_END_MS:
            raise InvalidInput(f"{late} at {length}. Give its true length with --length.", needs=["length"])
        warnings.append(f"{late} at {length}. It is kept, and the session is extended to reach it.")
        session.duration_ms += overrun
    elif any((episode.end_ms or 0) > session.duration_ms for episode in episodes):
        warnings.append(f"{where}: an episode ends past the end of {session} at {length}. It is kept.")
    elif session.duration_ms == 0:
        warnings.append(f"{where}: {session} has a length of 0.")
    if session.duration_ms > MAX_DURATION or len(episodes) > MAX_EPISODES:
        raise TooLarge(f"{where}: {session} is past the limit of 7 days or {MAX_EPISODES:,} episodes.")
    return session


def _similar_patients(sessions: list[PastSession]) -> Iterator[str]:
    spellings: dict[str, str] = {}
    for patient in sorted({session.patient_id for session in sessions}):
        if (other := spellings.setdefault(patient.casefold(), patient)) != patient:
            yield f"{quoted(other)} and {quoted(patient)} are two patients. --map-patient can join them."


def _calendar_warnings(sessions: list[PastSession], now: int) -> Iterator[str]:
    dated = [(each.patient_id, each.started_at, each) for each in sessions if each.started_at is not None]
    dated.sort(key=lambda entry: entry[:2])
    for (patient, start, earlier), (next_patient, next_start, later) in pairwise(dated):
        if patient == next_patient and next_start < start + earlier.duration_ms:
            yield f"{later} overlaps {quoted(earlier.name)}. If both record the same time, it counts twice."
    if future := [each for _, start, each in dated if start > now]:
        yield f"{len(future)} of the sessions start in the future, such as {future[0]}. Check the dates."
