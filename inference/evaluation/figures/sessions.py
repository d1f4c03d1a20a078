"""Figures of the sessions themselves, and of forecasts along one of them."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from inference.cohort import Cohort
from inference.evaluation.curves import SessionCurves
from inference.evaluation.description import ripley_k
from inference.evaluation.figures.canvas import DATA, GUIDE, MODEL, label, legend, panels
from inference.evaluation.results import Unavailable

_FEWEST_ONSETS_FOR_K = 15
_LONGEST_LAG = 10.0


def ripley_figure(cohort: Cohort) -> Figure | Unavailable:
    sessions = [session for session in cohort if len(session.onsets) >= _FEWEST_ONSETS_FOR_K]
    if not sessions:
        return Unavailable(f"no session has {_FEWEST_ONSETS_FOR_K} onsets")
    # The edge correction holds only up to half a session.
    longest = min(_LONGEST_LAG, float(np.median([session.duration for session in sessions])) / 2)
    lags = np.linspace(0, longest, 41)
    curves = np.array([np.where(lags <= s.duration / 2, ripley_k(s, lags), np.nan) for s in sessions])
    figure, (panel,) = panels([""], height=3.2)
    panel.plot(lags, curves.T, color=MODEL, alpha=0.25, linewidth=0.8, rasterized=True)
    panel.plot(lags, np.nanmedian(curves, axis=0), color=MODEL, linewidth=2.5, label="Median session")
    panel.plot(lags, 2 * lags, color=DATA, linestyle="--", linewidth=2, label="No clustering")
    label(figure, "Lag in minutes", "Ripley's K")
    legend(figure)
    return figure


def curves_figure(curves: SessionCurves) -> Figure:
    titles = [
        "Intensity, in onsets a minute",
        f"Probability of an onset within {curves.horizon:g} minutes",
        f"Onsets so far, and the forecast made at minute {curves.fan_times[0]:.1f}",
    ]
    figure, (intensity, probability, total) = panels(titles, columns=1, height=1.9)
    onsets, duration = curves.session.onsets, curves.session.duration
    for panel, (low, median, high) in ((intensity, curves.intensity), (probability, curves.p_onset)):
        panel.fill_between(
            curves.times, low, high, color=MODEL, alpha=0.18, linewidth=0, label="90% interval"
        )
        panel.plot(curves.times, median, color=MODEL, linewidth=1, label="Median")
        panel.vlines(
            onsets, 0, 0.07, DATA, transform=panel.get_xaxis_transform(), linewidth=0.8, label="Onsets"
        )
    probability.set_ylim(0, 1.03)
    intensity.set_ylim(bottom=0)
    _draw_fan(total, curves)
    for panel in figure.axes:
        panel.set_xlim(0, duration)
    label(figure, "Minutes since the session's start", "")
    legend(figure)
    return figure


def _draw_fan(panel: Axes, curves: SessionCurves) -> None:
    onsets = curves.session.onsets
    q05, q25, median, q75, q95 = curves.fan
    panel.fill_between(curves.fan_times, q05, q95, color=MODEL, alpha=0.18, linewidth=0)
    panel.fill_between(curves.fan_times, q25, q75, color=MODEL, alpha=0.35, linewidth=0, label="50% interval")
    panel.plot(curves.fan_times, median, color=MODEL)
    panel.stairs(np.arange(len(onsets) + 1), [0, *onsets, curves.session.duration], color=DATA, baseline=None)
    panel.axvline(curves.fan_times[0], color=GUIDE, linestyle=":")
