import pytest

from tests.support.cohorts import observed
from tests.support.ward import ok
from tests.validation.history import store_cohort

POLICY = "/v1/wards/main/policy"
pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


def warnings(ward, patient_id=None, **changes):
    rule = {"level": "high", "measure": "p_onset", "horizon_min": 5, "raise_at": 0.9, "clear_at": 0.5}
    body = {"policy": {"rules": [rule | changes]}, "patient_id": patient_id}
    return " ".join(ok(ward.api.post(f"{POLICY}/check", json=body))["warnings"])


def test_without_sessions_the_model_alone_is_asked(ward):
    assert ok(ward.api.post(f"{POLICY}/check"))["warnings"] == []
    assert "never clear" in warnings(ward, horizon_min=1440, statistic="mean")
    ward.use_model("poisson", mu=0.1)
    assert "never fire" in warnings(ward) and "39.3%" in warnings(ward)
    assert "never fire" in warnings(ward, measure="count", raise_at=3, clear_at=1)


def test_the_wards_sessions_show_what_the_forecast_reaches(ward):
    calm = [observed("calm", f"c{n}", 60, [10, 40]) for n in range(12)]
    store_cohort(ward.db, calm)
    ward.use_model("exp", mu=0.01, alpha=0.7, beta=0.6)
    assert "never have fired" in warnings(ward) and "51.1% at most" in warnings(ward)
    assert warnings(ward, raise_at=0.5, clear_at=0.2) == ""
    assert "never have cleared" in warnings(ward, raise_at=0.5, clear_at=0.04)

    store_cohort(ward.db, [observed("busy", "b", 60, [10, 10.1, 10.2, 10.3, 10.4])])
    assert warnings(ward) == "" and "never have fired" in warnings(ward, "calm")


@pytest.mark.parametrize("path", [POLICY, "/v1/wards/main/patients/P01/policy"])
def test_saving_warns_and_the_answer_can_be_sent_back(ward, path):
    policy = ok(ward.api.get(path))
    assert ok(ward.api.put(path, json=policy)) == policy
    ward.use_model("poisson", mu=0.1)
    answer = ok(ward.api.put(path, json=policy))
    assert len(answer["warnings"]) == 2
    assert ok(ward.api.put(path, json=answer)) == answer and ok(ward.api.get(path)) == policy
