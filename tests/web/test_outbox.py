"""No tap is lost, doubled or mistimed, whatever happens to the tablet."""

import pytest
from playwright.sync_api import expect

from app.clock import MINUTE, SECOND, rfc3339
from tests.support.ward import ok
from tests.web.bedside import clock_off_by
from tests.web.devices import (
    all_sent,
    click,
    episodes,
    follow_open_session,
    kept_for_offline,
    log_in_with_token,
    ms,
    pad,
    pick,
    until,
)

pytestmark = pytest.mark.slow

# The device's own clock, which a test can set, also across a reload.
SETTABLE_CLOCK = """const trueNow = Date.now;
    Date.now = () => trueNow() + Number(localStorage.getItem("clock-error"));"""
STORED_STEPS = """async () => (await (await import("/static/js/recorder/outbox.js")).storedSteps()).length"""


def tap(ward, page, behavior="SIB"):
    """Returns the server's time before and after."""
    before = ward.clock()
    pad(page, behavior).click()
    return before, ward.clock()


def assert_recorded_at(ward, moments):
    recorded = episodes(ward)
    assert len(recorded) == len(moments)
    for episode, (before, after) in zip(recorded, moments, strict=True):
        assert before - SECOND < ms(episode["at"]) < after + SECOND
        assert not episode["ongoing"]


def waiting(page, count):
    """Waits for the count and for the disk. A tap whose release is not yet stored lapses as a hold does."""
    expect(page.locator(".queue")).to_have_text(f"{count} waiting to send")
    page.evaluate(STORED_STEPS)


def offline_recorder(devices, **options):
    tablet = devices.recorder(**options)
    kept_for_offline(tablet)
    tablet.context.set_offline(True)
    return tablet


def reconnect(page):
    page.context.set_offline(False)
    all_sent(page)


def test_twenty_taps_offline_with_a_reload_become_exactly_twenty_episodes(ward, devices):
    tablet = offline_recorder(devices, script=clock_off_by(10 * MINUTE))
    behaviors = ["SIB", "ED", "ATO", "SIB"] * 5
    moments = [tap(ward, tablet, behavior) for behavior in behaviors[:10]]
    waiting(tablet, 10)
    tablet.reload()
    waiting(tablet, 10)
    moments += [tap(ward, tablet, behavior) for behavior in behaviors[10:]]
    waiting(tablet, 20)
    expect(tablet.locator(".risk")).to_contain_text("risk is unknown")
    tablet.wait_for_timeout(2000)  # so that the time of sending would not pass for the time of the tap
    assert episodes(ward) == []
    reconnect(tablet)
    assert_recorded_at(ward, moments)
    assert [one["behavior"] for one in episodes(ward)] == behaviors


def test_a_clock_that_is_set_while_offline_moves_no_entry(ward, devices):
    tablet = offline_recorder(devices, script=SETTABLE_CLOCK)
    moments = []
    for error in (0, 30 * MINUTE, -90 * MINUTE):
        tablet.evaluate("error => localStorage.setItem('clock-error', error)", error)
        moments.append(tap(ward, tablet))
    reconnect(tablet)
    assert_recorded_at(ward, moments)


def test_a_clock_that_is_set_while_the_page_is_closed_is_corrected_before_sending(ward, devices):
    tablet = offline_recorder(devices, script=SETTABLE_CLOCK)
    moments = [tap(ward, tablet)]
    waiting(tablet, 1)
    tablet.goto("/static/icon.svg")
    tablet.evaluate("error => localStorage.setItem('clock-error', error)", 45 * MINUTE)
    tablet.goto("/")
    moments.append(tap(ward, tablet))
    waiting(tablet, 2)
    reconnect(tablet)
    assert_recorded_at(ward, moments)


def test_time_asleep_counts_although_the_monotonic_clock_stood_still(ward, devices):
    tablet = offline_recorder(devices, script=SETTABLE_CLOCK)
    moments = [tap(ward, tablet)]
    tablet.evaluate("""() => {
        const show = (hidden) => {
            Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
            document.dispatchEvent(new Event("visibilitychange"));
        };
        show(true);
        localStorage.setItem("clock-error", 20 * 60_000);
        show(false);
    }""")
    ward.clock.shift += 20 * MINUTE
    moments.append(tap(ward, tablet))
    reconnect(tablet)
    assert_recorded_at(ward, moments)


def test_an_answer_that_is_lost_doubles_nothing_and_undo_still_reaches_the_server(ward, devices):
    tablet = devices.recorder(service_workers="block")

    def lose_the_answer(route):
        route.fetch()
        route.abort()

    tablet.route("**/onsets", lose_the_answer)
    kept = tap(ward, tablet)
    until(tablet, lambda: episodes(ward))
    tap(ward, tablet, "ED")
    click(tablet, "Undo")
    tablet.unroute_all(behavior="wait")
    all_sent(tablet)
    assert_recorded_at(ward, [kept])

    in_flight = []
    tablet.route("**/onsets", lambda route: in_flight.append(route))
    tap(ward, tablet, "ATO")
    until(tablet, lambda: in_flight)
    click(tablet, "Undo")
    in_flight[0].continue_()
    all_sent(tablet)
    assert_recorded_at(ward, [kept])
    assert [one["retracted"] for one in episodes(ward, include_retracted=True)] == [False, True, True]


@pytest.mark.parametrize("status", [200, 403, 502])
def test_a_portals_or_proxys_page_is_neither_a_delivery_nor_a_refusal(ward, devices, status):
    tablet = devices.recorder(service_workers="block")
    asked = []
    tablet.route("**/onsets", lambda route: asked.append(route.fulfill(status=status, body="<h1>Guest</h1>")))
    moment = tap(ward, tablet)
    until(tablet, lambda: len(asked) > 1)
    waiting(tablet, 1)
    tablet.unroute_all()
    all_sent(tablet)
    assert_recorded_at(ward, [moment])


def test_two_tabs_share_one_queue(ward, devices):
    first = offline_recorder(devices)
    second = first.context.new_page()
    second.goto("/")
    moments = [tap(ward, page) for page in (first, second) * 3]
    waiting(first, 6)
    waiting(second, 6)
    reconnect(first)
    all_sent(second)
    assert_recorded_at(ward, moments)
    for page in (first, second):
        expect(page.locator(".entries .sent")).to_have_count(6)


def test_a_page_that_dies_in_mid_hold_leaves_no_endless_episode(ward, devices):
    # As in a crash, the page is told nothing.
    deaf = """for (const type of ["pagehide", "blur", "visibilitychange"]) {
        addEventListener(type, (event) => event.stopImmediatePropagation(), true);
    }"""
    tablet = devices.recorder(script=deaf)
    tablet.keyboard.down("2")
    expect(pad(tablet, "ED")).to_contain_text("Recording, 3 s")
    tablet.reload()
    died = ward.clock()
    until(tablet, lambda: not episodes(ward)[0]["ongoing"])
    [episode] = episodes(ward)
    assert ms(episode["at"]) + SECOND < ms(episode["ended_at"]) < died + SECOND


def test_recording_goes_on_through_an_expired_login_and_a_reload(ward, devices):
    tablet = devices.recorder()
    [token] = [one for one in ok(ward.api.get("/v1/admin/tokens"))["items"] if one["role"] == "observer"]
    ok(ward.api.delete(f"/v1/admin/tokens/{token['id']}"))
    moments = [tap(ward, tablet)]
    expect(tablet.locator("#notices")).to_contain_text("Logged out")
    waiting(tablet, 1)
    tablet.reload()
    expect(tablet.locator("#notices")).to_contain_text("Logged out")
    moments.append(tap(ward, tablet))
    waiting(tablet, 2)
    click(tablet, "Log in")
    log_in_with_token(tablet, ward.token("observer"))
    all_sent(tablet)
    assert_recorded_at(ward, moments)


def test_a_refused_entry_stays_until_it_is_moved_to_a_new_session(ward, devices):
    tablet = offline_recorder(devices)
    tap(ward, tablet)
    tablet.wait_for_timeout(1000)
    old = ward.end()
    tablet.wait_for_timeout(1000)
    late = [tap(ward, tablet, "ATO"), tap(ward, tablet, "ED")]
    tablet.context.set_offline(False)
    expect(tablet.locator(".queue")).to_have_text("2 refused")
    assert len(ok(ward.api.get(f"/v1/sessions/{old['id']}/onsets"))["items"]) == 1
    tablet.reload()
    expect(tablet.locator(".entries .refused")).to_have_count(2)
    click(tablet, "Review")
    expect(tablet.locator("dialog")).to_contain_text("after the session's end")
    tablet.get_by_role("button", name="Start a new session from here").first.click()
    all_sent(tablet)
    follow_open_session(ward)
    assert_recorded_at(ward, late)


def test_a_press_takes_the_refused_entries_along_into_its_new_session(ward, devices):
    tablet = offline_recorder(devices)
    ward.end()
    tablet.wait_for_timeout(1000)
    moments = [tap(ward, tablet)]
    tablet.context.set_offline(False)
    expect(tablet.locator(".queue")).to_have_text("1 refused")
    expect(tablet.locator("main")).to_contain_text("This session was ended at")
    moments.append(tap(ward, tablet))
    all_sent(tablet)
    follow_open_session(ward)
    assert_recorded_at(ward, moments)


def test_a_reload_keeps_each_tab_on_its_own_patient(devices):
    first = devices.recorder("P01")
    second = first.context.new_page()
    second.goto("/")
    click(second, "Switch patient")
    pick(second, "P02")
    first.reload()
    expect(first.locator("h1")).to_have_text("P01")


def test_whole_sessions_can_be_started_and_ended_offline(ward, devices):
    tablet = offline_recorder(devices)
    for behavior in ("ED", "ATO"):
        click(tablet, "End session")
        click(tablet, "End session")
        pick(tablet, "P01")
        tap(ward, tablet, behavior)
    reconnect(tablet)
    sessions = ok(ward.api.get("/v1/sessions"))["items"][::-1]
    recorded = [ok(ward.api.get(f"/v1/sessions/{one['id']}/onsets"))["items"] for one in sessions]
    assert [[episode["behavior"] for episode in one] for one in recorded] == [[], ["ED"], ["ATO"]]
    assert [one["ended_at"] is None for one in sessions] == [False, False, True]


def test_a_session_started_offline_joins_the_one_that_was_open_and_does_not_end_it(ward, devices):
    tablet = devices.open("record", "observer")
    tablet.context.set_offline(True)
    ward.start("P01")
    pick(tablet, "P01")
    moment = tap(ward, tablet)
    click(tablet, "End session")
    click(tablet, "End session")
    expect(tablet.locator("#notices")).to_contain_text("waiting to be sent")
    tablet.context.set_offline(False)
    expect(tablet.locator("#notices")).not_to_contain_text("waiting to be sent")
    assert_recorded_at(ward, [moment])
    assert ok(ward.api.get(ward.path()))["ended_at"] is None


@pytest.mark.parametrize("failure", ['throw new DOMException("no room", "QuotaExceededError")', "return {}"])
def test_while_indexeddb_fails_or_hangs_entries_are_still_sent(ward, devices, failure):
    tablet = offline_recorder(devices)
    moments = [tap(ward, tablet)]
    waiting(tablet, 1)
    tablet.evaluate(f"""() => {{
        IDBFactory.prototype.open = IDBDatabase.prototype.transaction = () => {{ {failure}; }};
    }}""")
    moments.append(tap(ward, tablet))
    expect(tablet.locator("#notices")).to_contain_text("cannot store entries")
    waiting(tablet, 2)
    reconnect(tablet)
    assert_recorded_at(ward, moments)

    tablet.reload()  # the disk still has the first entry, and sending it again does no harm
    tablet.evaluate(STORED_STEPS)
    all_sent(tablet)
    assert_recorded_at(ward, moments)


@pytest.mark.extended
def test_what_the_first_release_left_in_the_outbox_is_delivered_whole(ward, devices):
    ward.start("P02")
    at = ward.clock() - 10 * MINUTE
    steps = []
    # P02 turns out to be observed, which that release settled by joining.
    for patient in ("P01", "P02"):
        session = {"id": patient, "patient_id": patient, "ward": "main", "started_at": rfc3339(at)}
        onset = {"behavior": "SIB", "at": at + SECOND, "ongoing": True}
        of_session = [
            {"kind": "start", "body": session | {"started_at": at}},
            {"kind": "record", "episode": f"{patient}a", "body": onset | {"id": f"{patient}a"}},
            {"kind": "amend", "episode": f"{patient}a", "body": {"ended_at": at + 5000}, "release": True},
            {"kind": "amend", "episode": f"{patient}a", "body": {"behavior": "ED"}},
            {"kind": "record", "episode": f"{patient}b", "body": onset | {"id": f"{patient}b"}},
            {"kind": "retract", "episode": f"{patient}b", "body": {}},
            {"kind": "end", "body": {"ended_at": at + MINUTE}},
        ]
        steps += [step | {"session": session, "guess": None} for step in of_session]
    tablet = devices.open("record", "observer")
    tablet.evaluate(
        """(steps) => new Promise((done) => {
            indexedDB.open("wardcast-outbox", 1).onsuccess = ({ target }) => {
                const writing = target.result.transaction("steps", "readwrite");
                const store = writing.objectStore("steps");
                steps.forEach((step, order) => store.put({ ...step, id: `${order}`, order }));
                writing.oncomplete = () => done();
            };
        })""",
        steps,
    )
    until(tablet, lambda: tablet.evaluate(STORED_STEPS) == 0)
    ward.observed["P01"] = "P01"
    for patient, end in (("P01", rfc3339(at + MINUTE)), ("P02", None)):
        assert [(one["behavior"], ms(one["ended_at"])) for one in episodes(ward, patient)] == [
            ("ED", at + 5000)
        ]
        assert ok(ward.api.get(ward.path(patient)))["ended_at"] == end
