"""Whether the ward round's comparisons can be believed, on simulated stays whose truth is known.

Usage: python -m benchmarks.round_study [--runs N] [--seed N]
"""

import argparse
from collections import Counter

import numpy as np
from numpy.random import Generator

from benchmarks.results import show
from inference.online.build import build_engine
from inference.online.engine import Engine
from inference.onsets import MS_PER_MINUTE
from inference.posterior import parse_posterior, published_posterior
from inference.rounds import responses
from inference.rounds.phases import Days, Ratio, rate_ratio
from inference.rounds.simulation import (
    FAST_LAG_MIN,
    FAST_SHARE,
    MINUTES_PER_DAY,
    SLOW_LAG_MIN,
    Temperament,
    simulate_stay,
)
from inference.rounds.stretches import Stretches, moments

_Z = 1.6449


def compare_phases(rng: Generator, days: int, true_ratio: float) -> tuple[Ratio, Ratio]:
    """Our interval, and a Poisson one, for `days` on each side."""
    stay = simulate_stay(rng, 2 * days, Temperament.draw(rng), np.repeat([1, true_ratio], days))
    counts = np.bincount((stay.onsets // MINUTES_PER_DAY).astype(int), minlength=2 * days).astype(float)
    numbers, hours = np.arange(2.0 * days), np.full(days, 24.0)
    ours = rate_ratio(Days(numbers[:days], counts[:days], hours), Days(numbers[days:], counts[days:], hours))
    a, b = counts[:days].sum() + 0.5, counts[days:].sum() + 0.5
    factor = np.exp(_Z * np.sqrt(1 / a + 1 / b))
    return ours, Ratio(b / a, b / a / factor, b / a * factor)


def covers(interval: Ratio, truth: float) -> bool:
    """No interval at all counts as a miss."""
    return interval.low is not None and interval.low <= truth <= (interval.high or np.inf)


def judge_response(
    rng: Generator, engine: Engine | None, works: bool = False, days: int = 28
) -> tuple[str, bool]:
    """The verdict on a stay's responses, and whether the forecast alone would have credited them.

    Without an engine the patient's true bursts are known. One that works prevents 60% of the next half hour.
    """
    temperament = Temperament.draw(rng)
    stay = simulate_stay(rng, days, temperament)
    onsets = moments(round(at * MS_PER_MINUTE) for at in stay.onsets)
    done = moments(round(at * MS_PER_MINUTE) for times in stay.responses.values() for at in times)
    observed = Stretches.of([(0, days * MINUTES_PER_DAY * MS_PER_MINUTE)])
    if works:
        helped = Stretches.covering(done + 1, done + responses.WINDOW_MIN * MS_PER_MINUTE)
        onsets = onsets[~helped.holds(onsets) | (rng.random(len(onsets)) < 0.4)]
    engine = engine or _true_engine(temperament)
    windows = responses.windows(done, observed)
    state, seen, forecasts = engine.start(engine.first_memory(""), ""), 0, []
    for number, (at, length) in enumerate(windows):
        while seen < len(onsets) and onsets[seen] <= at:
            state, seen = engine.observe(state, onsets[seen] / MS_PER_MINUTE, "SIB"), seen + 1
        forecasts.append(
            engine.count_paths(state, at / MS_PER_MINUTE, [length / MS_PER_MINUTE], number)[:, 0]
        )
    like = responses.LikeMoments(onsets, observed, done)
    outcome = responses.outcome(windows, forecasts, like, [like.near(window) for window in windows])
    below = outcome.verdict != "too_few" and outcome.followed < outcome.forecast.low
    return outcome.verdict, below


def _true_engine(temperament: Temperament) -> Engine:
    fast, slow = temperament.branching * FAST_SHARE, temperament.branching * (1 - FAST_SHARE)
    draw = {"mu": (temperament.baseline_per_hour + 0.07) / 60, "alpha0": fast, "alpha1": slow}
    draw |= {"beta0": 1 / FAST_LAG_MIN, "beta1": 1 / SLOW_LAG_MIN}
    return build_engine(parse_posterior({"family": "exp2", "draws": {k: [v] for k, v in draw.items()}}))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    runs, rng = options.runs, np.random.default_rng(options.seed)

    for days in (28, 7, 14, 56):
        pairs = [compare_phases(rng, days, 1) for _ in range(runs)]
        ours, poisson = (sum(covers(one, 1) for one in intervals) for intervals in zip(*pairs, strict=True))
        measure = f"no change, {days} days a side: the interval covers 1"
        show(
            measure,
            f"{ours} of {runs}",
            f"Poisson {poisson}",
            f"{ours / runs:.0%}",
            "80%",
            ours >= 0.8 * runs,
        )
    halved = [compare_phases(rng, 28, 0.5)[0] for _ in range(runs)]
    found = sum(one.high is not None and one.high < 1 for one in halved)
    covered = sum(covers(one, 0.5) for one in halved)
    print(f"a halved rate, 28 days a side: found in {found} of {runs}, and 0.5 is covered in {covered}")

    for model, engine in (("true bursts", None), ("published model", build_engine(published_posterior()))):
        for works in (False, True):
            verdicts, by_forecast = zip(
                *(judge_response(rng, engine, works) for _ in range(runs)), strict=True
            )
            tally = Counter(verdicts)
            judged = runs - tally["too_few"]
            if works:
                print(f"a response that works, {model}: credited in {tally['fewer']} of {judged}")
            else:
                measure, share = f"a response without effect, {model}: credited", tally["fewer"] / judged
                beside = f"by the forecast alone {sum(by_forecast)}, blamed {tally['more']}"
                show(measure, f"{tally['fewer']} of {judged}", beside, f"{share:.0%}", "5%", share <= 0.05)


if __name__ == "__main__":
    main()
