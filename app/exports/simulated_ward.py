"""A simulated round-the-clock ward with context, in the form that the writers take."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from app.clock import DAY, HOUR, MINUTE, SECOND, to_datetime, to_ms
from app.context.bulk import Entry
from app.context.starter import STARTER
from app.imports.past import Details, PastSession, with_details
from inference.onsets import Episode
from inference.rounds.simulation import Stay, Temperament, simulate_stay

_FIRST_DAY = to_ms(datetime(2025, 1, 6, tzinfo=UTC))
_STAY_DAYS = (21, 57)
_SHIFTS = {7: "day shift", 15: "evening shift", 23: "night shift"}
_BEHAVIORS = [(term.name, term.counts_as) for term in STARTER if term.counts_as]
_SEVERITY_SHARES = (0.6, 0.3, 0.1)


@dataclass
class History:
    sessions: list[PastSession] = field(default_factory=list)
    context: list[Entry] = field(default_factory=list)


def simulated_ward(seed: int, beds: int, days: int) -> History:
    """Each bed is always taken. Halfway through a stay comes a plan, which halves every other one's rate."""
    rng, ward, number = np.random.default_rng(seed % 2**64), History(), 0
    for _ in range(beds):
        day = 0
        while day < days:
            length, number = min(int(rng.integers(*_STAY_DAYS)), days - day), number + 1
            start = _FIRST_DAY + day * DAY
            effect = 0.5 if number % 2 else 1.0
            stay = simulated_patient(
                rng, f"S{number:03}", start, start + length * DAY, Temperament.draw(rng), effect
            )
            ward.sessions += stay.sessions
            ward.context += stay.context
            day += length
    return ward


def simulated_patient(
    rng: Generator, patient_id: str, midnight: int, end: int, temperament: Temperament, plan_effect: float
) -> History:
    """Observed without a break from a midnight in UTC until `end`."""
    days = -((midnight - end) // DAY)
    stay = simulate_stay(rng, days, temperament, np.where(np.arange(days) < days // 2, 1, plan_effect))
    context = [entry for entry in _context(rng, patient_id, stay, midnight, days) if entry.at < end]
    return History(
        _sessions(rng, patient_id, stay, midnight, end), sorted(context, key=lambda entry: entry.at)
    )


def _sessions(rng: Generator, patient_id: str, stay: Stay, midnight: int, end: int) -> list[PastSession]:
    times = np.unique(midnight + np.round(stay.onsets * MINUTE / SECOND).astype(np.int64) * SECOND)
    # Each ends well before the next, so that they stay onsets of their own.
    lengths = np.minimum(rng.lognormal(np.log(4 * SECOND), 0.8, len(times)), np.diff(times, append=2**62) / 2)
    ends = times + (lengths // 100 * 100).astype(np.int64)
    kinds = rng.choice(len(_BEHAVIORS), len(times), p=rng.dirichlet(np.ones(len(_BEHAVIORS))))
    severities = 1 + rng.choice(len(_SEVERITY_SHARES), len(times), p=_SEVERITY_SHARES)
    changes = [day + hour * HOUR for day in range(midnight, end, DAY) for hour in _SHIFTS]
    sessions = []
    for start, until in pairwise([midnight, *(at for at in changes if at < end), end]):
        own, began = slice(*np.searchsorted(times, [start, until])), to_datetime(start)
        episodes = [
            with_details(
                Episode(at - start, min(ended, until) - start, _BEHAVIORS[kind][1]),
                Details(_BEHAVIORS[kind][0], severity),
            )
            for at, ended, kind, severity in np.column_stack(
                [times[own], ends[own], kinds[own], severities[own]]
            ).tolist()
        ]
        name, observer = f"{patient_id}-{began:%y%m%d-%H}", _SHIFTS.get(began.hour, _SHIFTS[23])
        sessions.append(PastSession(patient_id, name, start, until - start, episodes, observer=observer))
    return sessions


def _context(rng: Generator, patient_id: str, stay: Stay, midnight: int, days: int) -> list[Entry]:
    def moment(minutes: float) -> int:
        return midnight + round(minutes * MINUTE / SECOND) * SECOND

    entries = [Entry(patient_id, "phase", "baseline", midnight)]
    if days > 1:
        entries.append(Entry(patient_id, "phase", "behaviour-plan", midnight + days // 2 * DAY))
    for kind, instants in (("cue", stay.cues), ("response", stay.responses)):
        entries += [Entry(patient_id, kind, name, moment(at)) for name in instants for at in instants[name]]
    for name, stretches in stay.states.items():
        entries += [Entry(patient_id, "state", name, moment(start), moment(end)) for start, end in stretches]
    for day, hours in enumerate(np.round(2 * rng.normal(8, 1.2, days)).tolist()):
        morning = midnight + day * DAY + 7 * HOUR
        entries.append(Entry(patient_id, "level", "hours-slept", morning, morning + DAY, hours / 2))
    return entries
