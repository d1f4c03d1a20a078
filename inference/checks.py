"""Checks of input that would otherwise give a number without meaning. Each message suggests the fix."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from inference.onsets import BEHAVIORS


def check_minutes(name: str, minutes: float) -> None:
    if not 0 <= minutes < math.inf:
        raise ValueError(f"{name} must be a finite number of minutes, 0 or more, not {minutes}")


def check_onsets(onsets: ArrayLike, end: float, end_name: str) -> None:
    times = np.asarray(onsets)
    if times.ndim != 1:
        raise ValueError("onsets must be one flat list of minutes: give each session its own")
    if not len(times):
        return
    if not np.isfinite(times).all():
        raise ValueError(f"onset {np.argmin(np.isfinite(times)) + 1} is not a finite number: leave it out")
    if (falls := times[1:] < times[:-1]).any():
        first = int(np.argmax(falls))
        raise ValueError(
            f"onsets must be in time order, but {times[first + 1]:g} follows {times[first]:g}: sort them"
        )
    if times[0] < 0:
        raise ValueError(f"an onset at {times[0]:g} is negative: count minutes from the session's start")
    if times[-1] > end:
        raise ValueError(
            f"an onset at {times[-1]:g} is later than `{end_name}`, {end:g}: "
            "both are minutes from the session's start"
        )


def check_behaviors(behaviors: Sequence[str], onsets: int) -> None:
    if len(behaviors) != onsets:
        raise ValueError(f"there are {len(behaviors)} behaviors for {onsets} onsets: give one for each")
    for behavior in behaviors:
        if behavior not in BEHAVIORS:
            raise ValueError(f"a behavior is one of {', '.join(BEHAVIORS)}, not {behavior!r:.40}")
