"""How an import's sessions compare with those already stored."""

import unicodedata
from dataclasses import dataclass
from typing import Literal

from app.errors import Conflict
from app.imports.past import PastSession
from app.imports.stored import Reading, in_chunks, past_sessions
from app.sessions import store
from app.sessions.store import Session
from app.sessions.tables import sessions

Status = Literal["new", "unchanged", "changed"]
Stored = dict[tuple[str, str], Session]


@dataclass(frozen=True)
class Plan:
    incoming: list[PastSession]
    statuses: list[Status]
    # Every ended session of the same patients, by patient and name.
    stored: Stored

    def having(self, status: Status) -> list[PastSession]:
        return [each for each, its in zip(self.incoming, self.statuses, strict=True) if its == status]


def find_stored(reading: Reading, incoming: list[PastSession]) -> Stored:
    named = {each.identity for each in incoming}
    stored = {}
    for patients in in_chunks(sorted({each.patient_id for each in incoming}), 50):
        with reading() as tx:
            found = store.find(tx, sessions.c.patient_id.in_(patients))
        for session in found:
            identity = session.patient_id, unicodedata.normalize("NFC", session.name)
            if not session.is_open:
                stored[identity] = session
            elif identity in named:
                raise Conflict(f"Session {session.name!r} of {session.patient_id!r} is still being recorded.")
    return stored


def compare(reading: Reading, incoming: list[PastSession], stored: Stored) -> Plan:
    known = {each.identity: each for each in incoming if each.identity in stored}
    statuses: dict[tuple[str, str], Status] = {}
    for before in past_sessions(reading, [stored[identity].key for identity in known]):
        after = known[before.identity]
        # A second rater's record never takes the place of the first.
        statuses[before.identity] = (
            "unchanged" if after.same_as(before) or after.is_second_rater else "changed"
        )
    return Plan(incoming, [statuses.get(each.identity, "new") for each in incoming], stored)
