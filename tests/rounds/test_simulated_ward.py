import pytest

from app.exports.simulated_ward import simulated_ward
from tests.rounds.stays import pluck, summary


@pytest.mark.extended
@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_a_simulated_ward_is_observed_round_the_clock_and_imports_with_its_context(ward, wardcast):
    wardcast("simulate", "ward.csv", "--context", "context.csv", "--beds", 2, "--days", 14, "--seed", 3)
    wardcast("import", "ward.csv", "context.csv", "--ward", "main")
    found, truth = summary(ward, patient="S002"), simulated_ward(3, 2, 14)
    assert [day["observed_h"] for day in found["days"]] == [24] * 14
    assert found["onsets"] == sum(len(one.episodes) for one in truth.sessions if one.patient_id == "S002") > 0
    assert pluck(found["phases"], "name", "observed_days") == [("baseline", 7), ("behaviour-plan", 7)]
    assert {"pacing", "school"} <= {one["name"] for one in found["antecedents"]}
    assert all(one["name"] for one in found["behaviors"])
    assert "cannot go with" in wardcast.error("simulate", "other.csv", "--days", 3, "--model", "published")
