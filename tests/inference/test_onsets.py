from hypothesis import given, settings
from hypothesis import strategies as st

from inference.cohort import ObservedSession, fingerprint
from inference.onsets import BEHAVIORS, Episode, Onset, continue_merge, merge_episodes
from tests.inference.cohorts import session

episode_lists = st.lists(
    st.builds(
        lambda start, length, behavior: Episode(start, None if length is None else start + length, behavior),
        st.integers(0, 5000),
        st.none() | st.integers(0, 800),
        st.sampled_from(BEHAVIORS),
    ),
    max_size=15,
)
seeded = settings(derandomize=True, deadline=None, database=None, max_examples=60)


def test_an_onset_needs_more_than_250_ms_after_the_latest_end():
    episodes = [Episode(0, 1000, "ED"), Episode(100, 200, "SIB"), Episode(1250, None, "SIB")]
    assert merge_episodes(episodes) == [Onset(0, "ED")]
    assert merge_episodes([*episodes, Episode(1501, None, "ATO")]) == [Onset(0, "ED"), Onset(1501, "ATO")]


def test_equal_times_are_one_onset_named_by_the_most_dangerous():
    assert merge_episodes(Episode(7000, None, behavior) for behavior in BEHAVIORS) == [Onset(7000, "ATO")]


def test_onsets_at_the_start_and_the_end_are_kept():
    episodes = [Episode(0, None, "SIB"), Episode(120_000, None, "SIB")]
    assert ObservedSession.from_episodes("P", "S", 120_000, episodes).onsets.tolist() == [0.0, 2.0]


def test_onsets_stay_apart_at_the_end_of_a_week():
    week = 7 * 86_400_000
    episodes = [Episode(week - 251, None, "SIB"), Episode(week, None, "SIB")]
    first, second = ObservedSession.from_episodes("P", "S", week, episodes).onsets
    assert round((second - first) * 60_000, 3) == 251


@seeded
@given(episode_lists, st.randoms(use_true_random=False))
def test_order_and_repetition_do_not_change_the_onsets(episodes, random):
    shuffled = episodes + episodes[::2]
    random.shuffle(shuffled)
    assert merge_episodes(shuffled) == merge_episodes(episodes)


@seeded
@given(episode_lists, st.integers(0, 5000))
def test_merging_in_batches_gives_the_same_onsets(episodes, cut):
    early, latest_end = continue_merge([e for e in episodes if e.start_ms < cut], None)
    late, _ = continue_merge([e for e in episodes if e.start_ms >= cut], latest_end)
    assert early + late == merge_episodes(episodes)


def test_the_fingerprint_follows_content_and_not_order():
    first, second = session([1.0], 10.0, name="A"), session([2.0], 10.0, name="B")
    assert fingerprint([first, second]) == fingerprint([second, first])
    changed = [
        session([2.5], 10.0, name="B"),
        session([2.0], 11.0, name="B"),
        session([2.0], 10.0, ["ATO"], name="B"),
        session([2.0], 10.0, patient="Q", name="B"),
    ]
    assert len({fingerprint([first, other]) for other in (second, *changed)}) == 5
