"""What the manual says of the service is what the service does."""

import re

from app.settings import Settings
from tests.delivery.services import Ntfy
from tests.support.commands import ROOT
from tests.support.ward import Ward, ok
from tests.webhooks.hooks import Channel, all_sent

README = (ROOT / "README.md").read_text()
DOCS = {page.name: page.read_text() for page in (ROOT / "docs").glob("*.md")}
MANUAL = "\n".join([README, *DOCS.values()])


def test_the_readme_lists_every_page_and_every_picture_is_shown():
    assert [name for name in DOCS if f"(docs/{name})" not in README] == []
    assert [each.name for each in (ROOT / "docs/images").iterdir() if f"/{each.name})" not in MANUAL] == []


def test_every_setting_is_documented():
    settings = [f"`WARDCAST_{name.upper()}`" for name in Settings.model_fields]
    assert [name for name in settings if name not in MANUAL] == []


def test_the_routes_and_the_sample_call_are_the_services_own(sqlite_url):
    ward = Ward(sqlite_url)
    try:
        paths = [*ok(ward.api.get("/openapi.json"))["paths"], "/v1/wards/{ward}/stream"]
        ok(ward.api.patch("/v1/admin/wards/main", json={"name": "Oak"}))
        ok(ward.api.put("/v1/patients/P01", json={"ward": "main", "room": "4"}))
        rule = {"level": "high", "measure": "p_onset", "horizon_min": 5, "raise_at": 0.9, "clear_at": 1e-6}
        ward.set_policy(rules=[rule], escalate_after_s=None, unobserved_after_s=None)
        with Ntfy() as ntfy:
            Channel(ward, ntfy.url, after_s=120)
            ward.record_burst("P01")
            ward.advance(seconds=120)
            all_sent(ward)
    finally:
        ward.close()

    for named in re.findall(r"`(?:[A-Z]+ )?(/(?:v1|auth)/[^`?]+)", MANUAL):
        assert any(f"{path}/".startswith(f"{named}/") for path in paths), named
    [call] = [request.json for request in ntfy.requests]
    assert f"{call['title']} {call['message']}" in " ".join(DOCS["webhooks.md"].split())
