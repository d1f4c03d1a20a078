"""A stay is forecast alike however it is cut into sessions, and its length costs a write nothing."""

import threading
from contextlib import contextmanager
from itertools import pairwise

import numpy as np
import pytest
from sqlalchemy import func, select

from app.clock import HOUR, MINUTE, rfc3339
from app.forecasts import memories
from app.forecasts.tables import checkpoints
from app.models import registry
from app.sessions.history import load_cohort
from inference.families import FAMILIES
from inference.likelihood import session_log_likelihoods
from inference.onsets import BEHAVIORS
from tests.inference.cohorts import example
from tests.support.waiting import wait_for
from tests.support.ward import TESTER, ok

POOLED_HAWKES = ["exp", "exp2", "powerlaw", "marked"]


def numbers(forecast):
    chances = [
        horizon["p_onset"][name] for horizon in forecast["horizons"] for name in ("median", "q05", "q95")
    ]
    return [forecast["intensity_per_min"]["mean"], *chances]


def open_session(client, patient, session_id, start, end=None):
    body = {"id": session_id, "patient_id": patient, "ward": "main", "started_at": rfc3339(start)}
    ok(client.post("/v1/sessions", json=body | ({"ended_at": rfc3339(end)} if end else {})), 201)


def post(client, session_id, number, at, length=0, behavior="SIB"):
    episode = {"id": f"e{number}", "behavior": behavior, "at": rfc3339(at), "ended_at": rfc3339(at + length)}
    return ok(client.post(f"/v1/sessions/{session_id}/onsets", json=episode), 201)


def forecast_of(client, session_id, **query):
    return ok(client.get(f"/v1/sessions/{session_id}/forecast", params=query))


def test_a_stay_cut_anywhere_is_forecast_and_scored_like_the_uncut_stay(ward):
    clients = [ward.api, ward.client(ward.admin_token, ward.add_replica().url)]
    for seed, family in enumerate(POOLED_HAWKES):
        random, posterior = np.random.default_rng(seed), example(family, draws=20)
        ward.use_posterior(posterior)
        end = ward.clock()
        start = end - 20 * MINUTE
        times = np.sort(random.integers(start, end - 40_000, 14)).tolist()
        episodes = [
            (n, at, int(random.choice([0, 40_000])), str(random.choice(BEHAVIORS)))
            for n, at in enumerate(times)
        ]
        # Anywhere includes the moment of an onset, the middle of an episode and the last seconds.
        awkward = [times[4], times[7] + 100, end - 1000]
        edges = sorted({start, end, *awkward, *random.integers(start, end, 4).tolist()})
        parts = {f"{family}-{number}": span for number, span in enumerate(pairwise(edges))}

        open_session(ward.api, f"whole {family}", family, start)
        for episode in episodes:
            post(ward.api, family, *episode)
        late = []
        for session_id, (first, last) in parts.items():
            open_session(random.choice(clients), f"cut {family}", session_id, first)
            for episode in (one for one in episodes if first <= one[1] < last):
                if random.random() < 0.4:
                    late.append((session_id, episode))
                else:
                    post(random.choice(clients), session_id, *episode)
            if last < end:
                ok(
                    random.choice(clients).post(
                        f"/v1/sessions/{session_id}/end", json={"ended_at": rfc3339(last)}
                    )
                )
        for index in random.permutation(len(late)):
            post(random.choice(clients), late[index][0], *late[index][1])

        whole = forecast_of(ward.api, family)
        for restart in (False, True):
            if restart:
                ward.restart()
            for client in clients:
                cut = forecast_of(client, session_id)
                assert numbers(cut) == pytest.approx(numbers(whole), rel=1e-9)
                assert cut["last_onset_at"] == whole["last_onset_at"]
                assert cut["onsets"] + cut["earlier_onsets"] == whole["onsets"]
        for part, (first, last) in parts.items():
            at = rfc3339((first + last) // 2)
            then = numbers(forecast_of(ward.api, family, at=at))
            assert numbers(forecast_of(ward.api, part, at=at)) == pytest.approx(then, rel=1e-9)

        for ending in (family, session_id):
            ok(ward.api.post(f"/v1/sessions/{ending}/end"))
        cohort = load_cohort(ward.db)
        uncut, summed = (
            session_log_likelihoods(posterior, [s for s in cohort if s.patient_id == f"{form} {family}"]).sum(
                axis=1
            )
            for form in ("whole", "cut")
        )
        assert summed == pytest.approx(uncut, rel=1e-9)


def test_every_pooled_hawkes_family_is_in_that_test():
    excited = {name for name, family in FAMILIES.items() if family.branching_factor}
    assert excited - {"personal", "contextual"} == set(POOLED_HAWKES)


def long_stay(ward, shifts=20):
    """Returns the open session's id. The others are `s0` and so on."""
    start = ward.clock() - shifts * HOUR
    for shift in range(shifts):
        open_session(ward.api, "P01", f"s{shift}", start + shift * HOUR, start + (shift + 1) * HOUR)
        post(ward.api, f"s{shift}", 0, start + shift * HOUR + 58 * MINUTE)
    return ward.start(minutes_ago=0)


@contextmanager
def replays(monkeypatch):
    """The earlier sessions that get replayed."""
    seen, real = [], memories.episodes_of
    with monkeypatch.context() as patch:
        patch.setattr(memories, "episodes_of", lambda tx, past: seen.append(past.id) or real(tx, past))
        yield seen


def store_personal(ward):
    with ward.db.write() as tx:
        return registry.store_model(
            tx, TESTER, registry.Candidate("personal", "loaded", example("personal", draws=20))
        )


def test_history_is_replayed_once_before_a_model_takes_over_and_not_again(ward, monkeypatch):
    long_stay(ward)
    with replays(monkeypatch) as seen:
        ok(ward.api.post(f"/v1/admin/models/{store_personal(ward)}/activate"))
        ward.settle()
    assert seen == [f"s{shift}" for shift in range(20)]

    ward.restart()
    with replays(monkeypatch) as seen:
        assert not ward.record(id="tap")["forecast"]["catching_up"]
        live = ok(ward.api.delete(f"{ward.path()}/onsets/tap"))["forecast"]
        assert seen == []
        ok(ward.api.get("/v1/sessions/s11/timeline", params={"points": 2}))
        assert 0 < len(seen) <= 8
        seen.clear()
        assert (ward.forecast(), seen) == (live, [])

    with ward.db.write() as tx:
        assert 0 < tx.scalar(select(func.count()).select_from(checkpoints)) < 10
        tx.execute(checkpoints.delete())
    ward.restart()
    assert ward.forecast() == live


def test_an_onset_is_stored_and_judged_while_a_long_history_is_still_being_read(ward, monkeypatch):
    long_stay(ward, shifts=5)
    release, real = threading.Event(), memories.episodes_of

    def slow_for_old_sessions(tx, past):
        if past.id == "s0":
            assert threading.current_thread().name == "catch-up"
            assert release.wait(60)
        return real(tx, past)

    monkeypatch.setattr(memories, "episodes_of", slow_for_old_sessions)
    model_id = store_personal(ward)
    with ward.db.write() as tx:
        registry.activate(tx, TESTER, model_id)
    try:
        hurried = ward.record()["forecast"]
        assert (hurried["catching_up"], hurried["onsets"], hurried["earlier_onsets"]) == (True, 1, 1)
        assert not ward.record("P02")["forecast"]["catching_up"]
        with monkeypatch.context() as patch:  # a heartbeat that waited would hold up those behind it
            patch.setattr("app.alerts.standing._caught_up", lambda *_: pytest.fail("it waited"))
            assert ok(ward.api.post(f"{ward.path()}/heartbeat"))["forecast"]["catching_up"]
    finally:
        release.set()
    wait_for(lambda: not ok(ward.api.post(f"{ward.path()}/heartbeat"))["forecast"]["catching_up"])
    assert ward.forecast()["earlier_onsets"] == 5
