"""Sessions' log baselines under a drifting patient, in coordinates that the sampler finds easy.

The drift itself is integrated out by a Kalman filter, which leaves one unknown for each session. That one is
standardised by a normal approximation of its posterior, given the sessions before it and what the data say
of those after it. The change of variables is exact: a poor approximation costs speed, never accuracy.
"""

from collections import defaultdict
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from numpy.typing import NDArray

from inference.cohort import Cohort
from inference.families.base import Floats

_MS_PER_DAY = 86_400_000
_UNDATED_STAY_DAYS = 30.0


class Lanes(NamedTuple):
    """Patients' sessions end to end in a few lanes of equal length, as [place, lane], to be run together."""

    sessions: NDArray[np.intp]
    used: Floats  # 0 where a lane has run out
    follows: Floats  # 0 for a patient's first session
    days: Floats  # since the start of the patient's last dated session
    places: NDArray[np.intp]  # of each session, in the flattened lanes
    typical_stay: float  # days


def lanes_of(cohort: Cohort) -> Lanes:
    by_patient = defaultdict(list)
    for number, session in enumerate(cohort):
        by_patient[session.patient_id].append(number)
    length = max(map(len, by_patient.values()))
    lanes: list[list[tuple[int, int, int, float]]] = []
    stays = []
    for own in sorted(by_patient.values(), key=len, reverse=True):
        starts = {n: start / _MS_PER_DAY for n in own if (start := cohort[n].started_at_ms) is not None}
        by_start, latest, rows = iter(sorted(starts, key=starts.__getitem__)), None, []
        for place, number in enumerate(next(by_start) if n in starts else n for n in own):
            start = starts.get(number, latest)
            rows.append(
                (number, 1, int(place > 0), 0.0 if latest is None or start is None else start - latest)
            )
            latest = start
        if span := sum(row[-1] for row in rows):
            stays.append(span)
        lane = next((lane for lane in lanes if len(lane) + len(rows) <= length), None)
        if lane is None:
            lanes.append(rows)
        else:
            lane.extend(rows)
    table = np.array([lane + [(0, 0, 0, 0.0)] * (length - len(lane)) for lane in lanes], np.float64)
    numbers, used, follows, days = np.ascontiguousarray(table.T)
    sessions, places = numbers.astype(np.intp), np.empty(len(cohort), np.intp)
    places[sessions[used > 0]] = np.flatnonzero(used)
    return Lanes(sessions, used, follows, days, places, float(np.median(stays or [_UNDATED_STAY_DAYS])))


def departures(
    lanes: Lanes,
    scores: jax.Array,
    evidence: tuple[jax.Array, jax.Array],
    spread: jax.Array,
    drift_days: jax.Array,
    sd_session: jax.Array,
) -> tuple[jax.Array, jax.Array]:
    """How far each session's log baseline lies from its patient's mean, and the log density of the scores.

    `evidence` is each session's precision and pull on that distance. `spread` is the drift's stationary sd.
    """
    precision, pull = (part[lanes.sessions] * lanes.used for part in evidence)
    kept = jnp.exp(-lanes.days / drift_days) * lanes.follows
    renewed, noise = spread**2 * (1 - kept**2), sd_session**2
    dilution = 1 + noise * precision

    def backwards(later: jax.Array, row: tuple[Any, ...]) -> tuple[jax.Array, jax.Array]:
        own_precision, own_pull, kept, renewed = row
        total = later[0] + own_precision
        passed = kept / (1 + renewed * total)
        return jnp.stack([passed * kept * total, passed * (later[1] + own_pull)]), later

    nothing = jnp.zeros((2, kept.shape[1]))
    _, later = jax.lax.scan(
        backwards, nothing, (precision / dilution, pull / dilution, kept, renewed), reverse=True
    )

    def variances(before: jax.Array, row: tuple[Any, ...]) -> tuple[jax.Array, jax.Array]:
        variance = row[0] ** 2 * before + row[1]
        return variance * noise / (variance + noise), variance

    _, variance = jax.lax.scan(variances, nothing[0], (kept, renewed))

    # A session's departure is `slope * expected + offset`, where the filter expects it from those before.
    narrowing = 1 + variance * later[:, 0]
    guess_variance = variance / narrowing + noise
    sharpening = 1 + guess_variance * precision
    sd = jnp.sqrt(guess_variance / sharpening)
    slope = 1 / (narrowing * sharpening)
    offset = (variance * later[:, 1] / narrowing + guess_variance * pull) / sharpening
    offset += sd * scores[lanes.sessions]
    gain = variance / (variance + noise)

    def forwards(before: jax.Array, row: tuple[Any, ...]) -> tuple[jax.Array, jax.Array]:
        return row[0] * before + row[1], before

    _, before = jax.lax.scan(forwards, nothing[0], (kept * (1 - gain + gain * slope), gain * offset))
    expected = kept * before
    found = slope * expected + offset
    log_density = jnp.log(sd**2 / (variance + noise)) - (found - expected) ** 2 / (variance + noise)
    return found.reshape(-1)[lanes.places], (log_density * lanes.used).sum() / 2
