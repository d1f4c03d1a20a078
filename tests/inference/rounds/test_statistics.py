"""Each fast path beside a slow one that is plainly right."""

import itertools

import numpy as np
import pytest
from scipy import stats

from inference.onsets import MS_PER_MINUTE
from inference.rounds import antecedents, profile, responses
from inference.rounds.agreement import agreement, interval_counts
from inference.rounds.phases import DRIFT_SHARES, PERSISTENCES, Days, non_overlap, rate_ratio, variances
from inference.rounds.stretches import Stretches, moments


def minutes(*values):
    return moments(round(value * MS_PER_MINUTE) for value in values)


def between(*pairs):
    return Stretches.of(minutes(*pair).tolist() for pair in pairs)


def days(counts, first=0, hours=12):
    return Days(
        first + np.arange(len(counts), dtype=float), np.array(counts, float), np.full(len(counts), hours)
    )


@pytest.mark.parametrize("seed", range(20))
def test_stretches_behave_as_sets_of_moments(seed):
    rng = np.random.default_rng(seed)
    pairs = [
        [(start, start + rng.integers(-1, 9)) for start in rng.integers(0, 50, n)] for n in (seed % 7, 5)
    ]
    (a, b), (in_a, in_b) = map(Stretches.of, pairs), ({t for p in many for t in range(*p)} for many in pairs)
    times = np.arange(-2, 62)
    for stretches, expected in ((a, in_a), (a | b, in_a | in_b), (a & b, in_a & in_b), (b & ~a, in_b - in_a)):
        assert set(times[stretches.holds(times)]) == expected
        assert stretches.length == len(expected)
        within = [len(expected & set(range(t, t + 7))) for t in times]
        assert stretches.length_between(times, times + 7).tolist() == within
        left = [next(n for n in itertools.count() if t + n not in expected) for t in times]
        assert stretches.remaining(times).tolist() == left


def test_non_overlap_has_the_published_value():
    a, b = [20, 20, 26, 25, 22, 23], [28, 25, 24, 27, 30, 30, 29]
    assert non_overlap(a, b) == pytest.approx(38.5 / 42)
    assert non_overlap(b, a) == pytest.approx(3.5 / 42)


def test_the_filter_agrees_with_dense_matrices_and_the_interval_with_its_mixture():
    rng = np.random.default_rng(0)
    numbers = np.array([0, 1, 2, 5, 6, 7, 7, 8, 12, 13, 14.0])  # with gaps, and a day that both share
    hours, onsets = rng.uniform(4, 14, 11), rng.negative_binomial(1, 0.05, 11).astype(float)
    a, b = (Days(numbers[part], onsets[part], hours[part]) for part in (slice(6), slice(6, None)))
    member = np.repeat(np.eye(2), [6, 5], axis=0)
    expected = member @ [a.rate, b.rate] * hours
    y, contrast = onsets / expected, member @ [-1 / a.hours.sum(), 1 / b.hours.sum()] * hours
    values, weights = [], []
    for persistence, share in itertools.product(PERSISTENCES, DRIFT_SHARES):
        drift = persistence ** np.abs(numbers - numbers[:, None])
        covariance = (1 - share) * np.diag(expected.mean() / expected) + share * drift
        inverse = np.linalg.inv(covariance)
        information = member.T @ inverse @ member
        left = y - member @ np.linalg.solve(information, member.T @ inverse @ y)
        squares = left @ inverse @ left
        values.append(squares / 9 * contrast @ covariance @ contrast)
        weights.append((np.linalg.det(covariance) * np.linalg.det(information) * squares**9) ** -0.5)
    found = variances([a, b])
    assert found.values == pytest.approx(values)
    assert found.weights == pytest.approx(np.array(weights) / sum(weights))
    ratio = rate_ratio(a, b)
    assert ratio.ratio == pytest.approx(b.rate / a.rate) == pytest.approx(np.sqrt(ratio.low * ratio.high))
    half_width = np.log(ratio.high / ratio.ratio)
    assert found.weights @ stats.t.cdf(half_width / np.sqrt(values), 9) == pytest.approx(0.95)


def test_a_ratio_says_no_more_than_the_days_can():
    busy, calm = days([5, 9, 2, 7, 4, 8]), days([0] * 6, first=6)
    assert rate_ratio(calm, calm) == rate_ratio(busy, days([])) == (None, None, None)
    assert rate_ratio(busy, days([1, 1], first=6)) == (pytest.approx(6 / 35), None, None)
    ratio, low, high = rate_ratio(busy, calm)
    assert (ratio, low) == (0, 0)
    assert 3 / 35 < high < 1  # above the Poisson limit
    assert rate_ratio(calm, busy) == (None, pytest.approx(1 / high), None)
    steady = rate_ratio(days([4] * 5), days([4] * 5, first=5))
    assert steady.high > np.exp(1.645 * np.sqrt(2 / 20))


def test_a_burst_in_a_few_observed_minutes_counts_with_the_day_beside_it():
    before, counts = days([9, 6, 12, 7, 10, 8, 11]), [3, 5, 2, 4, 3, 2]
    with_sliver, joined = days([*counts, 6], first=7, hours=12.0), days(counts, first=7, hours=12.0)
    with_sliver.hours[-1] = 0.1
    joined.hours[-1] += 0.1
    joined.onsets[-1] += 6
    assert rate_ratio(before, with_sliver) == pytest.approx(rate_ratio(before, joined))
    assert rate_ratio(before, with_sliver).high < 1


def test_hourly_intervals_allow_for_bursts_and_only_a_real_peak_is_clear():
    rng = np.random.default_rng(1)
    hours = np.tile(np.where(np.arange(24) < 22, 1.0, 0), (40, 1))

    def bursts(per_hour):
        starts = rng.poisson(per_hour * hours)
        return starts + rng.negative_binomial(starts + 1e-9, 1 / 3).astype(float)  # 3 onsets in each

    flat = [bursts(0.3) for _ in range(40)]
    rates = [rate for onsets in flat for rate in profile.hourly_rates(onsets, hours)[:22]]
    assert 0.85 < np.mean([rate.low <= 0.9 <= rate.high for rate in rates]) < 0.99
    assert profile.hourly_rates(flat[0], hours)[23] == (None, None, None)
    assert sum(profile.peak(onsets, hours).clear for onsets in flat) <= 4
    peak = profile.peak(bursts(np.where(np.isin(np.arange(24), [16, 17, 18]), 1, 0.3)), hours)
    assert (peak.first_hour, peak.clear) == (16, True)
    assert profile.peak(0 * hours, hours) is None


def test_a_cue_is_set_beside_the_time_in_which_a_burst_could_have_begun():
    # The first onset is too early for a cue to have been seen, and the third continues a burst.
    chances = antecedents.openings(minutes(5, 100, 110, 200), between((0, 300)), between((0, 1000)))
    assert chances.bursts.tolist() == minutes(100, 200).tolist()
    assert chances.possible.length / MS_PER_MINUTE == pytest.approx(300 - 35 - 40 - 30)
    seen = antecedents.presence(chances, antecedents.after_cues(minutes(50, 96, 115, 200)))
    assert seen == (1, 0.5, pytest.approx(14 / 195, rel=1e-3), False)

    starts = np.arange(100, 1000, 100)
    regular = antecedents.openings(minutes(*starts), between((0, 1000)), between((0, 1000)))
    assert antecedents.presence(regular, antecedents.after_cues(minutes(*starts - 2))).stands_out
    assert not antecedents.presence(regular, between((0, 990))).stands_out


def test_the_time_after_a_response_is_observed_and_counted_once():
    found = responses.windows(minutes(10, 25, 40, 90, 120, 199.5), between((0, 100), (150, 200)))
    assert (np.array(found) / MS_PER_MINUTE).tolist() == [[10, 30], [40, 30], [90, 10]]


@pytest.mark.parametrize(
    ("after_help", "otherwise", "forecast", "verdict"),
    [(0, 4, 4, "fewer"), (4, 4, 4, "as_forecast"), (1, 1, 9, "unclear"), (9, 1, 1, "more")],
)
def test_a_response_is_credited_only_against_both_yardsticks(after_help, otherwise, forecast, verdict):
    starts = 1440 * np.arange(20) + 600
    later = [range(after_help if day % 2 else otherwise) for day in range(20)]
    onsets = minutes(
        *(
            at + lag
            for at, more in zip(starts, later, strict=True)
            for lag in (0, 1, 2, *(4 + n for n in more))
        )
    )
    done, observed = minutes(*starts[1::2] + 2.5), between((0, 1440 * 20))
    like, after = responses.LikeMoments(onsets, observed, done), responses.windows(done, observed)
    paths = np.random.default_rng(0).poisson(forecast, (10, 1000))
    outcome = responses.outcome(after, paths, like, [like.near(window) for window in after])
    assert (outcome.followed, outcome.verdict) == (10 * after_help, verdict)
    assert outcome.forecast.mean == pytest.approx(10 * forecast, rel=0.05)


def test_agreement_of_counts_in_ten_second_intervals():
    first = interval_counts(np.array([0, 9_999, 10_000, 35_000, 50_016, 60_000]), 0, 50_016)
    assert first.tolist() == [2, 1, 0, 1, 1]
    assert agreement(first, np.array([1, 1, 0, 0, 1])) == (5, 4, 3 / 5, 3.5 / 5, 3 / 4)
    assert agreement(np.zeros(3, int), np.zeros(3, int)) == (3, 0, 1, 1, None)
