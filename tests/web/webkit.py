"""Debian's WebKitGTK, the engine of Safari, on a virtual screen.

Playwright drives only its own builds of WebKit. Selenium would do, but brings trio, whose Hypothesis plugin
fails these tests' run with a warning. The few WebDriver commands that are needed are plain HTTP.
"""

import os
import shutil
import signal
import subprocess
from contextlib import contextmanager, suppress

import httpx

from tests.support.postgres import free_port
from tests.support.waiting import missing, wait_for

_ELEMENT = "element-6066-11e4-a52e-4f735466cecf"
_CATCH_FAULTS = """window.faults = [];
    addEventListener("error", ({ message }) => faults.push(message));
    addEventListener("unhandledrejection", ({ reason }) => faults.push(String(reason)));
    addEventListener("securitypolicyviolation", ({ violatedDirective }) => faults.push(violatedDirective));"""
# A control behind a dialog cannot be used, so the last open dialog is all there is.
_FIND = """const [selector, name] = arguments;
    const within = [...document.querySelectorAll("body, dialog[open]")].at(-1);
    const label = (one) => one.getAttribute("aria-label") ?? one.textContent.trim();
    const named = (one) => name === null || label(one) === name;
    return [...within.querySelectorAll(selector)].find(named) ?? null;"""


class DriverError(Exception):
    pass


@contextmanager
def _running(*command, **options):
    if shutil.which(command[0]) is None:
        missing(command[0])
    with subprocess.Popen(command, start_new_session=True, stderr=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            os.killpg(process.pid, signal.SIGTERM)


@contextmanager
def webkit(home):
    """A browser with a profile and a screen of its own, so that it always has the focus."""
    port = free_port()
    screen = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1280x960x24"]
    with _running(*screen, stdout=subprocess.PIPE, text=True) as xvfb:
        environment = {
            "PATH": os.environ["PATH"],
            "HOME": str(home),
            "LANG": "C.UTF-8",
            "DISPLAY": f":{xvfb.stdout.readline().strip()}",
            "NO_AT_BRIDGE": "1",
            # Without a graphics card it would emulate one, which is slow.
            "WEBKIT_DISABLE_COMPOSITING_MODE": "1",
        }
        with (
            _running("WebKitWebDriver", "--host=127.0.0.1", f"--port={port}", env=environment),
            httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=120, trust_env=False) as driver,
        ):
            wait_for(lambda: _answers(driver))
            yield Page(driver)


def _answers(driver):
    with suppress(httpx.TransportError):
        return driver.get("/status").is_success


class Page:
    def __init__(self, driver):
        self._driver, self._session, self._faults = driver, "/session", []
        self._session += "/" + self._send("", capabilities={})["sessionId"]
        self._send("/window/rect", width=1180, height=900)

    def _send(self, command, **body):
        response = self._driver.post(self._session + command, json=body)
        if not response.is_success:
            raise DriverError(response.text)
        return response.json()["value"]

    def run(self, script, *arguments):
        return self._send("/execute/sync", script=script, args=arguments)

    def open(self, url):
        self._send("/url", url=url)
        self.run(_CATCH_FAULTS)

    def reload(self):
        self._faults = self.faults()
        self._send("/refresh")
        self.run(_CATCH_FAULTS)

    def faults(self):
        """Script errors and breaches of the Content-Security-Policy, from each load's end onwards."""
        return self._faults + self.run("return faults")

    def text(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map((one) => one.textContent).join()"
        return self.run(script, selector)

    def shows(self, selector, text):
        with suppress(AssertionError):
            wait_for(lambda: text in self.text(selector))
        assert text in self.text(selector)

    def _find(self, selector, name=None):
        return wait_for(lambda: self.run(_FIND, selector, name))

    def click(self, name):
        self._send(f"/element/{self._find('button, a', name)[_ELEMENT]}/click")

    def enter(self, name, text):
        self._send(f"/element/{self._find(f'[name={name}]')[_ELEMENT]}/value", text=text)

    def press(self, selector):
        move = {"type": "pointerMove", "origin": self._find(selector), "x": 0, "y": 0}
        self._mouse(move, {"type": "pointerDown", "button": 0})

    def release(self):
        self._mouse({"type": "pointerUp", "button": 0})

    def tap(self, selector):
        self.press(selector)
        self.release()

    def _mouse(self, *actions):
        self._send("/actions", actions=[{"type": "pointer", "id": "mouse", "actions": actions}])

    def key(self, key):
        strokes = [{"type": stroke, "value": key} for stroke in ("keyDown", "keyUp")]
        self._send("/actions", actions=[{"type": "key", "id": "keys", "actions": strokes}])
