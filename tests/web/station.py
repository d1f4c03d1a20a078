"""What the tests of the nurses' station share."""

from playwright.sync_api import expect

from tests.web.devices import click, until

# The alarm patterns that are looping.
LISTEN = """window.looping = new Set();
    const { start, stop } = AudioBufferSourceNode.prototype;
    Object.assign(AudioBufferSourceNode.prototype, {
        start() { if (this.loop) looping.add(this); start.call(this); },
        stop() { looping.delete(this); stop.call(this); },
    });"""
# By their lengths in seconds.
PATTERNS = {4: "alert", 2: "escalated", 6: "lost"}


def hears(page, *patterns):
    def playing():
        return [PATTERNS[s] for s in page.evaluate("[...looping].map((source) => source.buffer.duration)")]

    until(page, lambda: playing() == list(patterns))


def arm(page):
    click(page, "Sound is off: turn on")
    expect(page.locator(".arm")).to_have_text("Sound is on")
