"""What came before the first onsets of bursts, beside how often it is there anyway."""

from typing import NamedTuple

import numpy as np
from scipy.special import bdtrc

from inference.onsets import MS_PER_MINUTE
from inference.rounds.stretches import Moments, Stretches

QUIET_MIN = 30  # an onset after this long without one is the first of a burst
LOOK_BACK_MIN = 10  # a cue comes before it if it is within this time
_QUIET, _LOOK_BACK = QUIET_MIN * MS_PER_MINUTE, LOOK_BACK_MIN * MS_PER_MINUTE
_FALSE_BLAME = 0.05  # over all the names together
_FEWEST_BURSTS = 3


class Openings(NamedTuple):
    """When a burst could have been seen to begin, and when one did."""

    possible: Stretches
    bursts: Moments


class Presence(NamedTuple):
    bursts: int
    share: float | None
    share_anyway: float | None
    stands_out: bool


def openings(onsets: Moments, observed: Stretches, within: Stretches) -> Openings:
    """Only after 10 observed minutes, since before then a cue could not have been recorded."""
    watched = Stretches.covering(observed.starts + _LOOK_BACK, observed.ends)
    possible = within & watched & ~Stretches.covering(onsets + 1, onsets + _QUIET)
    return Openings(possible, np.unique(onsets[possible.holds(onsets)]))


def after_cues(cues: Moments) -> Stretches:
    """A cue at the very moment of an onset did not come before it."""
    return Stretches.covering(cues + 1, cues + 1 + _LOOK_BACK)


def presence(chances: Openings, present: Stretches, among: int = 1) -> Presence:
    """`among` is how many names are being looked at, each of which could stand out by chance."""
    bursts, total = int(present.holds(chances.bursts).sum()), len(chances.bursts)
    if not chances.possible.length:
        return Presence(0, None, None, False)
    anyway = (chances.possible & present).length / chances.possible.length
    stands_out = bursts >= _FEWEST_BURSTS and bdtrc(bursts - 1, total, anyway) < _FALSE_BLAME / among
    return Presence(bursts, bursts / total if total else None, anyway, bool(stands_out))
