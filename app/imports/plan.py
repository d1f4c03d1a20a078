"""How an import's sessions compare with those already stored."""

import json
import unicodedata
import uuid
from collections import defaultdict
from dataclasses import dataclass, field, replace

from app.errors import Conflict
from app.imports.held import Held, Holdings, Outcome
from app.imports.matching import Matcher
from app.imports.past import PastSession
from app.imports.schemas import Status as Status
from app.imports.stored import Reading, in_chunks, retracted_episodes, stored_sessions
from app.sessions import store
from app.sessions.store import Session
from app.sessions.tables import sessions
from inference.onsets import Episode

Stored = dict[tuple[str, str], Session]

_ID_NAMESPACE = uuid.UUID("6f0d7c52-3b0e-4a55-9a43-1f6f5d0b7e21")


@dataclass(frozen=True)
class Plan:
    """`incoming` is as it will be stored: what repeats stored time is cut out."""

    incoming: list[PastSession]
    statuses: list[Status]
    # Every session of the same patients, and any of the files' that was moved away, by patient and name.
    stored: Stored
    # The episodes gained by changed sessions that lose none.
    added: dict[tuple[str, str], list[Episode]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def having(self, status: Status) -> list[PastSession]:
        return [each for each, its in zip(self.incoming, self.statuses, strict=True) if its == status]

    def replacements(self) -> list[PastSession]:
        return [each for each in self.having("changed") if each.identity not in self.added]


def derived_id(past: PastSession) -> str:
    """The same file gets the same ids in any database, and so the same fingerprint and seeded results."""
    return str(uuid.uuid5(_ID_NAMESPACE, json.dumps(past.identity)))


def find_stored(reading: Reading, incoming: list[PastSession]) -> Stored:
    named = {each.identity for each in incoming}
    stored = {}
    for patients in in_chunks(sorted({each.patient_id for each in incoming}), 10):
        with reading() as tx:
            found = store.find(tx, sessions.c.patient_id.in_(patients))
        for session in found:
            identity = session.patient_id, unicodedata.normalize("NFC", session.name)
            if session.is_open and identity in named:
                raise Conflict(f"Session {session.name!r} of {session.patient_id!r} is still being recorded.")
            stored[identity] = session
    with reading() as tx:
        moved = {it.id: it for it in store.find(tx, sessions.c.reassigned, sessions.c.ended_at.is_not(None))}
    for past in incoming if moved else ():
        # A session that was recorded live is exported under its id.
        ids = [derived_id(replace(past, patient_id=it)) for it in (past.patient_id, past.former_id) if it]
        its = next(filter(None, map(moved.get, [*ids, past.name])), None)
        if its and past.identity not in stored and (its.import_id or its.started_at == past.started_at):
            stored[past.identity] = its
    return stored


def is_as_before(now: Stored, before: Stored) -> bool:
    """Recording in an open session changes nothing that a plan rests on."""

    def state(stored: Stored) -> object:
        return {
            name: (it.key, it.started_at, it.ended_at, it.voided_at, not it.is_open and it.revision)
            for name, it in stored.items()
        }

    return state(now) == state(before)


def compare(
    reading: Reading,
    incoming: list[PastSession],
    stored: Stored,
    *,
    replace: bool = False,
    allow_overlap: bool = False,
) -> Plan:
    own: defaultdict[str, list[PastSession]] = defaultdict(list)
    theirs: defaultdict[str, dict[str, Session]] = defaultdict(dict)
    warnings: list[str] = []
    incoming = _beside_first_observers(incoming, stored, warnings)
    for past in incoming:
        own[past.patient_id].append(past)
    for (patient_id, name), session in stored.items():
        theirs[patient_id][name] = session
    outcomes: dict[int, list[Outcome]] = {}
    for patient_id, its in own.items():
        held, holdings = _held(reading, its, theirs[patient_id]), Holdings(set(theirs[patient_id]))
        for each in held.values():
            if each.past.patient_id == patient_id:
                holdings.add(each)
        warnings += _about_undated(its, theirs[patient_id])
        matched = Matcher(held, holdings, warnings, replace, allow_overlap).match(its)
        outcomes |= {id(past): found for past, found in matched}
    ordered = [outcome for past in incoming for outcome in outcomes.get(id(past), ())]
    added = {it.past.identity: it.added for it in ordered if it.added is not None}
    return Plan([it.past for it in ordered], [it.status for it in ordered], stored, added, warnings)


def _about_undated(incoming: list[PastSession], stored: dict[str, Session]) -> list[str]:
    """A log that was once imported as a plain table has no dates, so its overlap cannot be seen."""
    days = {past.name for past in incoming if past.is_log_day}
    undated = [it for name, it in stored.items() if it.counts and not it.start_known and name not in days]
    if not (days and undated):
        return []
    return [
        f"{undated[0].patient_id!r} also has sessions without a date, from import {undated[0].import_id}. "
        "If they are this log, undo that import, or it counts twice."
    ]


def _held(reading: Reading, incoming: list[PastSession], stored: dict[str, Session]) -> dict[str, Held]:
    """With their episodes: those that share a name, a length or any time with the incoming ones."""
    names, lengths = {past.name for past in incoming}, {past.duration_ms for past in incoming}
    names |= {f"{name[:120]} (2)" for name in names & stored.keys()}
    spans = [(past.started_at, past.duration_ms) for past in incoming if past.started_at is not None]
    first, last = min((at for at, _ in spans), default=0), max(map(sum, spans), default=0)
    wanted = {
        name: it.key
        for name, it in stored.items()
        if name in names
        or it.ended_at is None
        or (it.started_at <= last and it.ended_at >= first)
        or (it.ended_at - it.started_at in lengths and not (it.start_known and len(spans) == len(incoming)))
    }
    found = {it.key: Held(past, it) for it, past in stored_sessions(reading, list(wanted.values()))}
    amended = [key for key, held in found.items() if held.session and held.session.revision]
    for key, episode in retracted_episodes(reading, amended):
        found[key].retracted.append(episode)
    return {name: found[key] for name, key in wanted.items() if key in found}


def _beside_first_observers(
    incoming: list[PastSession], stored: Stored, warnings: list[str]
) -> list[PastSession]:
    """A reliability record counts from the same start as the first's, even if it was scored later."""
    starts = {name: it.started_at if it.start_known else None for name, it in stored.items()}
    starts |= {past.identity: past.started_at or starts.get(past.identity) for past in incoming}
    aligned = []
    for past in incoming:
        if past.beside and (past.patient_id, past.beside) in starts:
            past = replace(past, started_at=starts[past.patient_id, past.beside])
        elif past.beside:
            warnings.append(f"{past} has no first observer's session {past.beside!r} to be compared with.")
        aligned.append(past)
    return aligned
