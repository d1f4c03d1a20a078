"""Figures of how well models fit and forecast."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import ScalarFormatter

from inference.evaluation.calibration import Calibration
from inference.evaluation.elpd import PARETO_K_LIMIT
from inference.evaluation.evaluate import Evaluation
from inference.evaluation.figures.canvas import (
    DATA,
    GREEN,
    GUIDE,
    MODEL,
    SKY,
    label,
    legend,
    panels,
    say_unavailable,
)
from inference.evaluation.results import Estimate, Unavailable
from inference.evaluation.scores import BASELINES

_Evaluations = Mapping[str, Evaluation]


class _View(NamedTuple):
    """`draw` may answer with a line for the panel's title."""

    title: str
    draw: Callable[[Axes, Evaluation], str | None]
    x: str
    y: str


def _draw_qq(panel: Axes, evaluation: Evaluation) -> str | None:
    check = evaluation.rescaling
    if isinstance(check, Unavailable):
        say_unavailable(panel, check)
        return None
    expected = -np.log1p(-(np.arange(len(check.gaps)) + 0.5) / len(check.gaps))
    panel.plot([0, expected[-1]], [0, expected[-1]], color=GUIDE, linestyle="--", linewidth=1)
    panel.plot(expected, check.gaps, ".", color=MODEL, markersize=4, rasterized=True)
    return f"KS {check.distance:.3f}, {check.verdict}"


def _draw_residuals(panel: Axes, evaluation: Evaluation) -> None:
    panel.axhline(0, color=GUIDE, linestyle="--", linewidth=1)
    panel.plot(evaluation.counts, evaluation.residuals, ".", color=MODEL, alpha=0.6, rasterized=True)


def _draw_counts(panel: Axes, evaluation: Evaluation) -> str:
    top = max(evaluation.counts.max(), np.quantile(evaluation.simulated_counts, 0.99), 4)
    edges = np.append(0, 2 ** np.arange(int(np.log2(top)) + 2))
    places = np.arange(len(edges)) - 0.5
    observed, simulated = (
        np.histogram(np.minimum(counts, top), edges)[0] / counts.size
        for counts in (evaluation.counts, evaluation.simulated_counts)
    )
    panel.stairs(observed, places, fill=True, color=DATA, alpha=0.45, label="Observed")
    panel.stairs(simulated, places, color=MODEL, linewidth=1.8, label="Simulated")
    step = 1 + len(edges) // 10
    panel.set_xticks(places[:-1:step], [str(edge) for edge in edges[:-1:step]])
    return f"Wasserstein {evaluation.wasserstein.mean:.2f}"


def _draw_elpd(panel: Axes, evaluation: Evaluation) -> None:
    if isinstance(evaluation.elpd, Unavailable):
        say_unavailable(panel, evaluation.elpd)
        return
    counts = evaluation.counts
    per_onset = evaluation.elpd.pointwise / np.maximum(counts, 1)
    for rows, colour, text in (
        (counts > 0, MODEL, "A session"),
        (counts == 0, SKY, "A session without onsets"),
    ):
        if rows.any():
            panel.plot(
                counts[rows], per_onset[rows], ".", color=colour, alpha=0.6, label=text, rasterized=True
            )
    panel.set_xscale("symlog", linthresh=1, linscale=0.3)
    panel.set_xlim(-0.3, max(10, counts.max() * 1.5))
    panel.xaxis.set_major_formatter(ScalarFormatter())


def _draw_pareto(panel: Axes, evaluation: Evaluation) -> None:
    elpd = evaluation.elpd
    if isinstance(elpd, Unavailable) or not elpd.psis_sessions:
        say_unavailable(
            panel,
            elpd if isinstance(elpd, Unavailable) else Unavailable("no session was scored by PSIS-LOO"),
        )
        return
    panel.plot(evaluation.counts, elpd.pareto_k, ".", color=MODEL, alpha=0.6, rasterized=True)
    panel.axhline(PARETO_K_LIMIT, color=DATA, linestyle="--", linewidth=1, label="Limit of reliable Pareto k")


_PER_SESSION = "Onsets in the session"
_QQ = _View("Time-rescaled QQ plot", _draw_qq, "Exponential quantile", "Rescaled gap")
_RESIDUALS = _View("Raw residuals", _draw_residuals, _PER_SESSION, "Observed minus expected")
_COUNTS = _View(
    "Count distribution", _draw_counts, "Onsets in a session, in doubling bands", "Share of sessions"
)
_ELPD = _View("ELPD for each onset", _draw_elpd, _PER_SESSION, "ELPD for each onset")
_PARETO = _View("Reliability of PSIS-LOO", _draw_pareto, _PER_SESSION, "Pareto k")


def _draw(view: _View, panel: Axes, evaluation: Evaluation) -> None:
    if line := view.draw(panel, evaluation):
        panel.title.set_text(f"{panel.get_title()}\n{line}")


def _for_each_model(view: _View, evaluations: _Evaluations) -> Figure:
    figure, axes = panels(list(evaluations))
    for panel, evaluation in zip(axes, evaluations.values(), strict=True):
        _draw(view, panel, evaluation)
    label(figure, view.x, view.y)
    legend(figure)
    return figure


qq_figure = partial(_for_each_model, _QQ)
residual_figure = partial(_for_each_model, _RESIDUALS)
count_figure = partial(_for_each_model, _COUNTS)
elpd_figure = partial(_for_each_model, _ELPD)


def fit_figure(evaluation: Evaluation) -> Figure:
    """Every view of one model."""
    views = (_COUNTS, _QQ, _RESIDUALS, _ELPD, _PARETO)
    figure, axes = panels([view.title for view in views], columns=3, height=2.9)
    for panel, view in zip(axes, views, strict=True):
        _draw(view, panel, evaluation)
        panel.set(xlabel=view.x, ylabel=view.y)
    legend(figure)
    return figure


def calibration_figure(calibrations: Mapping[str, Calibration | Unavailable], columns: int = 4) -> Figure:
    figure, axes = panels(list(calibrations), columns)
    for panel, (name, calibration) in zip(axes, calibrations.items(), strict=True):
        if isinstance(calibration, Unavailable):
            say_unavailable(panel, calibration)
            continue
        _draw_calibration(panel, calibration)
        panel.title.set_text(f"{name}: {calibration.verdict}")
    label(figure, "Forecast probability of an onset", "Share that had an onset")
    legend(figure)
    return figure


def _draw_calibration(panel: Axes, calibration: Calibration) -> None:
    panel.plot([0, 1], [0, 1], color=GUIDE, linestyle="--", linewidth=1)
    for band in calibration.bands:
        if band.margin is None:
            panel.plot(
                band.forecast, band.observed, "o", color=GUIDE, fillstyle="none", label="Too few sessions"
            )
            continue
        colour, marker, text = (DATA, "D", "Off") if band.off else (MODEL, "o", "Agrees")
        panel.vlines(
            band.forecast, max(0, band.observed - band.margin), min(1, band.observed + band.margin), colour
        )
        panel.plot(band.forecast, band.observed, marker, color=colour, markersize=5, label=text)
    panel.set(xlim=(-0.04, 1.04), ylim=(-0.04, 1.04))


def baseline_figure(evaluation: Evaluation) -> Figure:
    figure, (auc, brier) = panels(["ROC-AUC (higher is better)", "Brier score (lower is better)"], height=2.9)
    horizons = evaluation.horizons
    lines = [("The model", MODEL, [(h.auc, h.brier) for h in horizons])]
    for (name, text), colour in zip(BASELINES.items(), (DATA, GREEN), strict=True):
        lines.append((text, colour, [(h.baselines[name].auc, h.baselines[name].brier) for h in horizons]))
    for place, (text, colour, pairs) in enumerate(lines):
        minutes = [h.horizon_min + 0.35 * (place - 1) for h in horizons]
        for panel, estimates in zip((auc, brier), zip(*pairs, strict=True), strict=True):
            points = [(at, e) for at, e in zip(minutes, estimates, strict=True) if isinstance(e, Estimate)]
            values = [estimate.value for _, estimate in points]
            panel.plot([at for at, _ in points], values, marker="osD"[place], color=colour, label=text)
            for at, estimate in points:
                if not isinstance(estimate.interval, Unavailable):
                    panel.vlines(at, *estimate.interval, colour, alpha=0.5)
            panel.set_xticks([h.horizon_min for h in horizons])
    label(figure, "Minutes ahead", "")
    legend(figure)
    return figure
