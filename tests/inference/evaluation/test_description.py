import numpy as np
import pytest

from inference.evaluation.description import PatientTotals, patient_totals, ripley_k
from inference.evaluation.holdout import split_later, split_patients
from inference.evaluation.results import Unavailable
from tests.support.cohorts import observed


def test_ripley_k_is_the_papers_double_sum():
    onsets = np.sort(np.random.default_rng(1).uniform(0, 30, 40))
    lags = np.array([0.0, 0.5, 3.0, 12.0])
    expected = [
        sum(
            (1 if abs(a - b) <= min(a, 30 - a) else 2) * (abs(a - b) <= lag)
            for a in onsets
            for b in onsets
            if a != b
        )
        * 30
        / 40**2
        for lag in lags
    ]
    assert ripley_k(observed("a", "1", 30, onsets), lags) == pytest.approx(expected)


def test_ripley_k_is_twice_the_lag_without_clustering():
    onsets = np.sort(np.random.default_rng(2).uniform(0, 30, 3000))
    assert ripley_k(observed("a", "1", 30, onsets), np.array([1.0, 12.0])) == pytest.approx([2, 24], rel=0.03)


def test_totals_put_the_busiest_patient_first():
    cohort = [observed("a", "1", 10, []), observed("b", "2", 20, [1, 2]), observed("b", "3", 5, [1])]
    assert patient_totals(cohort) == [PatientTotals("b", 3, 2, 25), PatientTotals("a", 0, 1, 10)]


def test_each_patient_is_held_out_once_and_never_trained_on_then():
    cohort = [observed(f"p{n % 7}", str(n), 10, range(n % 7)) for n in range(21)]
    splits = split_patients(cohort, 3)
    assert sorted(s.session_id for split in splits for s in split.held_out) == sorted(map(str, range(21)))
    for split in splits:
        assert not {s.patient_id for s in split.training} & {s.patient_id for s in split.held_out}
        assert len(split.training) + len(split.held_out) == 21
    assert len(split_patients(cohort, 50)) == 7


def test_later_sessions_all_follow_the_training_ones():
    cohort = [observed("a", str(n), 10, []) for n in range(10)]
    split = split_later(cohort)
    assert (split.training, split.held_out) == (cohort[:7], cohort[7:])


def test_too_little_to_split_says_so():
    cohort = [observed("a", "1", 10, [])]
    assert split_later(cohort) == Unavailable("holding out later sessions needs at least 2 sessions")
    assert split_patients(cohort, 5) == Unavailable("holding out patients needs at least 2 patients")


def test_later_sessions_come_from_every_patient_who_has_several():
    cohort = [observed(patient, f"{patient}{n}", 10, []) for patient in "ab" for n in range(4)]
    assert [s.session_id for s in split_later(cohort).held_out] == ["a3", "b3"]


def test_patients_with_one_session_each_are_split_by_time():
    cohort = [observed(f"p{n}", str(n), 10, []) for n in range(8)]
    assert split_later(cohort).held_out == cohort[6:]
