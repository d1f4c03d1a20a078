"""`personal` with a baseline that drifts, follows the hour of day and takes in context.

The intensity is `baseline * hour * states and levels + excitation + cues`. From one session to the next, a
patient's log baseline keeps `exp(-daily_drift * days ** drift_power)` of its distance from the usual, and its
stationary distribution is that of `personal`'s patients. A power of 1 is an Ornstein-Uhlenbeck process. A
smaller one lets a patient change within the hour and still resemble themselves a year later.
"""

from collections.abc import Mapping

import numpy as np

from inference.context import KINDS, Kind
from inference.families import personal
from inference.families.base import Draws, Family, Floats, InvalidPosterior, Parameter, Prior
from inference.families.exp2 import check_decay_order

MINUTES_PER_DAY = 1440
# The hour's curve is tabulated in steps, which makes its integral exact and cheap.
STEP_MIN = 5
_ANGLES = (np.arange(MINUTES_PER_DAY // STEP_MIN) + 0.5) * STEP_MIN * 2 * np.pi / MINUTES_PER_DAY
_HARMONICS = (1, 2, 3)
WAVES = {f"hour_{wave.__name__}{k}": wave(k * _ANGLES) for k in _HARMONICS for wave in (np.sin, np.cos)}

# A cue's kernel mixes the exponentials on this ladder whose mean lags are nearest to its own. With the rates
# fixed, a fit needs no recursion over cues, and one serving state holds for all draws.
CUE_LAGS = 3.0 ** np.arange(-3, 6)
CUE_BLUR = 0.45 * np.log(3)
# A level further from its mean than this many standard deviations is more likely a slip than a reading.
FARTHEST_LEVEL = 4.0
MOST_NAMES = 40

_EFFECT = {"cue": "cue_onsets", "state": "state_ratio", "level": "level_ratio"}


def hour_curve(draws: Draws) -> Floats:
    """The baseline's ratio in each step of the local day, as [step, draw]."""
    logs = sum(np.outer(wave, draws[name]) for name, wave in WAVES.items())
    curve: Floats = np.exp(logs - draws["hour_centre"])
    return curve


def cue_onsets_by_lag(draws: Draws) -> Floats:
    """The onsets that each cue brings at each lag of the ladder, as [cue, lag, draw]."""
    if "cue_onsets" not in draws:
        return np.zeros((0, len(CUE_LAGS), len(draws["mu"])))
    distances = (np.log(draws["cue_lag"].T[:, None] / CUE_LAGS[:, None]) / CUE_BLUR) ** 2 / 2
    weights = np.exp(distances.min(axis=1, keepdims=True) - distances)
    brought: Floats = draws["cue_onsets"].T[:, None] * weights / weights.sum(axis=1, keepdims=True)
    return brought


def kinds_of(draws: Draws, labels: Mapping[str, tuple[str, ...]]) -> dict[str, Kind]:
    """The names that a model uses: cues, then states, then levels."""
    return {name: kind for kind in KINDS if _EFFECT[kind] in draws for name in labels[kind]}


def effects(draws: Draws, labels: Mapping[str, tuple[str, ...]]) -> dict[str, dict[str, str | float]]:
    """By name: a cue's onsets, a state's ratio, or a level's ratio for each standard deviation."""
    found: dict[str, dict[str, str | float]] = {}
    for name, kind in kinds_of(draws, labels).items():
        column = draws[_EFFECT[kind]][:, labels[kind].index(name)]
        q05, median, q95 = np.quantile(column, [0.05, 0.5, 0.95]).tolist()
        found[name] = {"kind": kind, "median": median, "q05": q05, "q95": q95}
    return found


def _check(draws: Draws) -> None:
    check_decay_order(draws)
    for kind in KINDS:
        names = [name for name, parameter in _OF_CONTEXT.items() if parameter.axis == kind]
        if len({name in draws for name in names}) > 1:
            raise InvalidPosterior(f"{', '.join(names)} must be given together, or all left out")


def _coefficient(meaning: str) -> Parameter:
    return Parameter(meaning, low=-10.0, high=10.0)


_OF_CONTEXT = {
    "cue_onsets": Parameter("onsets that each cue directly brings", may_equal_low=True, high=1e4, axis="cue"),
    "cue_lag": Parameter("their mean lag in minutes", axis="cue"),
    "state_ratio": Parameter("the baseline's ratio in each state", high=1e4, axis="state"),
    "level_ratio": Parameter("the baseline's ratio for one standard deviation", high=1e2, axis="level"),
    "level_mean": Parameter("each level's mean in the fit", low=-1e100, high=1e100, axis="level"),
    "level_sd": Parameter("each level's standard deviation in the fit", high=1e100, axis="level"),
}

FAMILY = Family(
    name="contextual",
    title="Hierarchical Hawkes process with drift, hour of day and context",
    plain_title="Learns each patient, the day and the context",
    parameters={
        **{name: parameter for name, parameter in personal.FAMILY.parameters.items() if not parameter.axis},
        "daily_drift": Parameter("minus the log of the share of a patient's drift that lasts for a day"),
        "drift_power": Parameter("how that grows with the days between two sessions", high=1.0),
        **{name: _coefficient("of the log baseline over the local day") for name in WAVES},
        "hour_centre": _coefficient("makes the hour's ratio average 1 over the time observed in the fit"),
        **_OF_CONTEXT,
    },
    # The typical drift is over the median wait between sessions. The context's priors are in the fit.
    priors={
        **personal.FAMILY.priors,
        "log_typical_drift": Prior("normal", (-3.0, 1.5)),
        "logit_drift_power": Prior("normal", (0.5, 1.0)),
        **{name: Prior("normal", (0.0, 2.0 ** -int(name[-1]))) for name in WAVES},
    },
    kernel=personal.FAMILY.kernel,
    branching_factor=personal.FAMILY.branching_factor,
    check=_check,
    least_ess=400,
    learns_patients=True,
    uses_context=True,
)
