"""The main scenarios of the recorder and the station, in a second engine."""

import time

import pytest

from tests.support.waiting import wait_for
from tests.support.ward import Replica
from tests.web.devices import episodes, follow_open_session
from tests.web.station import LISTEN, PATTERNS
from tests.web.webkit import webkit

pytestmark = [pytest.mark.slow, pytest.mark.extended]

SIB = ".pad[data-behavior=SIB]"


@pytest.fixture
def tablet(ward, tmp_path):
    yield from logged_in(ward, tmp_path / "tablet", "record", "observer")


@pytest.fixture
def station(ward, tmp_path):
    yield from logged_in(ward, tmp_path / "station", "board", "clinician")


def logged_in(ward, home, screen, role):
    with webkit(home) as page:
        page.open(f"{ward.url}/#/{screen}")
        page.click("Use a device token")
        page.enter("token", ward.token(role, name=home.name))
        page.click("Log in")
        yield page
        assert page.faults() == []


def hears(page, *patterns):
    lengths = "return [...looping].map((source) => source.buffer.duration)"
    wait_for(lambda: [PATTERNS[seconds] for seconds in page.run(lengths)] == list(patterns))


def test_a_shift_in_webkit(ward, tablet, station):
    assert "AppleWebKit/605" in station.run("return navigator.userAgent")
    assert station.text("#old-browser") == ""
    station.run(LISTEN)
    station.click("Sound is off: turn on")
    station.shows(".arm", "Sound is on")
    tablet.enter("patient", "P01")
    tablet.click("Start or join")
    tablet.shows(".queue", "All sent")
    station.shows(".tile", "No alert")
    follow_open_session(ward)

    # A hold is sent at the press. A key records, and another undoes it.
    tablet.press(".pad[data-behavior=ED]")
    station.shows(".tile", "Episode in progress")
    tablet.release()
    station.shows(".tile", "%")
    tablet.key("3")
    wait_for(lambda: len(episodes(ward)) == 2)
    tablet.key("u")
    wait_for(lambda: [one["behavior"] for one in episodes(ward)] == ["ED"])

    # Through an outage and a reload without a server, nothing is lost, and the station says that it is deaf.
    wait_for(lambda: tablet.run("return Boolean(navigator.serviceWorker.controller)"))
    ward.replica.stop()
    station.shows("#notices .alarm", "Not live")
    assert "%" not in station.text(".tile")
    hears(station, "lost")
    for count in range(2, 8):
        tablet.tap(SIB)
        tablet.shows(".log h2", f"{count} entries")
        time.sleep(0.3)  # closer onsets would be merged into one
    tablet.reload()
    tablet.shows(".queue", "waiting")
    ward.replica = Replica(ward.settings, ward.clock, ward.replica.port)
    tablet.shows(".queue", "All sent")
    assert [one["behavior"] for one in episodes(ward)] == ["ED"] + ["SIB"] * 6

    station.shows(".tile.unanswered", "High")
    hears(station, "alert")
    station.click("Acknowledge P01")
    tablet.shows("main", "Acknowledged by station")
    hears(station)
    tile, screen = station.run("return [document.querySelector('.tile').offsetHeight, innerHeight]")
    assert screen / 2 < tile < screen

    tablet.press(".call")
    station.shows(".tile.unanswered", "Help called")
    tablet.release()
    hears(station, "alert")
    station.click("I am coming P01")
    tablet.shows(".call-status", "station is coming")
    station.click("End the call P01")
    station.click("End the call")
    station.shows(".ended", "staff ended it")

    tablet.click("End session")
    tablet.click("End session")
    station.shows(".absent", "Was High")
