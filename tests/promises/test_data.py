"""A database that the release filled opens whole, and gives the answers that the release gave."""

from standardwebhooks import Webhook

from app.clock import MINUTE, to_datetime
from tests.promises.answers import ask, differences, replayed_stream
from tests.support.stream import subscribe
from tests.support.ward import ok


def test_the_released_database_gives_the_same_answers(upgraded):
    with subscribe(upgraded.url, {"token": upgraded.secrets["admin"], "since": 0}) as stream:
        found = differences(upgraded.stream, replayed_stream(stream), "the stream")
    for question, answer in upgraded.asked:
        found += differences(answer, ask(upgraded.api, question), " ".join(question[:2]) + " ")
    assert not found, "\n".join(found)

    login = {"name": "Åse", "password": "correct horse battery"}
    assert ok(upgraded.api.post("/auth/login", json=login))["wards"] == ["east", "main"]

    deliveries = next(answer for (_, url, *_), (_, answer) in upgraded.asked if url.endswith("/deliveries"))
    [waiting] = [one["id"] for one in deliveries["items"] if one["state"] == "pending"]
    upgraded.clock.now += MINUTE
    request = upgraded.receiver.wait(1)
    sent_at = to_datetime(1000 * int(request.headers["webhook-timestamp"]))
    signature = Webhook(upgraded.secrets["webhook"]).sign(waiting, sent_at, request.body.decode())
    assert (request.headers["webhook-id"], request.headers["webhook-signature"]) == (waiting, signature)


def test_only_a_new_field_or_rounding_is_no_difference():
    old = {"items": [{"p": 0.5, "id": "a"}]}
    assert differences(old, {"items": [{"p": 0.5 + 1e-12, "id": "a", "new": 1}]}) == []
    assert differences(old, {"items": []}) == [".items had 1 items and has 0"]
    assert differences(old, {"items": [{"p": 0.501}]}) == [
        ".items[0].id is lost",
        ".items[0].p was 0.5 and is 0.501",
    ]
