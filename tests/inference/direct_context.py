"""`contextual`, written as slowly and plainly as possible, and a stay to try it on.

`v` is one draw of the parameters, and has at most one name of each kind.
"""

import math
from dataclasses import replace
from datetime import UTC, datetime
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np
from scipy.integrate import quad

from inference.cohort import observed_cohort
from inference.context import Context, Signal
from tests.inference import direct
from tests.inference.cohorts import session

MINUTE = 60_000
KINDS = {"pacing": "cue", "school": "state", "heart_rate": "level"}
_LAGS = [3.0**power for power in range(-3, 6)]
_MONDAY = round(datetime(2025, 1, 6, tzinfo=UTC).timestamp() * 1000)


def signal(at, name, until=None, value=None):
    return Signal(round(at * MINUTE), name, None if until is None else round(until * MINUTE), value)


def dated(name, start, duration, onsets, signals=(), patient="A", timezone="Asia/Kolkata", kinds=KINDS):
    return replace(
        session(onsets, duration, None, patient, name),
        started_at_ms=_MONDAY + round(start * MINUTE),
        context=Context(timezone, tuple(sorted(signals, key=lambda s: s.at_ms)), kinds),
    )


# The first crosses local midnight, the second continues it, and the third comes nine days later.
STAY = observed_cohort(
    [
        dated(
            "evening",
            1091.5,
            40.0,
            [3.0, 3.4, 12.0, 25.0, 39.0],
            [
                *(signal(at, "pacing") for at in (-4, 10.5, 25)),
                signal(-30, "school", until=12),
                signal(2, "heart_rate", until=20, value=120.0),
                signal(8, "heart_rate", until=24, value=70.0),
            ],
        ),
        dated("night", 1134.0, 20.0, [], [signal(5, "school"), signal(6, "heart_rate", value=95.0)]),
        dated(
            "later",
            9 * 1440 + 600.0,
            11.0,
            [2.0, 9.0, 9.5],
            [signal(1, "school", until=30), signal(8, "pacing"), signal(9, "heart_rate", value=110.0)],
        ),
    ]
)
CARRIED = {"night": [at - 42.5 for at in STAY[0].onsets]}


def hour_ratio(v, past, at):
    if past.started_at_ms is None:
        return 1.0
    local = datetime.fromtimestamp(past.started_at_ms / 1000 + 60 * at, ZoneInfo(past.context.timezone))
    angle = 2 * math.pi * (60 * local.hour + local.minute // 5 * 5 + 2.5) / 1440
    waves = (
        v[f"hour_sin{k}"] * math.sin(k * angle) + v[f"hour_cos{k}"] * math.cos(k * angle) for k in (1, 2, 3)
    )
    return math.exp(sum(waves) - v["hour_centre"])


def lasting_ratio(v, past, at):
    """Just before `at`."""
    ratio = 1.0
    for name in ("school", "heart_rate"):
        earlier = [s for s in past.context.signals if s.name == name and s.at_ms < at * MINUTE]
        if not earlier or (earlier[-1].until_ms or math.inf) < at * MINUTE:
            continue
        if name == "school":
            ratio *= v["state_ratio"]
        else:
            ratio *= v["level_ratio"] ** ((earlier[-1].value - v["level_mean"]) / v["level_sd"])
    return ratio


def cued(v, past, at, known_by=math.inf):
    weights = [math.exp(-((math.log(v["cue_lag"] / lag, 3) / 0.45) ** 2) / 2) for lag in _LAGS]
    cues = [s.at_ms / MINUTE for s in past.context.signals if s.name == "pacing"]
    return sum(
        v["cue_onsets"] * weight / sum(weights) * math.exp((cue - at) / lag) / lag
        for cue in cues
        if cue < at and cue <= known_by
        for weight, lag in zip(weights, _LAGS, strict=True)
    )


def excitation(v, past, at):
    """At a branching factor of 1."""
    history = [(time, "SIB") for time in (*CARRIED.get(past.session_id, ()), *past.onsets) if time < at]
    return direct.intensity("exp2", direct.as_exp2(v, 0.0, 1.0), history, at)


def integral(function, past, start, end):
    clock = (past.started_at_ms or 0) / MINUTE
    jumps = [ms / MINUTE for s in past.context.signals for ms in (s.at_ms, s.until_ms or 0)]
    jumps += [*past.onsets, *np.arange(-(clock % 5), end, 5)]
    edges = sorted({start, end, *(at for at in jumps if start < at < end)})
    return sum(quad(function, *piece, epsabs=1e-12)[0] for piece in pairwise(edges))


def log_likelihood(v, past, baseline, branching):
    """`baseline` and `branching` may be arrays."""
    parts = (
        (baseline, lambda at: hour_ratio(v, past, at) * lasting_ratio(v, past, at)),
        (branching, lambda at: excitation(v, past, at)),
        (1.0, lambda at: cued(v, past, at)),
    )
    at_onsets = sum(np.log(sum(size * part(at) for size, part in parts)) for at in past.onsets)
    return at_onsets - sum(size * integral(part, past, 0.0, past.duration) for size, part in parts)


def hazard(v, past, baseline, branching, horizon):
    """At the session's end. States and levels are taken to go on."""
    now, end = past.duration, past.duration + horizon
    hours = integral(lambda at: hour_ratio(v, past, at), past, now, end)
    return (
        baseline * lasting_ratio(v, past, now + 1e-9) * hours
        + branching * integral(lambda at: excitation(v, past, at), past, now, end)
        + integral(lambda at: cued(v, past, at, known_by=now), past, now, end)
    )


def kept(v, earlier, later):
    """Of the patient's drift, from one session to the next."""
    if earlier.started_at_ms is None or later.started_at_ms is None:
        return 1.0
    days = (later.started_at_ms - earlier.started_at_ms) / MINUTE / 1440
    return math.exp(-v["daily_drift"] * days ** v["drift_power"])
