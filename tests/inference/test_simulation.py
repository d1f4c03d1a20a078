from collections import Counter
from datetime import timedelta
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from inference.families import FAMILIES
from inference.onsets import merge_episodes
from inference.simulation import simulate_cohort
from tests.inference.cohorts import example

study_like = cache(simulate_cohort)


def test_the_cohort_has_the_studys_shape():
    cohort, onsets = study_like(1), Counter()
    for session in cohort:
        onsets[session.patient_id] += len(merge_episodes(session.episodes))
    assert (len(onsets), len({session.session_id for session in cohort})) == (70, 429)
    assert sum(session.duration_ms for session in cohort) / 3_600_000 == pytest.approx(497, abs=1)
    assert onsets.total() == pytest.approx(4871, rel=0.05)
    assert max(onsets.values()) / onsets.total() == pytest.approx(0.26, abs=0.03)
    assert 17 <= list(onsets.values()).count(0) <= 20


def test_episodes_have_the_studys_shares_and_lengths():
    episodes = [episode for session in study_like(1) for episode in session.episodes]
    assert len(episodes) == pytest.approx(6665, rel=0.08)
    for behavior, share, seconds in [("SIB", 0.60, 1.97), ("ED", 0.31, 10.09), ("ATO", 0.09, 2.31)]:
        lengths = [(e.end_ms - e.start_ms) / 1000 for e in episodes if e.behavior == behavior]
        assert len(lengths) / len(episodes) == pytest.approx(share, abs=0.07)
        assert np.median(lengths) == pytest.approx(seconds, rel=0.4)


@pytest.mark.parametrize("family", [None, *FAMILIES])
def test_sessions_are_valid_records(family):
    cohort = simulate_cohort(1, example(family)) if family else study_like(1)
    for session in cohort:
        assert all(0 <= e.start_ms <= e.end_ms <= session.duration_ms for e in session.episodes)
    for earlier, later in pairwise(cohort):
        if earlier.patient_id == later.patient_id:
            assert earlier.started_at + timedelta(milliseconds=earlier.duration_ms) < later.started_at


def test_onsets_come_from_the_model_and_the_seed():
    model = example("poisson", mu=0.05)
    cohort = simulate_cohort(5, model)
    assert sum(len(merge_episodes(s.episodes)) for s in cohort) == pytest.approx(0.05 * 497 * 60, rel=0.1)
    assert cohort == simulate_cohort(5, model) != simulate_cohort(6, model)
