"""Sessions, fits and forecasts for researchers, without a service. Times are minutes."""

import json
import uuid
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from numbers import Real

import numpy as np

from inference.checks import check_behaviors, check_minutes, check_onsets
from inference.cohort import ObservedSession, Recorded, apart, observed_cohort
from inference.evaluation.replay import opening_states, states_at
from inference.families import DEFAULT_FAMILY, FAMILIES
from inference.families.base import Draws, Floats
from inference.likelihood import session_log_likelihoods
from inference.online.build import build_engine
from inference.online.engine import STANDARD_HORIZONS, Engine, Forecast
from inference.onsets import TIE_ORDER, Behavior
from inference.posterior import Posterior, published_posterior, summarize, validate
from inference.simulation import SimulatedSession, simulate_cohort

_ANYONE = "unnamed"
_LONGEST_HORIZON = 1440

Sessions = Iterable[ObservedSession | Recorded]


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """Posterior draws. `parameters` summarises each, and `problems` says why a fit cannot be trusted."""

    posterior: Posterior
    parameters: Mapping[str, Mapping[str, float]]
    problems: tuple[str, ...] = ()

    @property
    def family(self) -> str:
        return self.posterior.family

    @property
    def draws(self) -> Draws:
        return self.posterior.draws

    @property
    def converged(self) -> bool:
        return not self.problems

    def to_json(self) -> str:
        """What `wardcast model load` reads."""
        draws = {name: values.tolist() for name, values in self.draws.items()}
        labels = {axis: list(dict.fromkeys(ids)) for axis, ids in self.posterior.labels.items()}
        return json.dumps({"family": self.family, "draws": draws, "labels": labels})

    def __repr__(self) -> str:
        medians = ", ".join(f"{name}={row['median']:.3g}" for name, row in self.parameters.items())
        return f"<Model {self.family}: {medians}{'' if self.converged else ' (not converged)'}>"

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_engine"}

    @cached_property
    def _engine(self) -> Engine:
        return build_engine(self.posterior)


def session(
    onsets: Iterable[float],
    duration: float,
    patient: str = _ANYONE,
    *,
    behaviors: Iterable[Behavior] | None = None,
    started_at: datetime | None = None,
) -> ObservedSession:
    """One stretch of observation. `onsets` are minutes from its start, and equal times are one onset."""
    return _session(onsets, duration, "duration", patient, behaviors, started_at)


def fit(
    sessions: Sessions, family: str = DEFAULT_FAMILY, *, seed: int = 0, paper_settings: bool = False
) -> Model:
    """Fit a family to sessions, each patient's oldest first. Warns if the fit has not converged."""
    if family not in FAMILIES:
        raise ValueError(f"family must be one of {', '.join(FAMILIES)}, not {family!r:.40}")
    cohort = _cohort(sessions, "sessions")
    from inference.fitting import fit as fitting  # loads JAX

    if paper_settings:
        result = fitting.fit(apart(cohort), family, seed=seed, settings=fitting.PAPER_SETTINGS)
    else:
        result = fitting.fit(cohort, family, seed=seed)
    if result.problems:
        warnings.warn(f"the fit did not converge: {'; '.join(result.problems)}", RuntimeWarning, stacklevel=2)
    return Model(result.posterior, result.parameters, result.problems)


def published() -> Model:
    """The paper's `exp` model, which a new service starts with."""
    return _model(published_posterior())


def forecast(
    model: Model | Posterior,
    onsets: Iterable[float],
    at: float,
    horizons: Iterable[float] = STANDARD_HORIZONS,
    *,
    behaviors: Iterable[Behavior] | None = None,
    patient: str | None = None,
    started_at: datetime | None = None,
    earlier: Sessions = (),
) -> Forecast:
    """The forecast at minute `at` of a session with these onsets so far, after the `earlier` sessions."""
    engine, past = _model(model)._engine, _cohort(earlier, "earlier")
    minutes = _numbers("horizons", horizons).tolist()
    if not minutes or not all(0 < horizon <= _LONGEST_HORIZON for horizon in minutes):
        raise ValueError(
            f"horizons must list minutes above 0 and at most {_LONGEST_HORIZON:,}, not {minutes}"
        )
    now = _session(onsets, at, "at", _whose(patient, past), behaviors, started_at)
    if engine.tells_behaviors_apart and behaviors is None and len(now.onsets):
        raise ValueError("this model tells behaviors apart: give `behaviors`, one for each onset")
    ((_, opening),) = opening_states(engine, [*past, now], {now.session_id})
    (state,) = states_at(engine, opening, now, [now.duration])
    return engine.forecast(state, now.duration, minutes)


def log_likelihood(model: Model | Posterior, sessions: Sessions) -> Floats:
    """The log-likelihood of each session's onset times, as [draw, session]."""
    return session_log_likelihoods(_model(model).posterior, _cohort(sessions, "sessions"))


def simulate(model: Model | Posterior | None = None, *, seed: int = 0) -> list[ObservedSession]:
    """A simulated cohort of the study's shape, from one of the model's draws or else like the study's."""
    return observed_cohort(simulate_cohort(seed, None if model is None else _model(model).posterior))


def _model(model: Model | Posterior) -> Model:
    if isinstance(model, Model):
        return model
    if not isinstance(model, Posterior):
        raise TypeError(f"a model comes from inference.fit or inference.published, and is not {model!r:.40}")
    validate(model)
    return Model(model, summarize(model))


def _session(
    onsets: Iterable[float],
    end: float,
    end_name: str,
    patient: str,
    behaviors: Iterable[Behavior] | None,
    started_at: datetime | None,
) -> ObservedSession:
    if not _is_number(end):
        raise TypeError(f"{end_name} must be a number of minutes, not {end!r:.40}")
    if not isinstance(patient, str):
        raise TypeError(f'patient must be text, like "P01", not {patient!r:.40}')
    check_minutes(end_name, end)
    times = _numbers("onsets", onsets)
    check_onsets(times, end, end_name)
    kinds: Sequence[Behavior] = ["OTHER"] * len(times) if behaviors is None else list(behaviors)
    check_behaviors(kinds, len(times))
    named: dict[float, Behavior] = {}
    for time, kind in zip(times.tolist(), kinds, strict=True):
        named[time] = min(named.get(time, kind), kind, key=TIE_ORDER.__getitem__)
    return ObservedSession(
        patient_id=patient,
        session_id=uuid.uuid4().hex,
        duration=float(end),
        onsets=np.array(list(named), np.float64),
        behaviors=tuple(named.values()),
        started_at_ms=_milliseconds(started_at),
    )


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool | np.timedelta64)


def _numbers(name: str, values: Iterable[float]) -> Floats:
    if isinstance(values, str | bytes | Mapping) or not np.iterable(values):
        raise TypeError(f"{name} must be a list of minutes, like [5, 20], not {values!r:.40}")
    listed = list(values)
    for value in listed:
        if not _is_number(value):
            raise TypeError(f"{name} must be numbers of minutes, and {value!r:.40} is not one")
    return np.array(listed, np.float64)


def _milliseconds(started_at: datetime | None) -> int | None:
    if started_at is None:
        return None
    if not isinstance(started_at, datetime):
        raise TypeError(f"started_at must be a datetime, not {started_at!r:.40}")
    if started_at.utcoffset() is None:
        raise ValueError("started_at has no time zone: give it one, such as tzinfo=datetime.UTC")
    return round(started_at.timestamp() * 1000)


def _cohort(sessions: Sessions, name: str) -> list[ObservedSession]:
    if isinstance(sessions, ObservedSession):
        raise TypeError(f"{name} must be a list of sessions: put this one in brackets")
    listed = list(sessions)
    for place, given in enumerate(listed):
        if not isinstance(given, ObservedSession | SimulatedSession):
            raise TypeError(f"{name}[{place}] is {given!r:.40}: make each session with inference.session")
    return observed_cohort(listed)


def _whose(patient: str | None, earlier: Sequence[ObservedSession]) -> str:
    """Earlier sessions of somebody else would be ignored without a word."""
    patients = {past.patient_id for past in earlier}
    if patient is None and len(patients) > 1:
        raise ValueError("the earlier sessions are of several patients: say which `patient` this is")
    if patient is not None and patients and patient not in patients:
        raise ValueError(f"none of the earlier sessions is of patient {patient!r:.40}")
    return next(iter(patients), _ANYONE) if patient is None else patient
