"""Knowing that an alert would reach nobody."""

from app.delivery.watched import is_watched
from tests.delivery.services import Phone
from tests.support.metrics import scrape
from tests.support.ward import ok
from tests.webhooks.hooks import Channel, Hook, all_sent


def watched(ward):
    """As the onset path, the admins' list and the metric all have it."""
    with ward.db.read() as tx:
        answer = is_watched(tx, "main")
    listed = {row["ward"]: row for row in ok(ward.api.get("/v1/admin/coverage"))["items"]}
    assert (listed["main"]["watched"], listed["main"]["open_sessions"]) == (answer, 1)
    assert scrape(ward.api)["wardcast_unwatched_wards"] == (not answer)
    return answer


def test_a_ward_is_watched_only_by_what_works_now(ward, steady, ntfy, push):
    ward.start()
    ward.token("viewer", ["east", "west"])
    Channel(ward, ntfy.url, ward="east")
    assert not watched(ward)

    ok(ward.api.post("/v1/wards/main/listening", json={"id": "tab", "can_sound": True}))
    assert watched(ward)
    ward.advance(seconds=30)
    assert not watched(ward)

    ok(Phone(push).go_on_duty(ward.client(ward.token("responder")), hours=0.01))
    assert watched(ward)
    ward.advance(seconds=36)
    assert not watched(ward)

    for make in (lambda: Channel(ward, ntfy.url), lambda: Hook(ward, f"http://127.0.0.1:{ntfy.port}/")):
        destination = make()
        assert watched(ward)
        for ntfy.status in (500, 200):
            ok(destination.post("test"))
            all_sent(ward)
            assert watched(ward) == (ntfy.status == 200)
        destination.change(enabled=False)
        assert not watched(ward)
