"""Records, corrects and retracts one patient's context. The caller holds the patient's lock."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from sqlalchemy import bindparam

from app.audit import log
from app.context import vocabulary
from app.context.rules import LevelSpacing, shape_problem
from app.context.schemas import EntryChange, EntryOut, NewEntry
from app.context.signals import context_changed
from app.context.tables import context_entries
from app.context.vocabulary import Term
from app.db import Transaction
from app.errors import Conflict, InvalidInput, NotFound, Refusal
from app.patients.store import Patient
from app.prepared import Prepared
from app.sessions.times import check_not_ahead
from inference.context import KINDS as MODELLED

_Stored = Mapping[Any, Any]
_CONTENT = ("name", "at", "ended_at", "value", "alert_id", "note")
_OWN = context_entries.select().where(context_entries.c.patient_id == bindparam("patient"))
_BY_ID = Prepared(_OWN.where(context_entries.c.id == bindparam("id")))
_BY_IDS = _OWN.where(context_entries.c.id.in_(bindparam("ids", expanding=True)))
_INSERT = Prepared(context_entries.insert().inline())
Outcome = tuple[EntryOut, bool] | Refusal


def describe(stored: _Stored, known: Mapping[str, Term]) -> EntryOut:
    return EntryOut(**stored, kind=known[stored["name"]].kind, retracted=stored["retracted_at"] is not None)


class Recorder:
    def __init__(
        self,
        tx: Transaction,
        actor: log.Actor,
        patient: Patient,
        has_alert: Callable[[str], bool],
        known: Mapping[str, Term],
    ) -> None:
        self._tx, self._actor, self._has_alert = tx, actor, has_alert
        self._patient_id, self._ward = patient.id, patient.ward
        self._known = known

    def record(self, entries: Sequence[NewEntry], void: bool = False) -> list[Outcome]:
        """For each, the entry and whether it is new, or why it was refused. Many take few queries."""
        stored = self._find([new.id for new in entries])
        times = [(new.name, self._tx.now if new.at is None else new.at) for new in entries]
        spacings = self._spacings(times)
        outcomes: list[Outcome] = []
        rows: list[dict[str, Any]] = []
        for new, (_, at) in zip(entries, times, strict=True):
            try:
                if is_new := new.id not in stored:
                    row = self._row(new, at) | {"retracted_at": self._tx.now if void else None}
                    self._check(row, spacings)
                    stored[new.id] = row
                    rows.append(row)
                else:
                    _check_repeat(stored[new.id], new)
                outcomes.append((describe(stored[new.id], self._known), is_new))
            except Refusal as refusal:
                outcomes.append(refusal)
        if rows:
            if len(rows) == 1:
                self._tx.run(_INSERT, rows[0])
            else:
                self._tx.execute(context_entries.insert(), rows)
            self._tell_sessions([(row["name"], row["at"]) for row in rows], only_added=True)
            subject = rows[0]["id"] if len(rows) == 1 else None
            self._audit("context.recorded", subject, entries=[self._logged(row) for row in rows])
        return outcomes

    def correct(self, entry_id: str, change: EntryChange) -> EntryOut:
        stored = self._get(entry_id)
        if stored["retracted_at"] is not None:
            raise Conflict(f"the entry {entry_id!r} was retracted")
        # An entry always has a name and a start, so for those a null means no change.
        wanted = {
            field: value
            for field, value in change
            if field in change.model_fields_set and (value is not None or field not in ("name", "at"))
        }
        changed = {field: value for field, value in wanted.items() if value != stored[field]}
        if not changed:
            return describe(stored, self._known)
        after = {**stored, **changed}
        self._check(after, self._spacings([(after["name"], after["at"])], entry_id), changed)
        return self._update("context.corrected", stored, changed)

    def retract(self, entry_id: str) -> EntryOut:
        stored = self._get(entry_id)
        if stored["retracted_at"] is not None:
            return describe(stored, self._known)
        return self._update("context.retracted", stored, {"retracted_at": self._tx.now})

    def _row(self, new: NewEntry, at: int) -> dict[str, Any]:
        return dict(new) | {
            "patient_id": self._patient_id,
            "at": at,
            "recorded_by": self._actor.name,
            "as_posted": _fingerprint(dict(new)),
        }

    def _spacings(self, times: Sequence[tuple[str, int]], ignored_id: str = "") -> dict[str, LevelSpacing]:
        levels = {name for name, _ in times}.intersection(vocabulary.names_of(self._known, "level"))
        return {
            level: LevelSpacing(
                self._tx, self._patient_id, level, [at for name, at in times if name == level], ignored_id
            )
            for level in levels
        }

    def _check(
        self, row: _Stored, spacings: Mapping[str, LevelSpacing], changed: _Stored | None = None
    ) -> None:
        name, changed = row["name"], changed or row
        if name not in self._known:
            raise InvalidInput(f"name: {name!r} is not in the vocabulary: a clinician can add it")
        if problem := shape_problem(self._known[name].kind, name, row["at"], row["ended_at"], row["value"]):
            raise InvalidInput(problem)
        if "at" in changed:
            check_not_ahead("at", row["at"], self._tx.now)
        alert_id = changed.get("alert_id")
        if alert_id is not None and not self._has_alert(alert_id):
            raise InvalidInput(f"alert_id: this patient has no alert {alert_id!r}")
        if name in spacings and (problem := spacings[name].take(row["at"])):
            raise InvalidInput(problem)

    def _find(self, ids: Sequence[str]) -> dict[str, _Stored]:
        if len(ids) == 1:
            found = self._tx.run(_BY_ID, {"patient": self._patient_id, "id": ids[0]})
            return {row.id: row._asdict() for row in found}
        rows = self._tx.execute(_BY_IDS, {"patient": self._patient_id, "ids": ids}).mappings()
        return {row["id"]: row for row in rows}

    def _get(self, entry_id: str) -> _Stored:
        if stored := self._find([entry_id]).get(entry_id):
            return stored
        raise NotFound(f"the patient has no entry of context {entry_id!r}")

    def _update(self, action: str, stored: _Stored, changed: dict[str, Any]) -> EntryOut:
        self._tx.execute(context_entries.update().filter_by(key=stored["key"]).values(changed))
        after = {**stored, **changed}
        if changed.keys() == {"ended_at"}:
            self._tell_sessions(
                [(one["name"], one["ended_at"]) for one in (stored, after) if one["ended_at"]]
            )
        elif changed.keys() - {"note", "alert_id"}:
            self._tell_sessions([(one["name"], one["at"]) for one in (stored, after)])
        self._audit(action, stored["id"], before=self._logged(stored), after=self._logged(after))
        return describe(after, self._known)

    def _tell_sessions(self, changes: Sequence[tuple[str, int]], only_added: bool = False) -> None:
        if times := [at for name, at in changes if self._known[name].kind in MODELLED]:
            context_changed(self._tx, self._patient_id, min(times), only_added)

    def _logged(self, stored: _Stored) -> dict[str, Any]:
        return describe(stored, self._known).model_dump(include={"id", *_CONTENT}, exclude_none=True)

    def _audit(self, action: str, subject: str | None, **detail: object) -> None:
        about = {"ward": self._ward, "patient_id": self._patient_id, "subject": subject}
        log.record(self._tx, self._actor, action, detail=detail, **about)


def _fingerprint(content: _Stored) -> str:
    return hashlib.sha256(repr([content[field] for field in _CONTENT]).encode()).hexdigest()[:24]


def _check_repeat(stored: _Stored, new: NewEntry) -> None:
    """A repeat is what was first posted, or what that has since been corrected to."""
    if _fingerprint(dict(new)) not in (stored["as_posted"], _fingerprint(stored)):
        raise Conflict(f"the entry {new.id!r} is stored with other content: correct it with PATCH")
