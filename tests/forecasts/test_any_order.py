"""A forecast depends only on the stored episodes and the model, and an episode in order needs no replay."""

import random

import pytest

from app.forecasts import forecaster
from inference.families import FAMILIES
from tests.inference.cohorts import example
from tests.support.ward import ok


def numbers(forecast):
    return {name: value for name, value in forecast.items() if name != "session_id"}


def random_episodes(ward, rng):
    """Close together on a coarse grid, so that ties, overlaps and merges are common."""
    episodes = []
    for _ in range(20):
        ago = 20 + rng.randrange(160) / 4
        end = ward.time(-ago + rng.choice([0, 0.25, 3])) if rng.random() < 0.6 else None
        episodes.append(ward.episode(ago, ended_at=end, behavior=rng.choice(["SIB", "ED", "ATO", "OTHER"])))
    return episodes


def deliver_untidily(ward, clients, path, episodes, rng):
    def post(body, to=""):
        ok(rng.choice(clients).post(f"{path}/onsets{to}", json=body))

    def patch(episode, *fields):
        ok(rng.choice(clients).patch(f"{path}/onsets/{episode['id']}", json={f: episode[f] for f in fields}))

    for episode in episodes:
        match rng.randrange(5):
            case 0:
                post({"onsets": [episode, episode]}, "/batch")
            case 1:
                post(episode | {"at": ward.time(-rng.randrange(900)), "ended_at": None, "behavior": "ED"})
                patch(episode, "at", "ended_at", "behavior")
            case 2 if episode["ended_at"]:
                post(episode | {"ended_at": None, "ongoing": True})
                patch(episode, "ended_at")
            case 3:
                post(slip := ward.episode(rng.randrange(900)))
                post(episode)
                ok(rng.choice(clients).delete(f"{path}/onsets/{slip['id']}"))
                post(slip)
            case _:
                post(episode)
                post(episode)


@pytest.mark.parametrize("family", FAMILIES)
def test_any_order_repetition_batching_replica_or_restart_gives_the_same_forecast(ward, family):
    rng = random.Random(family)
    ward.use_posterior(example(family, draws=20))
    clients = [ward.api, ward.client(ward.admin_token, ward.add_replica().url)]
    episodes = random_episodes(ward, rng)
    batch = ok(ward.api.post(f"{ward.path('batch')}/onsets/batch", json={"onsets": episodes}))
    assert 5 < batch["forecast"]["onsets"] < 20

    orders = {
        "sorted": sorted(episodes, key=lambda e: e["at"]),
        "shuffled": rng.sample(episodes, len(episodes)),
    }
    for patient, order in orders.items():
        deliver_untidily(ward, clients, ward.path(patient), order, rng)
        for client in clients:
            assert numbers(ok(client.get(f"{ward.path(patient)}/forecast"))) == numbers(batch["forecast"])
    ward.restart()
    assert numbers(ward.forecast("shuffled")) == numbers(batch["forecast"])


def test_an_episode_in_order_reads_no_history_even_across_replicas(ward, monkeypatch):
    clients = [ward.api, ward.client(ward.admin_token, ward.add_replica().url)]
    ok(
        ward.api.post(
            f"{ward.path()}/onsets/batch", json={"onsets": [ward.episode(900 - i) for i in range(50)]}
        )
    )
    ok(clients[1].get(f"{ward.path()}/forecast"))
    rows_read, real = [], forecaster.episodes_of

    def counting(*arguments):
        rows_read.append(len(found := real(*arguments)))
        return found

    monkeypatch.setattr(forecaster, "episodes_of", counting)
    for step in range(6):
        client, held = clients[step % 2], ward.episode(600 - 10 * step, ongoing=True)
        ok(client.post(f"{ward.path()}/onsets", json=held))
        ok(client.patch(f"{ward.path()}/onsets/{held['id']}", json={"ended_at": ward.time(10 * step - 598)}))
    assert max(rows_read) == 2

    ward.record(seconds_ago=700)
    assert max(rows_read) == 57
