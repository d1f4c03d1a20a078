"""Ended sessions in the form that fitting and evaluation take."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from inference.onsets import MERGE_GAP_MS, MS_PER_MINUTE, Behavior, Episode, Onset, merge_episodes


@dataclass(frozen=True, eq=False)
class ObservedSession:
    """`duration` and `onsets` are minutes. `session_id` is unique in a cohort.

    `started_at_ms` is None for an undated session. `absorbed` holds what would be its first onsets, had they
    not merged into an episode of the session that it continues.
    """

    patient_id: str
    session_id: str
    duration: float
    onsets: NDArray[np.float64]
    behaviors: tuple[Behavior, ...]
    started_at_ms: int | None = None
    absorbed: tuple[Onset, ...] = ()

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


# Oldest first, so that each patient's sessions are in the order they happened.
Cohort = Sequence[ObservedSession]


def fingerprint(cohort: Cohort) -> str:
    """A SHA-256 of everything that a fit sees, whatever the order of the sessions."""
    digest = hashlib.sha256()
    for session in sorted(cohort, key=lambda s: s.session_id):
        content = [session.patient_id, session.session_id, session.duration, session.onsets.tolist()]
        digest.update(json.dumps([*content, session.behaviors]).encode())
    return digest.hexdigest()
