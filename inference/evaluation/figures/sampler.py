"""Figures and errors of the posterior draws."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import stats
from scipy.special import logit

from inference.arviz_import import az
from inference.evaluation.figures.canvas import DATA, GUIDE, MODEL, SERIES, label, legend, panels
from inference.evaluation.results import Unavailable
from inference.families import FAMILIES
from inference.families.base import Draws, Floats, Prior
from inference.posterior import Posterior

_FEWEST_DRAWS = 50
_LAGS = 30
_TRACES_PER_PAGE = 7
# What samplers draw in place of a parameter.
_SAMPLED: Mapping[str, Callable[[Draws], Floats]] = {
    "c": lambda draws: draws["beta1"] / draws["beta0"],
    "logit_decay_ratio": lambda draws: logit(draws["beta1"] / draws["beta0"]),
    "logit_alpha": lambda draws: logit(draws["alpha"]),
    "logit_fast_share": lambda draws: logit(draws["fast_share"]),
    "atanh_correlation": lambda draws: np.arctanh(draws["correlation"]),
}


def monte_carlo_errors(posterior: Posterior) -> dict[str, tuple[float, float]]:
    """The standard errors of each scalar parameter's mean and sd, from having only so many draws."""
    errors = {}
    for name, values in _scalars(posterior).items():
        chains = values.reshape(posterior.chains, -1)
        # ArviZ's own method="sd" fails with Numba and NumPy 2.4. This is the same delta method.
        of_mean, of_variance = (
            az.mcse(x, method="mean").item() for x in (chains, (chains - chains.mean()) ** 2)
        )
        errors[name] = (of_mean, of_variance / (2 * float(chains.std())))
    return errors


def trace_figures(posterior: Posterior) -> list[Figure | Unavailable]:
    """As many as it takes for each to fit a page."""
    scalars = list(_scalars(posterior).items())
    pages = [
        dict(scalars[first : first + _TRACES_PER_PAGE]) for first in range(0, len(scalars), _TRACES_PER_PAGE)
    ]
    return [_trace_figure(page, posterior.chains) for page in pages] or [_too_few_draws()]


def _trace_figure(scalars: Mapping[str, Floats], chains: int) -> Figure:
    titles = [f"{name}: {view}" for name in scalars for view in ("density", "trace", "autocorrelation")]
    figure, axes = panels(titles, columns=3, height=1.5)
    for row, values in enumerate(scalars.values()):
        density, trace, correlation = axes[3 * row : 3 * row + 3]
        for number, chain in enumerate(values.reshape(chains, -1)):
            if np.ptp(chain) == 0:
                continue
            colour = SERIES[number % len(SERIES)]
            _draw_density(density, chain, colour, f"Chain {number + 1}")
            trace.plot(chain, color=colour, linewidth=0.4, alpha=0.7, rasterized=True)
            correlation.plot(az.autocorr(chain)[: _LAGS + 1], color=colour, linewidth=1)
        correlation.axhline(0, color=GUIDE, linewidth=0.5)
    for panel, text in zip(axes[-3:], ("Value", "Draw", "Lag"), strict=True):
        panel.set_xlabel(text)
    legend(figure)
    return figure


def prior_figure(posterior: Posterior) -> Figure | Unavailable:
    """On the scale that each prior is set on. One that is relative to the fit's own data is left out."""
    priors, draws = FAMILIES[posterior.family].priors, posterior.draws
    with np.errstate(divide="ignore"):
        known = {
            n: draws[n] if n in draws else _SAMPLED[n](draws) for n in priors if n in draws or n in _SAMPLED
        }
    sampled = _varying(known)
    if not sampled:
        return _too_few_draws()
    figure, axes = panels(list(sampled), height=2.0)
    for panel, (name, values) in zip(axes, sampled.items(), strict=True):
        grid = np.linspace(values.min() - np.ptp(values) / 2, values.max() + np.ptp(values) / 2, 200)
        _draw_density(panel, values, MODEL, "Posterior")
        panel.plot(grid, _distribution(priors[name]).pdf(grid), color=DATA, linestyle="--", label="Prior")
    label(figure, "Value", "Density")
    legend(figure)
    return figure


def branching_figure(factors: Mapping[str, Floats]) -> Figure | Unavailable:
    varying = _varying(factors)
    if not varying:
        return _too_few_draws()
    figure, (panel,) = panels([""], height=2.8)
    top = max(float(np.quantile(values, 0.95)) for values in varying.values()) * 1.3
    for colour, (name, values) in zip(SERIES, varying.items(), strict=False):
        # A power law's factor has a tail so long that it would squeeze the others to a line.
        _draw_density(panel, values[values <= top], colour, name)
    panel.axvline(1, color=GUIDE, linestyle=":")
    label(figure, "Onsets that one onset triggers", "Density")
    legend(figure)
    return figure


def _scalars(posterior: Posterior) -> dict[str, Floats]:
    return _varying({name: values for name, values in posterior.draws.items() if values.ndim == 1})


def _varying(draws: Mapping[str, Floats]) -> dict[str, Floats]:
    return {name: v for name, v in draws.items() if len(v) >= _FEWEST_DRAWS and 0 < np.ptp(v) < np.inf}


def _too_few_draws() -> Unavailable:
    return Unavailable(f"a density needs at least {_FEWEST_DRAWS} draws that differ")


def _draw_density(panel: Axes, values: Floats, colour: str, text: str) -> None:
    grid = np.linspace(values.min(), values.max(), 120)
    panel.plot(grid, stats.gaussian_kde(values)(grid), color=colour, linewidth=1.3, label=text)
    panel.locator_params(axis="x", nbins=5)


def _distribution(prior: Prior) -> Any:
    match prior:
        case ("gamma", (shape, rate)):
            return stats.gamma(shape, scale=1 / rate)
        case ("uniform", (low, high)):
            return stats.uniform(low, high - low)
        case ("normal", (mean, sd)):
            return stats.norm(mean, sd)
        case ("halfnormal", (scale,)):
            return stats.halfnorm(scale=scale)
    raise ValueError(f"there is no density for the prior {prior}")
