"""The service under `contextual`: cues, states and levels, on time and late."""

import numpy as np
import pytest

from app.clock import MINUTE, rfc3339
from app.forecasts import forecaster
from tests.inference.cohorts import example
from tests.support.ward import ok


@pytest.fixture
def contextual(ward):
    for name, kind in {"pacing": "cue", "school": "state", "heart_rate": "level", "unused": "cue"}.items():
        ok(ward.api.put(f"/v1/vocabulary/{name}", json={"kind": kind}))
    ward.use_posterior(example("contextual", draws=30))
    return ward


def note(client, patient, id, name, **fields):
    ok(client.post(f"/v1/patients/{patient}/context", json={"id": id, "name": name} | fields), 201)
    return f"/v1/patients/{patient}/context/{id}"


def numbers(forecast):
    return [forecast["intensity_per_min"]["mean"], *(one["p_onset"]["mean"] for one in forecast["horizons"])]


def test_a_cue_raises_an_alert_before_any_onset_and_its_undo_ends_it(contextual):
    ward = contextual
    quiet = ward.forecast()["headline"]["p_onset"]["median"]
    rule = {"level": "elevated", "measure": "p_onset", "horizon_min": 5}
    ward.set_policy(rules=[rule | {"raise_at": quiet + 0.05, "clear_at": quiet + 0.02}])
    note(ward.api, "P01", "other", "unused")
    assert ward.alerts() == []

    cue = note(ward.api, "P01", "cue", "pacing")
    [alert] = ward.alerts()
    assert "driven by pacing" in alert["explanation"]
    ward.advance(minutes=2)
    assert ward.forecast()["drivers"][0] == "pacing, 2 minutes ago"
    ok(ward.api.delete(cue))
    assert ward.story()[-1] == ("alert.resolved", "retracted")


def test_late_and_corrected_context_gives_the_forecast_of_timely_context(contextual):
    ward, random = contextual, np.random.default_rng(0)
    other = ward.client(ward.admin_token, ward.add_replica().url)
    late, sessions = [], {"timely": [], "late": []}
    for shift in range(2):
        for patient, paths in sessions.items():
            ward.start(patient, minutes_ago=0)
            paths.append(ward.path(patient))
        for step in range(12):
            ward.advance(seconds=int(random.integers(6, 100)))
            name = str(random.choice(["onset", "pacing", "school", "heart_rate"]))
            at, id = ward.clock(), f"{shift}-{step}"
            fields = {"at": rfc3339(at)} | (
                {"value": float(random.integers(60, 140))} if name == "heart_rate" else {}
            )
            if name == "onset":
                for patient in sessions:
                    ward.record(patient)
                continue
            lasting = {} if name == "pacing" else {"ended_at": rfc3339(at + 2 * MINUTE)}
            note(random.choice([ward.api, other]), "timely", id, name, **fields, **lasting)
            late.append((id, name, fields, lasting))
            ok(other.get(f"{ward.path('timely')}/forecast"))
        if shift == 0:
            for patient in sessions:
                ward.end(patient)

    without = numbers(ward.forecast("late"))
    ok(ward.api.delete(note(ward.api, "late", "slip", "pacing")))
    for index in random.permutation(len(late)):
        id, name, fields, lasting = late[index]
        entry = note(random.choice([ward.api, other]), "late", id, name, **fields)
        if lasting:
            ok(ward.api.patch(entry, json=lasting))
    expected = numbers(ward.forecast("timely"))
    assert without != pytest.approx(expected, rel=1e-3)
    for restart in (False, True):
        if restart:
            ward.restart()
        for client in (ward.api, other):
            for paths in sessions.values():
                assert numbers(ok(client.get(f"{paths[1]}/forecast"))) == pytest.approx(expected, rel=1e-9)


def test_a_past_forecast_knows_nothing_of_what_was_recorded_for_later(contextual):
    ward = contextual
    ward.record(seconds_ago=300)
    state = note(ward.api, "P01", "state", "school", at=ward.time(-200))
    ward.advance(seconds=1)
    then, moment = ward.forecast(), ward.time()
    ward.advance(seconds=30)
    ok(ward.api.patch(state, json={"ended_at": ward.time()}))
    note(ward.api, "P01", "cue", "pacing")
    ward.advance(minutes=5)
    assert ward.forecast(at=moment) == then
    ward.record()
    assert ward.forecast(at=moment) == then
    points = ok(ward.api.get(f"{ward.path()}/timeline", params={"since": moment, "points": 2}))["points"]
    assert points[0]["p_onset"] == then["headline"]["p_onset"]
    assert points[-1]["p_onset"] == ward.forecast()["headline"]["p_onset"]


def test_timely_context_and_onsets_replay_nothing_even_when_they_cross(contextual, monkeypatch):
    ward = contextual
    ward.record(seconds_ago=60)
    replays, real = [], forecaster.setting_of
    monkeypatch.setattr(forecaster, "setting_of", lambda *arguments: replays.append(1) or real(*arguments))
    for step in range(5):
        ward.advance(seconds=40)
        note(ward.api, "P01", f"level{step}", "heart_rate", value=90 + step)
        ward.record(seconds_ago=2)
        note(ward.api, "P01", f"cue{step}", "pacing")
    assert replays == []
    cached = ward.forecast()
    ward.restart()
    assert (ward.forecast(), bool(replays)) == (cached, True)
