"""`personal` and `marked`, fitted to simulated cohorts whose parameters are known."""

import numpy as np
import pytest

from inference.explain import compare_with_unit
from inference.families.personal import draw_effects
from inference.fitting.fit import SamplerSettings, fit
from inference.likelihood import branching_factor
from inference.online.build import build_engine
from tests.inference import direct
from tests.inference.cohorts import EXAMPLES, example, remember, session, simulated_cohort, single_draw

pytestmark = pytest.mark.slow

TRUTH = EXAMPLES["personal"]
SHORT = SamplerSettings(chains=2, warmup=300, draws=500, persistent=False)


def sessions_of(patient, baseline, branching, count, rng, duration=60.0):
    sessions = []
    for number in range(count):
        own = direct.as_exp2(TRUTH, baseline * rng.lognormal(0, TRUTH["sd_session"]), branching)
        (past,) = simulated_cohort(single_draw("exp2", own), 1, 1, duration, rng)
        sessions.append(session(past.onsets, duration, patient=patient, name=f"{patient}-{number}"))
    return sessions


@pytest.fixture(scope="module")
def unit():
    rng = np.random.default_rng(0)
    baselines, branchings = draw_effects(example("personal").draws, rng.standard_normal((2, 100)))
    cohort = [
        past
        for patient, effects in enumerate(zip(baselines, branchings, strict=True))
        for past in sessions_of(f"P{patient:02}", *effects, 1 + patient % 4, rng)
    ]
    return (
        cohort,
        {"patient_mu": baselines, "patient_alpha": branchings},
        fit(cohort, "personal", seed=0, settings=SHORT),
    )


@pytest.mark.extended
def test_personal_recovers_the_population_and_covers_its_patients(unit):
    _, effects, result = unit
    for name, value in TRUTH.items():
        assert abs(result.parameters[name]["mean"] - value) < 3 * result.parameters[name]["sd"], name
    for name, values in effects.items():
        low, high = np.quantile(result.posterior.draws[name], [0.05, 0.95], axis=0)
        assert np.mean((low < values) & (values < high)) == pytest.approx(0.9, abs=0.08)


@pytest.mark.extended
def test_online_learning_agrees_with_a_full_refit(unit):
    cohort, _, before = unit
    rng = np.random.default_rng(1)
    later = {
        "busy": sessions_of("busy", 0.25, 0.75, 22, rng),
        "brief": sessions_of("brief", 0.08, 0.5, 2, rng),
        "quiet": [session([], 90.0, patient="quiet", name="quiet-0")],
        "P03": sessions_of("P03", 0.05, 0.5, 7, rng)[4:],
    }
    assert sum(len(past.onsets) for past in later["busy"]) > 1000
    everything = cohort + [past for sessions in later.values() for past in sessions]
    engine, refit = (
        build_engine(before.posterior),
        fit(everything, "personal", seed=0, settings=SHORT).posterior,
    )
    for patient in later:
        memory = remember(engine, patient, [past for past in everything if past.patient_id == patient])
        online = compare_with_unit(engine, engine.start(memory, "next"), 0.0)
        column = refit.labels["patient"].index(patient)
        for spread, name in [
            (online.patient_baseline, "patient_mu"),
            (online.patient_branching, "patient_alpha"),
        ]:
            low, median, high = np.quantile(refit.draws[name][:, column], [0.05, 0.5, 0.95])
            assert abs(spread.median - median) < 0.15 * (high - low)
            assert spread.q95 - spread.q05 == pytest.approx(high - low, rel=0.25)


@pytest.mark.extended
def test_personal_converges_on_six_patients_whose_onsets_are_hours_apart():
    slower = 60
    cohort = simulated_cohort(example("personal"), patients=5, sessions=4, duration=100.0, seed=0)
    cohort.append(session([], 100.0, patient="none", name="none-0"))
    stretched = [
        session(s.onsets * slower, s.duration * slower, None, s.patient_id, s.session_id) for s in cohort
    ]
    result = fit(stretched, "personal", seed=0)
    assert result.problems == ()
    for name in ("mu", "beta0", "beta1"):
        assert abs(result.parameters[name]["mean"] - TRUTH[name] / slower) < 3 * result.parameters[name]["sd"]


@pytest.mark.extended
def test_marked_recovers_an_asymmetric_matrix():
    cohort = simulated_cohort(example("marked"), patients=1, sessions=60, duration=120.0, seed=0)
    found = fit(cohort, "marked", seed=0, settings=SHORT).parameters
    truth = EXAMPLES["marked"] | {"spectral_radius": branching_factor(example("marked")).item()}
    for name, value in truth.items():
        assert abs(found[name]["mean"] - value) < 3 * found[name]["sd"], name
    assert found["alpha_ED_to_SIB"]["q05"] > 4 * found["alpha_SIB_to_ED"]["q95"]
