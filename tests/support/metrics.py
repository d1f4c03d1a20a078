from prometheus_client.parser import text_string_to_metric_families


def scrape(client):
    """Each value of /metrics, under its name or under (name, *label values)."""
    response = client.get("/metrics")
    assert response.status_code == 200, response.text
    samples = (
        sample for family in text_string_to_metric_families(response.text) for sample in family.samples
    )
    return {(s.name, *s.labels.values()) if s.labels else s.name: s.value for s in samples}
