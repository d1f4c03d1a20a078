import json
from contextlib import closing

import pytest
from fhir.resources.R4B import get_fhir_model_class

from tests.support.files import HEADER, store
from tests.support.ward import Ward, ok, refusal


def fetch(client, path, **query):
    """A resource that the R4B models accept."""
    response = client.get(path if path.startswith("http") else f"/v1/fhir/{path}", params=query or None)
    resource = ok(response)
    assert response.headers["content-type"] == "application/fhir+json"
    get_fhir_model_class(resource["resourceType"]).model_validate(resource)
    assert not any(empty in json.dumps(resource) for empty in ("null", "[]", "{}", '""'))
    return resource


def search(client, path, **query):
    return [entry["resource"] for entry in fetch(client, path, **query).get("entry", [])]


def test_probability_is_a_percentage_over_a_period(ward):
    ward.use_model("poisson", mu=0.1)
    ward.start("Zoë 1/2")
    [risk] = search(ward.api, "RiskAssessment", patient="Zoë 1/2")
    assert risk["subject"]["identifier"]["value"] == "Zoë 1/2"
    assert len(risk["prediction"]) == 6
    five_minutes = risk["prediction"][1]
    assert five_minutes["probabilityDecimal"] == pytest.approx(39.3469)  # 100 (1 - exp(-0.5))
    assert five_minutes["whenPeriod"] == {"start": "2026-03-02T14:00:00Z", "end": "2026-03-02T14:05:00Z"}
    assert fetch(ward.api, f"RiskAssessment/{risk['id']}") == risk


def test_unobserved_or_ended_session_gives_no_numbers(ward):
    ward.record_burst()
    [live] = search(ward.api, "RiskAssessment")
    assert 90 < live["prediction"][1]["probabilityDecimal"] <= 100
    ward.advance(minutes=2, heartbeats=False)
    [stale] = search(ward.api, "RiskAssessment")
    assert "prediction" not in stale and "Nobody" in stale["note"][0]["text"]
    ward.end()
    assert search(ward.api, "RiskAssessment") == []
    assert "prediction" not in fetch(ward.api, f"RiskAssessment/{live['id']}")


def test_episodes_are_observations(ward, tmp_path):
    ward.record(seconds_ago=60, ended_at=ward.time(-50), behavior="ATO")
    ok(ward.api.delete(f"{ward.path()}/onsets/{ward.record(seconds_ago=30)['onset']['id']}"))
    ward.record(ongoing=True)
    store(ward.db, tmp_path, f"{HEADER}P02,a,,60,ED,1.5,\n")
    ended, retracted, ongoing, undated = search(ward.api, "Observation")
    assert ended["effectivePeriod"] == {"start": "2026-03-02T13:59:00Z", "end": "2026-03-02T13:59:10Z"}
    assert ended["valueCodeableConcept"]["coding"][0]["code"] == "ATO"
    assert [it["status"] for it in (ended, retracted, ongoing)] == [
        "final",
        "entered-in-error",
        "preliminary",
    ]
    assert not any(name.startswith("effective") for name in undated)
    assert undated["component"][0]["valueQuantity"]["value"] == 1.5
    assert fetch(ward.api, f"Observation/{ended['id']}") == ended
    assert search(ward.api, "Observation", subject="Patient/P02") == [undated]
    assert search(ward.api, "Observation", date=["gt2026-03-02T13:59:00Z", "le2026-03-02"]) == [
        retracted,
        ongoing,
    ]

    page = fetch(ward.api, "Observation", _count=3)
    [following] = [link["url"] for link in page["link"] if link["relation"] == "next"]
    assert search(ward.api, following) == [undated]


def test_a_time_without_seconds_stands_for_its_whole_minute(ward):
    for seconds_ago in (60, 30, 0):
        ward.record(seconds_ago=seconds_ago)
    on_the_minute, within, after = search(ward.api, "Observation")
    for date in ("2026-03-02T13:59Z", "le2026-03-02T14:59+01:00"):
        assert search(ward.api, "Observation", date=date) == [on_the_minute, within]
    assert search(ward.api, "Observation", date="gt2026-03-02T13:59Z") == [after]
    assert search(ward.api, "Observation", date="2026-03-02T13:59:00Z") == [on_the_minute]


def test_access_is_by_ward_as_elsewhere(ward):
    ward.record()
    outsider = ward.client(ward.token("viewer", ["east"]))
    for kind in ("RiskAssessment", "Observation"):
        [found] = search(ward.api, kind)
        assert search(outsider, kind) == search(outsider, kind, patient="P01") == []
        refusal(outsider.get(f"/v1/fhir/{kind}/{found['id']}"), 403)
        refusal(outsider.get(f"/v1/fhir/{kind}?ward=main"), 403)
        refusal(ward.client().get(f"/v1/fhir/{kind}"), 401)
        refusal(ward.api.get(f"/v1/fhir/{kind}/absent"), 404)
    refusal(ward.client().get("/v1/fhir/metadata"), 401)


def test_every_parameter_in_the_capability_statement_works(ward):
    ward.record()
    values = {
        "patient": "P01",
        "subject": "P01",
        "encounter": ward.observed["P01"],
        "ward": "main",
        "date": "2026-03-02",
    }
    capabilities = fetch(ward.api, "metadata")["rest"][0]["resource"]
    assert [capability["type"] for capability in capabilities] == ["RiskAssessment", "Observation"]
    for capability in capabilities:
        values["_id"] = search(ward.api, capability["type"])[0]["id"]
        for name in (parameter["name"] for parameter in capability["searchParam"]):
            assert len(search(ward.api, capability["type"], **{name: values[name]})) == 1
            assert search(ward.api, capability["type"], **{name: "2020-01-01"}) == []


def test_fhir_client_gets_refusals_as_an_operation_outcome(ward):
    for query in ("patinet=P01", "date=yesterday"):
        response = ward.api.get(f"/v1/fhir/Observation?{query}", headers={"Accept": "application/fhir+json"})
        outcome = get_fhir_model_class("OperationOutcome").model_validate(ok(response, 400))
        assert query.partition("=")[0] in outcome.issue[0].diagnostics


def patients_of(found):
    return [resource["subject"]["identifier"]["value"] for resource in found]


def test_search_as_r4_has_it(ward):
    for patient in ("P01", "P02", "P03", "a,b"):
        ward.record(patient)
    for kind in ("RiskAssessment", "Observation"):
        first, _, third, _ = (resource["id"] for resource in search(ward.api, kind))
        for query, expected in [
            ({"patient": "P01,Patient/P02"}, ["P01", "P02"]),
            ({"patient": ["P01,P02", "P02,P03"]}, ["P02"]),
            ({"patient": r"a\,b,P03"}, ["P03", "a,b"]),
            ({"patient": "a,b"}, ["a,b"]),
            ({"patient:identifier": "urn:wardcast:patient|P01,P03"}, ["P01", "P03"]),
            ({"subject:identifier": "urn:other|P01"}, []),
            ({"encounter:identifier": f"urn:wardcast:session|{ward.observed['P02']}"}, ["P02"]),
            ({"_id": f"{first},{third},nonsense"}, ["P01", "P03"]),
            ({"ward": "east,main", "patient": "P01", "_format": "application/fhir json"}, ["P01"]),
        ]:
            assert patients_of(search(ward.api, kind, **query)) == expected, query
            posted = ok(ward.api.post(f"/v1/fhir/{kind}/_search", data=query))
            assert patients_of(entry["resource"] for entry in posted.get("entry", [])) == expected, query

    page = ok(ward.api.post("/v1/fhir/Observation/_search?_count=1", data={"patient": "P01,P03"}))
    assert patients_of(search(ward.api, page["link"][1]["url"])) == ["P03"]
    viewer = ward.client(ward.token("viewer"))
    refusal(viewer.post("/v1/fhir/Observation/_search", data={"ward": "main,east"}), 403)
    assert "patiet" in refusal(viewer.post("/v1/fhir/Observation/_search", data={"patiet": "P01"}), 422)
    assert "urlencoded" in refusal(viewer.post("/v1/fhir/Observation/_search", json={"patient": "P01"}), 422)

    matching = ["2026", "2026-03", "le2026-03", "gt2026-02", "ne2025", "sa2025", "eb2027", "2025,2026-03-02"]
    for date in (*matching, "2025", "2026-02", "gt2026-03", "lt2026", "ne2026"):
        assert len(search(ward.api, "Observation", date=date)) == 4 * (date in matching), date
    assert "date" in refusal(ward.api.get("/v1/fhir/Observation", params={"date": "2026-13"}), 422)


def test_what_is_not_served_is_an_outcome_for_whoever_asks_for_fhir(ward):
    fhir = {"Accept": "application/fhir+json"}
    for answer, status in [
        (ward.api.get("/v1/fhir/Patient/P01", headers=fhir), 404),
        (ward.api.get("/v1/fhir/Patient?_format=json"), 404),
        (ward.api.get("/v1/fhir", headers=fhir), 404),
        (ward.api.put("/v1/fhir/Observation/1-1", headers=fhir), 405),
        (ward.api.get("/v1/fhir/metadata?_format=xml"), 406),
    ]:
        assert get_fhir_model_class("OperationOutcome").model_validate(ok(answer, status)).issue
    refusal(ward.api.get("/v1/fhir/Patient"), 404)
    refusal(ward.api.get("/v1/nothing", headers=fhir), 404)


def test_links_use_the_public_address(sqlite_url):
    with closing(Ward(sqlite_url, public_url="https://wardcast.example.org/")) as ward:
        ward.record_burst()
        page = fetch(ward.api, "Observation", _count=1)
    urls = [link["url"] for link in page["link"]] + [page["entry"][0]["fullUrl"]]
    assert [url.startswith("https://wardcast.example.org/v1/fhir/Observation") for url in urls] == [True] * 3
