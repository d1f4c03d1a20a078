"""Lays findings out as one HTML file that needs nothing else to open or print."""

import base64
import math

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from app import __version__
from app.clock import to_datetime
from app.validation import skill, wording
from app.validation.assessment import Branching
from app.validation.findings import Findings
from app.validation.summary import summary_of
from app.validation.sweep import Suggestions
from app.validation.tally import LevelFigures
from inference.evaluation import description, goodness, scores, windows
from inference.evaluation.contest import Entrant
from inference.evaluation.figures import canvas, checks, context, sampler, sessions
from inference.evaluation.results import Unavailable
from inference.families import FAMILIES

_Drawings = dict[str, Figure | Unavailable]


def render_report(findings: Findings, simulated: bool = False) -> str:
    environment = Environment(
        loader=PackageLoader("app.validation"),
        autoescape=True,
        undefined=StrictUndefined,
        extensions=["jinja2.ext.do"],
        trim_blocks=True,
    )
    environment.tests["unavailable"] = lambda value: isinstance(value, Unavailable)
    environment.filters |= {
        "fixed": _fixed,
        "percent": wording.share,
        "span": wording.span,
        "every": wording.every,
        "data_url": _data_url,
        "figure_of": _figure_of,
    }
    cohort = findings.subject.cohort
    return environment.get_template("report.html").render(
        **vars(findings),
        version=__version__,
        simulated=simulated,
        date=f"{to_datetime(findings.made_at):%Y-%m-%d %H:%M} UTC",
        summary=summary_of(findings),
        totals=description.patient_totals(cohort),
        gaps_in=lambda observed: goodness.gap_statistics(session.onsets for session in observed),
        mcse=sampler.monte_carlo_errors(findings.subject.posterior),
        traces=sampler.trace_figures(findings.subject.posterior),
        families=FAMILIES,
        entrant=Entrant,
        stored=skill.MODEL,
        learners=skill.LEARNERS,
        baselines=scores.BASELINES,
        gap_statistics=goodness.GAP_STATISTICS,
        windows_per_session=windows.WINDOWS_PER_SESSION,
        count_trials=goodness.COUNT_TRIALS,
        drawings=_own_drawings(findings) | _family_drawings(findings),
    )


def _own_drawings(findings: Findings) -> _Drawings:
    evaluation, posterior = findings.own.evaluation, findings.subject.posterior
    branching = findings.own.branching
    day = {"day": context.day_figure(findings.day.hours, findings.day.bands)} if findings.day else {}
    return day | {
        "baselines": checks.baseline_figure(evaluation),
        "calibration": checks.calibration_figure(
            {f"{h.horizon_min:g} min": h.calibration for h in evaluation.horizons}, columns=3
        ),
        "fit": checks.fit_figure(evaluation),
        "prior": sampler.prior_figure(posterior),
        "branching": (
            branching
            if isinstance(branching, Unavailable)
            else sampler.branching_figure({posterior.family: branching.draws})
        ),
        "curves": sessions.curves_figure(findings.curves),
        "ripley": sessions.ripley_figure(findings.subject.cohort),
        "sweep": _sweep_figure(findings.suggestions),
    }


def _family_drawings(findings: Findings) -> _Drawings:
    if isinstance(findings.comparison, Unavailable):
        return {}
    assessed = findings.comparison.assessed
    evaluations = {family: result.evaluation for family, result in assessed.items()}
    factors = {
        f: result.branching.draws for f, result in assessed.items() if isinstance(result.branching, Branching)
    }
    return {
        "family_counts": checks.count_figure(evaluations),
        "family_qq": checks.qq_figure(evaluations),
        "family_residuals": checks.residual_figure(evaluations),
        "family_elpd": checks.elpd_figure(evaluations),
        "family_calibration": checks.calibration_figure(
            {f: e.at(5).calibration for f, e in evaluations.items()}
        ),
        "family_branching": sampler.branching_figure(factors),
    }


def _sweep_figure(suggestions: Suggestions) -> Figure:
    figure, (rate, shares) = canvas.panels(
        ["Sounding alerts for each observed hour", "What they achieve"], height=2.8
    )
    thresholds = [point.raise_at for point in suggestions.sweep]
    rate.plot(thresholds, [point.alerts_per_hour for point in suggestions.sweep], "o-", color="black")
    rate.axhline(suggestions.budget_per_hour, color=canvas.GUIDE, linestyle="--", label="Budget")
    rate.set_ylim(bottom=0)
    lines = {
        "ppv": "Followed by an onset",
        "onsets_covered": "Onsets covered",
        "time_in_alert": "Time in alert",
    }
    for (name, text), colour, marker in zip(lines.items(), canvas.SERIES, "osD", strict=False):
        values = [getattr(point, name) for point in suggestions.sweep]
        shares.plot(
            thresholds,
            [math.nan if v is None else v for v in values],
            marker=marker,
            color=colour,
            label=text,
        )
    shares.set_ylim(-0.03, 1.03)
    canvas.label(
        figure, f"Threshold on the probability of an onset within {suggestions.horizon_min:g} minutes", ""
    )
    canvas.legend(figure)
    return figure


def _fixed(value: float, digits: int = 0) -> str:
    return f"{value:z,.{digits}f}"


def _data_url(figure: Figure) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(canvas.to_svg(figure)).decode()}"


def _figure_of(level: LevelFigures, name: str) -> float | Unavailable:
    value: float | None = getattr(level, name)
    return Unavailable(level.not_available[name]) if value is None else value
