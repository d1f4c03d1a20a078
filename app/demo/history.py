"""The simulated ward's past weeks. They go straight into the database, so that the demo opens at once."""

import uuid
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from app.audit.log import Actor
from app.clock import DAY, HOUR, SECOND
from app.context import bulk, starter
from app.db import Transaction
from app.exports.simulated_ward import simulated_patient
from app.imports.past import PastSession, details_of
from app.patients import store as patients
from app.sessions.tables import episodes, sessions
from app.wards.store import DEFAULT_WARD
from inference.onsets import Episode
from inference.rounds.simulation import Temperament

_DAYS = 42
_LIVE_FOR = 2 * HOUR  # the last hours are left to the tablets
_PLANS = ("Dim the lights, and use few words.", "Offer the ear defenders.", "A walk in the garden.", None)
_PLAN_EFFECTS = (0.3, 1.0, 0.5)
_CHECKED_PATIENTS = 4


def fill_past(
    tx: Transaction, actor: Actor, patient_ids: Sequence[str], seed: int, days: int = _DAYS
) -> None:
    """Admits the patients, from the busiest to the calmest, and gives each a stay up to now."""
    rng, end = np.random.default_rng(seed), (tx.now - _LIVE_FOR) // HOUR * HOUR
    starter.take(tx, actor)
    for index, patient_id in enumerate(patient_ids):
        midnight = (end // DAY - days + index) * DAY
        patient = patients.register(tx, patient_id, DEFAULT_WARD)
        plan = _PLANS[index % len(_PLANS)]
        patients.save(tx, replace(patient, admitted_at=midnight, room=str(index + 1), plan=plan))
        temperament = Temperament(0.5 * 0.85**index, 0.65 - 0.02 * index)
        effect = _PLAN_EFFECTS[index % len(_PLAN_EFFECTS)]
        stay = simulated_patient(rng, patient_id, midnight, end, temperament, effect)
        busiest = max(stay.sessions[-30:], key=lambda past: len(past.episodes))
        _store(tx, [*stay.sessions, *[_seen_again(rng, busiest)] * (index < _CHECKED_PATIENTS)])
        bulk.add(tx, actor, [entry for entry in stay.context if (entry.ended_at or 0) < end], None)


def _seen_again(rng: Generator, first: PastSession) -> PastSession:
    """A second observer, who misses some episodes and taps the rest a moment later."""
    lags = rng.integers(0, 2 * SECOND, len(first.episodes)).tolist()
    seen = [
        Episode(min(episode.start_ms + lag, first.duration_ms), None, episode.behavior)
        for episode, lag in zip(first.episodes, lags, strict=True)
        if rng.random() < 0.9
    ]
    return replace(
        first, name=f"{first.name}-2", episodes=seen, is_second_rater=True, observer="second observer"
    )


def _store(tx: Transaction, pasts: Sequence[PastSession]) -> None:
    rows, starts = [], [past.started_at or 0 for past in pasts]
    for past, start in zip(pasts, starts, strict=True):
        last = max((start + episode.start_ms for episode in past.episodes), default=None)
        rows.append(
            {"id": str(uuid.uuid4()), "name": past.name, "patient_id": past.patient_id, "ward": DEFAULT_WARD}
            | {"started_at": start, "ended_at": start + past.duration_ms, "second": past.is_second_rater}
            | {"observer": past.observer, "last_episode_at": last, "stored_episodes": len(past.episodes)}
        )
    keys = tx.execute(
        sessions.insert().returning(sessions.c.key, sort_by_parameter_order=True), rows
    ).scalars()
    recorded = [
        {"session_key": key, "id": f"e{number}", "behavior": episode.behavior, "at": start + episode.start_ms}
        | {"ended_at": None if episode.end_ms is None else start + episode.end_ms}
        | details_of(episode)._asdict()
        for key, past, start in zip(keys, pasts, starts, strict=True)
        for number, episode in enumerate(past.episodes)
    ]
    if recorded:
        tx.execute(episodes.insert(), recorded)
