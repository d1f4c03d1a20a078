from sqlalchemy import BigInteger, bindparam, func, select

from app.access.stations import station_can_sound
from app.access.tables import stations
from tests.support.ward import ok, refusal

CAN_SOUND = select(station_can_sound(bindparam("ward"), bindparam("now", type_=BigInteger)))


def heard(ward):
    with ward.db.read() as tx:
        return [name for name in ("main", "east") if tx.scalar(CAN_SOUND, {"ward": name, "now": tx.now})]


def report(client, on="main", id="tab", can_sound=True):
    return client.post(f"/v1/wards/{on}/listening", json={"id": id, "can_sound": can_sound})


def test_a_ward_is_heard_only_while_a_station_says_that_it_can_sound(ward):
    station = ward.client(ward.token("viewer", ["main", "east"]))
    ok(report(station, can_sound=False), 204)
    assert heard(ward) == []
    ok(report(station))
    ok(report(station, id="muted tab", can_sound=False))
    assert heard(ward) == ["main"]
    ok(report(station, on="east"))
    ward.advance(seconds=29)
    assert heard(ward) == ["east"]
    ward.advance(seconds=1)
    assert heard(ward) == []

    ok(report(station, id="reloaded"))
    with ward.db.read() as tx:
        assert tx.scalar(select(func.count()).select_from(stations)) == 1
        assert not tx.scalar(CAN_SOUND, {"ward": "main", "now": tx.now - 3_600_000})
    assert heard(ward) == ["main"]
    ok(ward.api.delete("/v1/admin/tokens/2"))
    assert heard(ward) == []

    refusal(report(ward.client(ward.token("viewer")), on="east"), 403)
    assert "no ward 'west'" in refusal(report(ward.api, on="west"), 404)
