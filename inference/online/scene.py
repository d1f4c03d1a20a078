"""The hour, cues, states and levels of one session, as far as they have come."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from inference.context import Driver, Signal
from inference.families import contextual
from inference.families.base import Draws, Floats
from inference.families.contextual import CUE_LAGS, FARTHEST_LEVEL, STEP_MIN
from inference.onsets import MS_PER_MINUTE

CUE_RATES = 1 / CUE_LAGS


class Scene(NamedTuple):
    """As of minute `at`. `exposure` and `brought` are under the posterior mean."""

    clock: float  # the minute of the local day at the session's start, and NaN if it is undated
    at: float
    exposure: float  # the integral of the baseline's ratio
    brought: float  # the onsets that cues were expected to bring
    cues: Floats  # [cue, lag]: the sum of `exp(-minutes since the cue / lag)`
    last_cues: Floats  # the minute of each cue's latest instance
    values: Floats  # 1 for a state, and a level's standard score
    ends: Floats  # the minute at which each of those stops


class Scenery:
    """What a model makes of scenes. Its arrays have a column for each draw, then one for their mean."""

    def __init__(self, draws: Draws, labels: Mapping[str, tuple[str, ...]]) -> None:
        self.kinds = contextual.kinds_of(draws, labels)
        self._cues = [name for name, kind in self.kinds.items() if kind == "cue"]
        self._lasting = [name for name in self.kinds if name not in self._cues]
        self._scales = {
            name: (draws["level_mean"][:, column].mean(), draws["level_sd"][:, column].mean())
            for column, name in enumerate(labels["level"] if "level_ratio" in draws else ())
        }
        ratios = [draws[name].T for name in ("state_ratio", "level_ratio") if name in draws]
        self._log_ratios = _with_mean(np.log(np.vstack([np.ones((0, len(draws["mu"]))), *ratios])))
        self._cue_onsets = _with_mean(contextual.cue_onsets_by_lag(draws))
        self._mean_cue_onsets = self._cue_onsets[..., -1].copy()
        self._hours = np.exp(_with_mean(np.log(contextual.hour_curve(draws))))
        self._passed = STEP_MIN * np.cumsum(np.pad(self._hours, ((1, 0), (0, 0))), axis=0)
        cues, lasting = len(self._cues), len(self._lasting)
        self.empty = Scene(
            math.nan, 0.0, 0.0, 0.0, np.zeros((cues, len(CUE_LAGS))), np.zeros(cues), *np.zeros((2, lasting))
        )

    def until(self, scene: Scene, at: float) -> Scene:
        if at <= scene.at:
            return scene
        exposure, since = scene.exposure, scene.at
        for end in (*sorted(end for end in scene.ends.tolist() if scene.at < end < at), at):
            ratio = math.exp(self._in_force(scene, since) @ self._log_ratios[:, -1])
            exposure += ratio * float(self._hours_between(scene.clock, since, end, -1))
            since = end
        cues = scene.cues * np.exp(CUE_RATES * (scene.at - at))
        brought = scene.brought + float(np.vdot(scene.cues - cues, self._mean_cue_onsets))
        return scene._replace(at=at, exposure=exposure, brought=brought, cues=cues)

    def note(self, scene: Scene, signal: Signal) -> Scene:
        kind, at = self.kinds.get(signal.name), signal.at_ms / MS_PER_MINUTE
        if kind is None:
            return scene
        scene = self.until(scene, at)
        if kind == "cue":
            row = self._cues.index(signal.name)
            cues = _with_row(scene.cues, row, scene.cues[row] + np.exp(CUE_RATES * (at - scene.at)))
            return scene._replace(cues=cues, last_cues=_with_row(scene.last_cues, row, at))
        row = self._lasting.index(signal.name)
        value = 1.0 if kind == "state" else standard_score(signal.value, *self._scales[signal.name])
        end = math.inf if signal.until_ms is None else signal.until_ms / MS_PER_MINUTE
        return scene._replace(
            values=_with_row(scene.values, row, value), ends=_with_row(scene.ends, row, end)
        )

    def at_onset(self, scene: Scene) -> tuple[float, float]:
        """The baseline's ratio and the cues' intensity under the mean. What ends just now still counts."""
        ratio = math.exp((scene.values * (scene.ends >= scene.at)) @ self._log_ratios[:, -1])
        cued = float(np.vdot(scene.cues * CUE_RATES, self._mean_cue_onsets))
        return ratio * float(self.hour(scene)[-1]), cued

    def hour(self, scene: Scene) -> Floats:
        if math.isnan(scene.clock):
            return np.ones(self._hours.shape[1])
        ratios: Floats = self._hours[int((scene.clock + scene.at) // STEP_MIN) % len(self._hours)]
        return ratios

    def hours_ahead(self, scene: Scene, horizon: float) -> Floats | float:
        """For each draw, the integral of the hour's ratio."""
        return self._hours_between(scene.clock, scene.at, scene.at + horizon, slice(-1))

    def lasting_ratio(self, scene: Scene) -> Floats:
        """For each draw. A forecast takes what is in force to go on, since its end is not yet known."""
        ratios: Floats = np.exp(np.minimum(self._in_force(scene, scene.at) @ self._log_ratios[:, :-1], 50))
        return ratios

    def yet_to_bring(self, scene: Scene) -> Floats:
        """The onsets that the cues so far will still bring, as [lag, draw]."""
        onsets: Floats = np.einsum("ck,ckd->kd", scene.cues, self._cue_onsets[..., :-1])
        return onsets

    def drivers(self, scene: Scene, baseline: float, intensity: float) -> list[Driver]:
        """`baseline` is the part of `intensity` that the hour, states and levels multiply."""

        def share(ratio: float) -> float:
            return baseline * (1 - 1 / ratio) / intensity

        cued = ((scene.cues * self._mean_cue_onsets) @ CUE_RATES).tolist()
        found = [
            Driver("cue", added / intensity, name, minutes_ago=scene.at - last)
            for name, added, last in zip(self._cues, cued, scene.last_cues.tolist(), strict=True)
        ]
        values = self._in_force(scene, scene.at).tolist()
        for name, value, log_ratio in zip(self._lasting, values, self._log_ratios[:, -1], strict=True):
            high = value > 0 if name in self._scales else None
            found.append(Driver(self.kinds[name], share(math.exp(value * log_ratio)), name, high=high))
        if not math.isnan(scene.clock):
            hour = (scene.clock + scene.at) / 60 % 24
            found.append(Driver("hour", share(float(self.hour(scene)[-1])), hour=hour))
        return found

    def _in_force(self, scene: Scene, at: float) -> Floats:
        values: Floats = scene.values * (scene.ends > at)
        return values

    def _hours_between(self, clock: float, start: float, end: float, draws: int | slice) -> Floats | float:
        if math.isnan(clock):
            return end - start

        def passed(at: float) -> Floats:
            steps, within = divmod(clock + at, STEP_MIN)
            days, step = divmod(int(steps), len(self._hours))
            today = self._passed[step, draws] + within * self._hours[step, draws]
            total: Floats = days * self._passed[-1, draws] + today
            return total

        return np.maximum(passed(end) - passed(start), 0.0)


def standard_score(value: float | None, mean: float, sd: float) -> float:
    """An unknown level is taken to be the usual one."""
    return 0.0 if value is None else min(max((value - mean) / sd, -FARTHEST_LEVEL), FARTHEST_LEVEL)


def _with_mean(by_draw: Floats) -> Floats:
    return np.concatenate([by_draw, by_draw.mean(axis=-1, keepdims=True)], axis=-1)


def _with_row(array: Floats, row: int, value: Floats | float) -> Floats:
    changed = array.copy()
    changed[row] = value
    return changed
