"""The two spans over which a unit's forecasts matter, whether its onsets are seconds or days apart."""

import numpy as np

from inference.cohort import Cohort

_ROUND_MINUTES = np.array([0.25, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 240, 480, 720, 1440])
_GAPS_IN_A_BURST = 4
_EVENTFUL_SHARE = 0.2
_FEWEST_GAPS = 10


def time_scales(cohort: Cohort) -> tuple[float, ...]:
    """Round horizons, ascending: a few usual gaps between onsets, and a span that often holds an onset.

    Neither is over half of the usual session, so that its outcome can be observed.
    """
    usual = float(np.median([session.duration for session in cohort]))
    allowed = _ROUND_MINUTES[: max(1, int(np.searchsorted(_ROUND_MINUTES, usual / 2, side="right")))]
    scales = {next((h for h in allowed if _eventful_share(cohort, h) >= _EVENTFUL_SHARE), allowed[-1])}
    gaps = np.concatenate([np.diff(session.onsets) for session in cohort])
    gaps = gaps[gaps > 0]
    if len(gaps) >= _FEWEST_GAPS:
        scales.add(allowed[np.abs(np.log(allowed / (_GAPS_IN_A_BURST * np.median(gaps)))).argmin()])
    return tuple(sorted(map(float, scales)))


def _eventful_share(cohort: Cohort, horizon: float) -> float:
    """The share of observed time that has an onset within `horizon` after it."""
    ahead = sum(np.minimum(np.diff(session.onsets, prepend=0.0), horizon).sum() for session in cohort)
    return float(ahead / max(sum(session.duration for session in cohort), horizon))
