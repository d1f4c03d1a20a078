"""The excitation that a session takes over from those that it continues."""

from collections.abc import Iterator

import numpy as np

from inference.cohort import Cohort, ObservedSession
from inference.continuation import inherit
from inference.families.base import Floats
from inference.families.marked import one_hot


def onset_sizes(session: ObservedSession, by_behavior: bool) -> Floats:
    """What each onset adds to a kernel's terms, as [onset, term or 1, 1]."""
    return one_hot(session.behaviors)[..., None] if by_behavior else np.ones((len(session.onsets), 1, 1))


def carried_levels(
    cohort: Cohort, rates: Floats, by_behavior: bool = False
) -> Iterator[tuple[ObservedSession, Floats]]:
    """Each linked session with the sum of `size * exp(-rates * lag)` at its start, as [term, draw]."""

    def level(session: ObservedSession, earlier: Floats | None) -> Floats:
        before = session.continued
        if before is None or earlier is None:
            return np.zeros(rates.shape)
        elapsed = session.elapsed
        total = earlier * np.exp(rates * -elapsed)
        carried = before.onsets[: before.onsets_by(elapsed)]
        for at, size in zip(carried, onset_sizes(before, by_behavior), strict=False):
            total += size * np.exp(rates * (at - elapsed))
        return total

    return inherit(cohort, lambda session: session.continued, level)
