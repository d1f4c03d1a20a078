"""Ended sessions in the form that fitting and evaluation take."""

import hashlib
import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from inference.checks import check_behaviors, check_minutes, check_onsets
from inference.context import NO_CONTEXT, Context
from inference.continuation import Span, continues, inherit, predecessors
from inference.onsets import (
    MERGE_GAP_MS,
    MS_PER_MINUTE,
    Behavior,
    Episode,
    Onset,
    continue_merge,
    merge_episodes,
)


@dataclass(frozen=True, eq=False)
class ObservedSession:
    """`duration` and `onsets` are minutes. `session_id` is unique in a cohort.

    `started_at_ms` is None for an undated session. `absorbed` holds what would be its first onsets, had they
    not merged into an episode of the session that it continues. `observed_cohort` fills in `predecessor`,
    so that any part of a cohort still knows what came before it.
    """

    patient_id: str
    session_id: str
    duration: float
    onsets: NDArray[np.float64]
    behaviors: tuple[Behavior, ...]
    started_at_ms: int | None = None
    absorbed: tuple[Onset, ...] = ()
    predecessor: "ObservedSession | None" = field(default=None, repr=False)
    context: Context = field(default=NO_CONTEXT, repr=False)

    def __post_init__(self) -> None:
        check_minutes("duration", self.duration)
        check_onsets(self.onsets, self.duration, "duration")
        if len(self.behaviors):
            check_behaviors(self.behaviors, len(self.onsets))

    @classmethod
    def from_episodes(
        cls,
        patient_id: str,
        session_id: str,
        duration_ms: int,
        episodes: Iterable[Episode],
        *,
        started_at_ms: int | None = None,
        latest_end_ms: int | None = None,
    ) -> "ObservedSession":
        """`latest_end_ms` is the latest end of the episodes carried into it, counted from its own start."""
        alone = merge_episodes(episodes)
        absorbed = [o for o in alone if latest_end_ms is not None and o.at_ms - latest_end_ms <= MERGE_GAP_MS]
        onsets = alone[len(absorbed) :]
        return cls(
            patient_id=patient_id,
            session_id=session_id,
            duration=duration_ms / MS_PER_MINUTE,
            onsets=np.array([onset.minutes for onset in onsets], dtype=np.float64),
            behaviors=tuple(onset.behavior for onset in onsets),
            started_at_ms=started_at_ms,
            absorbed=tuple(absorbed),
        )

    @property
    def duration_ms(self) -> int:
        return round(self.duration * MS_PER_MINUTE)

    @property
    def continued(self) -> "ObservedSession | None":
        """The predecessor, if its onsets go on exciting in this session."""
        before = self.predecessor
        if before is None or before.started_at_ms is None:
            return None
        return before if continues(before.started_at_ms + before.duration_ms, self.started_at_ms) else None

    @property
    def elapsed(self) -> float:
        """Minutes from the predecessor's start to this session's. Without dates, one follows the other."""
        before = self.predecessor
        if before is None:
            return 0.0
        if before.started_at_ms is None or self.started_at_ms is None:
            return before.duration
        return (self.started_at_ms - before.started_at_ms) / MS_PER_MINUTE

    def onsets_by(self, at: float) -> int:
        """How many of its onsets came at or before this minute."""
        return int(np.searchsorted(self.onsets, at, side="right"))


# Oldest first, so that each patient's sessions are in the order they happened.
Cohort = Sequence[ObservedSession]


class Recorded(Protocol):
    """A session whose episodes are not yet merged into onsets."""

    @property
    def patient_id(self) -> str: ...
    @property
    def session_id(self) -> str: ...
    @property
    def started_at_ms(self) -> int | None: ...
    @property
    def duration_ms(self) -> int: ...
    @property
    def episodes(self) -> Sequence[Episode]: ...


class Recording(NamedTuple):
    patient_id: str
    session_id: str
    started_at_ms: int | None
    duration_ms: int
    episodes: Sequence[Episode]


def observed_cohort(sessions: Iterable[ObservedSession | Recorded]) -> list[ObservedSession]:
    """The same sessions in the same order, each linked to its predecessor unless it already is.

    Episodes are merged into onsets, also across the boundary between a session and the one it continues.
    """
    given = list(sessions)
    spans = [Span(s.patient_id, s.started_at_ms, s.duration_ms, _has_onsets(s)) for s in given]
    linked: dict[int, ObservedSession] = {}
    carried_ends: dict[int, int | None] = {}
    for index, before in predecessors(spans):
        session = given[index]
        if not isinstance(session, ObservedSession):
            if before is not None:
                carried_ends[index] = _carried_end(given[before], carried_ends.get(before), session)
            session = _merged(session, carried_ends.get(index))
        if before is not None and session.predecessor is None:
            session = replace(session, predecessor=linked[before])
        linked[index] = session
    return [linked[index] for index in range(len(given))]


def in_context(cohort: Cohort, context_of: Callable[[ObservedSession], Context]) -> list[ObservedSession]:
    """The same cohort, in which every session and every one before it has its context."""

    def placed(session: ObservedSession, predecessor: ObservedSession | None) -> ObservedSession:
        return replace(session, predecessor=predecessor, context=context_of(session))

    return [found for _, found in inherit(observed_cohort(cohort), lambda s: s.predecessor, placed)]


def apart(cohort: Cohort) -> list[ObservedSession]:
    """As the paper treats sessions: none has a date, so none continues another."""
    return [
        ObservedSession(
            s.patient_id,
            s.session_id,
            s.duration,
            np.append([onset.minutes for onset in s.absorbed], s.onsets),
            (*(onset.behavior for onset in s.absorbed), *s.behaviors),
        )
        for s in cohort
    ]


def fingerprint(cohort: Cohort) -> str:
    """A SHA-256 of everything that a fit sees, whatever the order of the sessions."""

    def content(session: ObservedSession, continued: bytes | None) -> bytes:
        own = [session.patient_id, session.session_id, session.duration, session.onsets.tolist()]
        carried = [] if continued is None else [session.elapsed, hashlib.sha256(continued).hexdigest()]
        timezone, signals, kinds = session.context
        named = [(*signal, kinds.get(signal.name)) for signal in signals]
        around = [session.started_at_ms, timezone, named] if signals or timezone != "UTC" else []
        return json.dumps([*own, session.behaviors, *carried, *around]).encode()

    contents = inherit(observed_cohort(cohort), lambda session: session.continued, content)
    digest = hashlib.sha256()
    for _, seen in sorted(contents, key=lambda pair: pair[0].session_id):
        digest.update(seen)
    return digest.hexdigest()


def _has_onsets(session: ObservedSession | Recorded) -> bool:
    return bool(len(session.onsets if isinstance(session, ObservedSession) else session.episodes))


def _merged(session: Recorded, carried_end: int | None) -> ObservedSession:
    # An episode shows that the patient was still observed, whenever the session is said to have ended.
    duration_ms = max([session.duration_ms, *(episode.start_ms for episode in session.episodes)])
    return ObservedSession.from_episodes(
        session.patient_id,
        session.session_id,
        duration_ms,
        session.episodes,
        started_at_ms=session.started_at_ms,
        latest_end_ms=carried_end,
    )


def _carried_end(before: ObservedSession | Recorded, its_own: int | None, session: Recorded) -> int | None:
    """The latest end of the episodes that `session` carries, counted from its start."""
    earlier, start = before.started_at_ms, session.started_at_ms
    if earlier is None or start is None or not continues(earlier + before.duration_ms, start):
        return None
    episodes = () if isinstance(before, ObservedSession) else before.episodes
    _, end = continue_merge((e for e in episodes if e.start_ms <= start - earlier), its_own)
    return None if end is None else end - (start - earlier)
