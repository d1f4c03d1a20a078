"""Sets of time, such as when a patient was observed."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

Moments = NDArray[np.int64]
_NEVER = 2**62


def moments(values: Iterable[int]) -> Moments:
    return np.sort(np.fromiter(values, np.int64))


def count_between(sorted_moments: Moments, starts: Moments, ends: Moments) -> Moments:
    """In each [start, end)."""
    return np.searchsorted(sorted_moments, ends) - np.searchsorted(sorted_moments, starts)


@dataclass(frozen=True)
class Stretches:
    """Each is [start, end). They are in order, and neither overlap nor touch."""

    starts: Moments
    ends: Moments

    @classmethod
    def covering(cls, starts: Moments, ends: Moments) -> Self:
        """The union of stretches that may overlap, in any order."""
        lasting = ends > starts
        order = np.argsort(starts[lasting])
        starts, reach = starts[lasting][order], np.maximum.accumulate(ends[lasting][order])
        gaps = starts[1:] > reach[:-1]
        return cls(np.append(starts[:1], starts[1:][gaps]), np.append(reach[:-1][gaps], reach[-1:]))

    @classmethod
    def of(cls, pairs: Iterable[tuple[int, int]]) -> Self:
        starts, ends = np.array(list(pairs), np.int64).reshape(-1, 2).T
        return cls.covering(starts, ends)

    @property
    def length(self) -> int:
        return int((self.ends - self.starts).sum())

    def __invert__(self) -> Self:
        return self.covering(np.append(-_NEVER, self.ends), np.append(self.starts, _NEVER))

    def __or__(self, other: Self) -> Self:
        return self.covering(np.append(self.starts, other.starts), np.append(self.ends, other.ends))

    def __and__(self, other: Self) -> Self:
        return ~(~self | ~other)

    def length_between(self, starts: Moments, ends: Moments) -> Moments:
        return self._length_before(ends) - self._length_before(starts)

    def remaining(self, at: Moments) -> Moments:
        """How long the stretch that holds each moment goes on for. 0 outside them all."""
        ends = np.append(-_NEVER, self.ends)[np.searchsorted(self.starts, at, side="right")]
        left: Moments = np.maximum(ends - at, 0)
        return left

    def holds(self, at: Moments) -> NDArray[np.bool_]:
        return self.remaining(at) > 0

    def _length_before(self, at: Moments) -> Moments:
        totals = np.append(0, np.cumsum(self.ends - self.starts))
        before: Moments = totals[np.searchsorted(self.starts, at, side="right")] - self.remaining(at)
        return before
