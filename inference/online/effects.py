"""What is believed of one patient's baseline and branching factor, as log weights on a grid.

A grid cannot collapse as weighted draws do: every cell keeps some weight, and values are read from within
cells.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import logit, ndtr, ndtri

from inference.compiled import compiled, decay
from inference.families.base import Draws, Floats
from inference.online.paths import PATHS

_BASELINE_CELLS = 96
_BRANCHING_CELLS = 48
_POPULATION_DRAWS = 250
# No prior rules a cell out, so enough onsets can move a patient anywhere on the grid.
_LEAST_MASS = 1e-14
# Onsets are more than 250 ms apart.
_LOG_FASTEST_RATE = np.log(240.0)

# A Fibonacci lattice covers the unit square evenly, and so does any leading part of it in this order.
_RANKS = np.arange(PATHS) * 619 % PATHS
_SLOTS = np.argsort(_RANKS)
_SECOND_QUANTILES = (np.arange(PATHS) * (5**0.5 - 1) / 2 + 0.5) % 1


class EffectGrid:
    """Weights are [baseline, branching factor]. The baseline is the patient's, or one session's."""

    def __init__(self, draws: Draws) -> None:
        self._log_edges = _log_baseline_edges(draws)
        log_centres = (self._log_edges[1:] + self._log_edges[:-1]) / 2
        self._baseline_edges = np.exp(self._log_edges)
        self._baselines: Floats = np.exp(log_centres)
        # Cells are finer near 0 and 1, where small differences matter most.
        self._branching_edges = np.sin(np.linspace(0, np.pi / 2, _BRANCHING_CELLS + 1)) ** 2
        self._branchings: Floats = (self._branching_edges[1:] + self._branching_edges[:-1]) / 2

        every = max(len(draws["mu"]) // _POPULATION_DRAWS, 1)
        few = {name: values[::every] for name, values in draws.items()}
        normals = (
            np.log(few["mu"]),
            few["sd_baseline"],
            logit(few["alpha"]),
            few["sd_excitation"],
            few["correlation"],
        )
        masses = [self._normal_masses(*draw) for draw in zip(*normals, strict=True)]
        self.population = _log_weights(np.sum(masses, axis=0))
        moves = np.zeros((_BASELINE_CELLS, _BASELINE_CELLS))
        for sd in few["sd_session"]:
            moves += np.diff(_below(self._log_edges, log_centres[:, None], sd))
        self._patient_to_session = np.exp(_log_weights(moves)) * _BASELINE_CELLS

    def resembling(self, baselines: Floats, branchings: Floats) -> Floats:
        """Weights with the means and covariance of one patient's draws, on the log and logit scales."""
        first, second = np.log(baselines), logit(np.clip(branchings, 1e-12, 1 - 1e-12))
        covariance = np.mean((first - first.mean()) * (second - second.mean()))
        correlation = np.clip(covariance / max(first.std() * second.std(), 1e-300), -0.99, 0.99)
        return _log_weights(
            self._normal_masses(first.mean(), first.std(), second.mean(), second.std(), correlation)
        )

    def for_session(self, patient: Floats) -> Floats:
        """A new session's weights. They sum to 1 if the patient's do."""
        return _log_product(self._patient_to_session.T, patient)

    def updated(self, patient: Floats, session_likelihood: Floats) -> Floats:
        """The patient's weights after a session, whose own baseline is integrated out."""
        weights = patient + _log_product(self._patient_to_session, session_likelihood)
        return weights - log_total(weights)

    def after_onset(
        self, weights: Floats, excitation: float, ratio: float = 1.0, cued: float = 0.0
    ) -> Floats:
        """`excitation` is the intensity that earlier onsets would add at a branching factor of 1.

        `ratio` multiplies the baseline, and `cued` is added for every patient alike.
        """
        return weights + np.log((ratio * self._baselines + cued)[:, None] + excitation * self._branchings)

    def after_waiting(self, weights: Floats, minutes: float, triggered: float) -> Floats:
        """`triggered` is the integral of the excitation over those minutes."""
        return weights - (minutes * self._baselines[:, None] + triggered * self._branchings)

    def draw(self, weights: Floats, minutes: float = 0.0, triggered: float = 0.0) -> tuple[Floats, Floats]:
        """Equally likely baselines and branching factors, one for each path, after that wait."""
        masses = _masses(weights, minutes * self._baselines, triggered * self._branchings)
        return _invert(masses, self._baseline_edges, self._branching_edges, _SLOTS, _SECOND_QUANTILES)

    def _normal_masses(
        self, mean: float, sd: float, logit_mean: float, logit_sd: float, correlation: float
    ) -> Floats:
        below = _below(self._log_edges, mean, sd)
        scores = np.clip(ndtri((below[1:] + below[:-1]) / 2), -8, 8)[:, None]
        given_baseline = _below(
            logit(self._branching_edges),
            logit_mean + correlation * logit_sd * scores,
            logit_sd * np.sqrt(1 - correlation**2),
        )
        return np.diff(below)[:, None] * np.diff(given_baseline)


class DriftingGrid(EffectGrid):
    """The log baseline returns, in real time, towards what is usual for the patient's branching factor."""

    def __init__(self, draws: Draws) -> None:
        super().__init__(draws)
        # Together these give the draws' geometric mean after any number of days.
        self._daily_drift = float(np.exp(np.log(draws["daily_drift"]).mean()))
        self._drift_power = float(draws["drift_power"].mean())
        log_mu, sd, correlation = np.log(draws["mu"]), draws["sd_baseline"], draws["correlation"]
        self._usual = float(log_mu.mean())
        self._spread = float(np.sqrt(log_mu.var() + np.mean(sd**2 * (1 - correlation**2))))
        distances = logit(self._branchings)[:, None] - logit(draws["alpha"])
        scores = np.clip(distances / np.maximum(draws["sd_excitation"], 1e-9), -4, 4)
        self._leanings = (correlation * sd * scores).mean(axis=1) / (self._log_edges[1] - self._log_edges[0])
        # Shifts keep to a rota, so the same gaps come again and again.
        self._step = lru_cache(maxsize=16)(self._step_of)

    def drifted(self, patient: Floats, days: float) -> Floats:
        moves, below, above, share = self._step(days)
        peaks = patient.max(axis=0)
        masses = moves @ np.exp(patient - peaks)
        shifted = (1 - share) * masses.take(below) + share * masses.take(above)
        weights: Floats = np.log(shifted * (masses.sum(axis=0) / shifted.sum(axis=0))) + peaks
        return weights

    def _step_of(self, days: float) -> tuple[Floats, NDArray[np.intp], NDArray[np.intp], Floats]:
        """One move for all branching factors, and then the two cells between which each is read."""
        kept = np.exp(-self._daily_drift * days**self._drift_power)
        means = self._usual + kept * (np.log(self._baselines) - self._usual)
        moves = np.diff(_below(self._log_edges, means[:, None], self._spread * np.sqrt(1 - kept**2)))
        last = _BASELINE_CELLS - 1
        sources = np.clip(np.arange(_BASELINE_CELLS)[:, None] - (1 - kept) * self._leanings, 0, last)
        rows = np.minimum(sources.astype(np.intp), last - 1)
        below = rows * _BRANCHING_CELLS + np.arange(_BRANCHING_CELLS)
        return moves.T + _LEAST_MASS, below, below + _BRANCHING_CELLS, sources - rows


def log_total(weights: Floats) -> float:
    largest = weights.max()
    return float(largest + np.log(np.exp(weights - largest).sum()))


def _log_baseline_edges(draws: Draws) -> Floats:
    logs = np.log(draws["mu"])
    centre = float(np.median(logs))
    sd = float(np.sqrt(logs.var() + np.mean(draws["sd_baseline"] ** 2 + draws["sd_session"] ** 2)))
    lowest = centre - np.clip(4 * sd, 3, 10)
    highest = min(centre + np.clip(5 * sd, 5, 14), max(_LOG_FASTEST_RATE, centre + 3))
    return np.linspace(lowest, highest, _BASELINE_CELLS + 1)


def _below(edges: Floats, mean: Floats | float, sd: float) -> Floats:
    """A normal's mass below each edge. The outer cells take in its tails."""
    below: Floats = ndtr((edges - mean) / max(sd, 1e-9))
    below[..., 0], below[..., -1] = 0.0, 1.0
    return below


def _log_weights(masses: Floats) -> Floats:
    floored = masses / masses.sum() + _LEAST_MASS
    weights: Floats = np.log(floored / floored.sum())
    return weights


def _log_product(matrix: Floats, logs: Floats) -> Floats:
    largest = logs.max(axis=0)
    product: Floats = np.log(matrix @ np.exp(logs - largest)) + largest
    return product


@compiled
def _masses(weights: Floats, row_costs: Floats, column_costs: Floats) -> Floats:
    rows, columns = weights.shape
    masses, peaks = np.empty((rows, columns)), np.full(columns, -np.inf)
    for row in range(rows):
        for column in range(columns):
            masses[row, column] = weights[row, column] - row_costs[row] - column_costs[column]
            peaks[column] = masses[row, column] if masses[row, column] > peaks[column] else peaks[column]
    largest, cells = peaks.max(), masses.reshape(-1)
    for cell in range(len(cells)):
        cells[cell] = decay(np.float32(largest - cells[cell]))
    return masses


@compiled
def _invert(
    masses: Floats, row_edges: Floats, column_edges: Floats, slots: NDArray[np.intp], second_quantiles: Floats
) -> tuple[Floats, Floats]:
    """Map the lattice through the inverse distribution functions, so values follow the weights smoothly."""
    rows, columns = masses.shape
    totals = np.zeros(rows)
    for row in range(rows):
        for column in range(columns):
            totals[row] += masses[row, column]
    firsts, seconds, below = np.empty(len(slots)), np.empty(len(slots)), np.zeros(columns + 1)
    spacing, passed, rank = totals.sum() / len(slots), 0.0, 0
    for row in range(rows):
        if (rank + 0.5) * spacing <= passed + totals[row]:
            for column in range(columns):
                below[column + 1] = below[column] + masses[row, column]
        while rank < len(slots) and (rank + 0.5) * spacing <= passed + totals[row]:
            within = ((rank + 0.5) * spacing - passed) / totals[row]
            firsts[slots[rank]] = row_edges[row] + within * (row_edges[row + 1] - row_edges[row])
            mass, column = second_quantiles[rank] * below[columns], 0
            for inner in range(1, columns):
                column += below[inner] < mass
            within = (mass - below[column]) / masses[row, column]
            seconds[slots[rank]] = column_edges[column] + within * (
                column_edges[column + 1] - column_edges[column]
            )
            rank += 1
        passed += totals[row]
    return firsts, seconds
