"""Expected log predictive density, with one term for each session."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import logsumexp, stdtrit

from inference.arviz_import import az
from inference.evaluation.results import Unavailable

PARETO_K_LIMIT = 0.7
_FEWEST_DRAWS = 100
_SESSIONS_AT_ONCE = 200


@dataclass(frozen=True)
class Elpd:
    """`pareto_k` is NaN for a session that needed no importance sampling."""

    pointwise: NDArray[np.float64]
    pareto_k: NDArray[np.float64]

    @classmethod
    def joined(cls, parts: Sequence["Elpd"]) -> "Elpd":
        return cls(np.concatenate([p.pointwise for p in parts]), np.concatenate([p.pareto_k for p in parts]))

    @property
    def estimate(self) -> float:
        return float(self.pointwise.sum())

    @property
    def se(self) -> float:
        return float(np.sqrt(len(self.pointwise) * self.pointwise.var()))

    @property
    def unreliable_sessions(self) -> int:
        return int((self.pareto_k > PARETO_K_LIMIT).sum())

    @property
    def psis_sessions(self) -> int:
        return int((~np.isnan(self.pareto_k)).sum())

    @property
    def largest_k(self) -> float | Unavailable:
        finite = self.pareto_k[np.isfinite(self.pareto_k)]
        return float(finite.max()) if len(finite) else Unavailable("no session has a Pareto k")

    def minus(self, other: "Elpd") -> "Elpd":
        """Session by session, which gives the difference a far smaller error than either total has."""
        return Elpd(self.pointwise - other.pointwise, np.fmax(self.pareto_k, other.pareto_k))

    def is_clear_gain(self, patients: Sequence[str]) -> bool:
        """Whether this difference is above 0 beyond chance. Each patient counts once, not each session."""
        totals = np.bincount(np.unique(patients, return_inverse=True)[1], self.pointwise)
        if len(totals) < 2:
            return False
        error = totals.std(ddof=1) / np.sqrt(len(totals))
        return bool(totals.mean() > stdtrit(len(totals) - 1, 0.975) * error)


def session_elpd(log_likelihoods: NDArray[np.float64], in_fit: NDArray[np.bool_]) -> Elpd | Unavailable:
    """`log_likelihoods` is [draws, sessions]. A session in the fit is left out by PSIS-LOO.

    Any other is left out already. Reweighting would remove it twice, so it gets its plain predictive density.
    So does a session whose density is the same under every draw, which leaves nothing to reweight.
    """
    if not np.isfinite(log_likelihoods).all():
        return Unavailable("the model gives some session a probability of 0")
    draws = len(log_likelihoods)
    if in_fit.any() and draws < _FEWEST_DRAWS:
        return Unavailable(f"PSIS-LOO needs {_FEWEST_DRAWS} draws, and the model has {draws}")
    in_fit = in_fit & (np.ptp(log_likelihoods, axis=0) > 0)
    # Smoothing makes several copies of what it is given.
    parts = [slice(first, first + _SESSIONS_AT_ONCE) for first in range(0, len(in_fit), _SESSIONS_AT_ONCE)]
    return Elpd.joined([_elpd(log_likelihoods[:, part], in_fit[part]) for part in parts])


def _elpd(log_likelihoods: NDArray[np.float64], in_fit: NDArray[np.bool_]) -> Elpd:
    log_weights = np.full(log_likelihoods.shape, -np.log(len(log_likelihoods)))
    pareto_k = np.full(len(in_fit), np.nan)
    if in_fit.any():
        with warnings.catch_warnings():
            # Fitting a very heavy tail overflows on the way, and is reported through Pareto k.
            warnings.simplefilter("ignore", RuntimeWarning)
            smoothed, pareto_k[in_fit] = az.psislw(-log_likelihoods[:, in_fit].T)
        log_weights[:, in_fit] = smoothed.T
    return Elpd(logsumexp(log_likelihoods + log_weights, axis=0), pareto_k)
