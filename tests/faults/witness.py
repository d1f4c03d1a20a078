"""What the ward and the operator can see of a fault, and how soon."""

import time

from tests.support.waiting import wait_for
from tests.support.ward import ok


class Witness:
    """`api` is a tablet's client, with the open session `path`, and `stream` is the station's."""

    def __init__(self, api, stream, path):
        self._api, self._stream, self._path = api, stream, path
        self._recorded = []
        self.sees_recovery()

    def sees_fault(self, cause):
        """Call it as the fault begins. Nothing is written until the station and /readyz have told of it."""
        began = time.monotonic()
        self._stream.until(lambda message: message["type"] == "unavailable")
        seconds = {"station": time.monotonic() - began}
        wait_for(lambda: self._api.get("/readyz").status_code == 503)
        seconds["readyz"] = time.monotonic() - began
        self._stream.until(lambda message: cause in message.get("detail", ""))
        assert cause in ok(self._api.get("/readyz"), 503)["detail"]
        beat = self._api.post(f"{self._path}/heartbeat").json()
        assert cause in (beat.get("detail") or beat["warning"])
        seconds["tablet"] = time.monotonic() - began
        refused = self.record()
        assert cause in ok(refused, 503)["detail"] and refused.headers["retry-after"]
        seconds["a write's refusal"] = refused.elapsed.total_seconds()
        print(f"{cause}:", {who: round(taken, 1) for who, taken in seconds.items()})

    def sees_recovery(self):
        began = time.monotonic()
        wait_for(lambda: self._api.get("/readyz").is_success)
        self._stream.until("heartbeat")
        ok(self.record(), 201)
        print(f"ready after {time.monotonic() - began:.1f} s")
        stored = ok(self._api.get(f"{self._path}/onsets", params={"limit": 500}))["items"]
        assert sorted(episode["id"] for episode in stored) == sorted(self._recorded)

    def record(self):
        """A refused onset is sent again, as by a tablet."""
        onset = {"id": f"w{len(self._recorded)}", "behavior": "SIB"}
        response = self._api.post(f"{self._path}/onsets", json=onset)
        if response.is_success:
            self._recorded.append(onset["id"])
        return response


def witness_of(ward, url=None):
    return Witness(ward.client(ward.admin_token, url), ward.subscribe(url=url), ward.path("P09"))
