"""A hierarchical Hawkes process with two time scales.

A session's intensity is `baseline + branching * sum(shape(lag))`, where `shape` integrates to 1. A patient's
log baseline and logit branching factor are bivariate normal, and a session's log baseline is normal around
its patient's.
"""

from collections.abc import Mapping

import numpy as np

from inference.families.base import Draws, Family, Floats, InvalidPosterior, Kernel, Parameter, Prior
from inference.families.exp2 import check_decay_order

_NEARLY_ONE = float(np.nextafter(1.0, 0.0))


def shape(draws: Draws) -> Kernel:
    """The kernel of a patient whose branching factor is 1."""
    rates = np.stack([draws["beta0"], draws["beta1"]])
    return Kernel(np.stack([draws["fast_share"], 1 - draws["fast_share"]]) * rates, rates)


def draw_effects(draws: Draws, scores: Floats) -> tuple[Floats, Floats]:
    """The baseline and branching factor of a patient with these two independent standard normal scores."""
    correlation = draws["correlation"]
    excitation_score = correlation * scores[0] + np.sqrt(1 - correlation**2) * scores[1]
    odds = draws["alpha"] / (1 - draws["alpha"]) * np.exp(draws["sd_excitation"] * excitation_score)
    return draws["mu"] * np.exp(draws["sd_baseline"] * scores[0]), odds / (1 + odds)


def patient_columns(draws: Draws, labels: Mapping[str, tuple[str, ...]]) -> dict[str, int]:
    """Where each fitted patient's effects are. Draws of the population alone have none."""
    patients = labels.get("patient", ()) if "patient_mu" in draws else ()
    return {patient: column for column, patient in enumerate(patients)}


def _typical_kernel(draws: Draws) -> Kernel:
    jumps, rates = shape(draws)
    return Kernel(draws["alpha"] * jumps, rates)


def _check(draws: Draws) -> None:
    check_decay_order(draws)
    if ("patient_mu" in draws) != ("patient_alpha" in draws):
        raise InvalidPosterior("patient_mu and patient_alpha must be given together, or both left out")


def _spread(meaning: str) -> Parameter:
    return Parameter(meaning, may_equal_low=True, high=20.0)


FAMILY = Family(
    name="personal",
    title="Hierarchical Hawkes process that learns each patient",
    plain_title="Learns each patient",
    parameters={
        "mu": Parameter("the median patient's baseline onsets per minute"),
        "alpha": Parameter("onsets that one onset triggers in the median patient", high=_NEARLY_ONE),
        "fast_share": Parameter("share of the excitation that decays quickly", may_equal_low=True, high=1.0),
        "beta0": Parameter("fast decay, per minute"),
        "beta1": Parameter("slow decay, per minute"),
        "sd_baseline": _spread("spread of the log baseline between patients"),
        "sd_excitation": _spread("spread of the logit branching factor between patients"),
        "correlation": Parameter("between a patient's baseline and excitation", low=-1.0, high=_NEARLY_ONE),
        "sd_session": _spread("spread of the log baseline between one patient's sessions"),
        "patient_mu": Parameter("each patient's baseline in a median session", axis="patient"),
        "patient_alpha": Parameter("each patient's branching factor", high=1.0, axis="patient"),
    },
    # The first and fourth are relative to the cohort's onset rate and median gap, so no time scale is
    # favoured.
    priors={
        "log_relative_mu": Prior("normal", (-1.5, 2.0)),
        "logit_alpha": Prior("normal", (0.0, 1.5)),
        "logit_fast_share": Prior("normal", (0.0, 1.0)),
        "log_relative_beta0": Prior("normal", (-0.5, 1.5)),
        "logit_decay_ratio": Prior("normal", (-2.0, 1.0)),
        "sd_baseline": Prior("gamma", (2.0, 2.0)),
        "sd_excitation": Prior("gamma", (2.0, 2.0)),
        "atanh_correlation": Prior("normal", (0.0, 0.6)),
        "sd_session": Prior("gamma", (2.0, 3.0)),
    },
    kernel=_typical_kernel,
    branching_factor=lambda draws: draws["alpha"],
    check=_check,
    least_ess=400,
    learns_patients=True,
)
