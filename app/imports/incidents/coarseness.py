"""What a log's rounded times do to its onsets."""

import math
from collections.abc import Iterator, Sequence

from app.clock import MINUTE
from app.imports.past import PastSession
from inference.onsets import merge_episodes

_STEPS_MIN = (60, 30, 15, 10, 5)
_EXCESS_SHARE = 0.25
_BY_CHANCE = 0.001


def about_merging(days: Sequence[PastSession]) -> Iterator[str]:
    incidents = sum(len(day.episodes) for day in days)
    moments = sum(len({episode.start_ms for episode in day.episodes}) for day in days)
    onsets = sum(len(merge_episodes(day.episodes)) for day in days)
    causes = {
        "came in the same minute as another": incidents - moments,
        "began while an earlier one lasted": moments - onsets,
    }
    if onsets < incidents:
        counted = " and ".join(f"{count:,} {cause}" for cause, count in causes.items() if count)
        yield (
            f"Of {incidents:,} incidents, {counted}. Each is stored as an episode, and merging leaves "
            f"{onsets:,} as onsets, which are what models and rates count."
        )


def about_heaping(clock_ms: Sequence[int]) -> Iterator[str]:
    """`clock_ms` has each distinct incident's time of day."""
    count = len(clock_ms)
    shares = {step: sum(ms % (step * MINUTE) == 0 for ms in clock_ms) / max(count, 1) for step in _STEPS_MIN}
    heaped = {step: share - 1 / step for step, share in shares.items() if _is_heaped(share, 1 / step, count)}
    if heaped:
        step = max(heaped, key=heaped.__getitem__)
        yield (
            f"times are heaped: {shares[step]:.0%} are on a multiple of {step} minutes, so they were "
            "probably "
            f"rounded. Forecasts from them for horizons shorter than {2 * step} minutes mean little."
        )


def _is_heaped(share: float, chance: float, count: int) -> bool:
    """Chernoff's bound on the binomial tail."""
    if share - chance < _EXCESS_SHARE:
        return False
    rest = (1 - share) * math.log((1 - share) / (1 - chance)) if share < 1 else 0
    return math.exp(-count * (share * math.log(share / chance) + rest)) < _BY_CHANCE
