"""Clients that behave as the manual asks: tablets retry, and subscribers resume."""

import itertools
import random
import threading
from collections import Counter
from contextlib import suppress

import httpx
from websockets.exceptions import ConnectionClosed, InvalidMessage

from app.clock import MINUTE, SECOND, rfc3339, system_clock
from inference.onsets import BEHAVIORS
from tests.support.served import client
from tests.support.stream import subscribe
from tests.support.waiting import wait_for
from tests.support.ward import ok


class _Client:
    """Picks any replica for each connection: nothing is sticky."""

    def __init__(self, replicas, token, seed):
        self.stopping = threading.Event()
        self.tally = Counter()
        self._replicas = replicas
        self._token = token
        self._routing = random.Random(seed)

    def _any_url(self):
        return self._routing.choice(wait_for(lambda: [url for r in self._replicas if (url := r.url)], 240))


class Tablet(_Client):
    """Follows one short stay after another, and keeps what the service has acknowledged."""

    def __init__(self, replicas, token, seed, name, wards):
        super().__init__(replicas, token, seed)
        self.acknowledged, self.handovers, self.transfers, self.calls = [], [], [], []
        self.help_alerts = 0
        # The patients whose last call for help was left unanswered, with the ward on which it stands.
        self.left_calling = {}
        self._script = random.Random(seed)
        self._name, self._wards = name, list(wards)

    def run(self):
        with client("", self._token) as self._http:
            for number in itertools.count():
                if self.stopping.is_set():
                    return
                self._follow_stay(f"{self._name}-{number}")

    def _follow_stay(self, patient):
        self._patient = patient
        for number in range(self._script.randint(1, 3)):
            session = f"{patient}-{number}"
            self._observe(session)
        if self._script.random() < 0.25:
            self._call_for_help(session)
            self.left_calling[patient] = self._wards[0]
        else:
            self._send(f"/v1/patients/{patient}/discharge")

    def _observe(self, session):
        start, self._calling = system_clock() - MINUTE, False
        new = {
            "id": session,
            "patient_id": self._patient,
            "ward": self._wards[0],
            "started_at": rfc3339(start),
        }
        self._send("/v1/sessions", new)
        seconds = self._script.sample(range(60), self._script.randint(4, 16))
        if self._script.random() < 0.7:  # the other sessions arrive out of order
            seconds.sort()
        while seconds:
            size = self._script.choice([1, 1, 1, 3])
            alert = self._record(session, [start + second * SECOND for second in seconds[:size]])
            del seconds[:size]
            if alert and self._script.random() < 0.2:
                self._send(f"/v1/alerts/{alert['id']}/ack")
            if self._script.random() < 0.35:
                self._script.choice([self._hand_over, self._transfer, self._call_for_help])(session)
            self.stopping.wait(self._script.choice([0.01] * 30 + [1.2]))
        if self._calling:
            # Since the call it may have followed the patient to another ward, as a new alert.
            call = self._send(f"/v1/sessions/{session}/heartbeat").json()["help"]
            self._send(f"/v1/alerts/{call['id']}/ack")
            assert self._send(f"/v1/alerts/{call['id']}/resolve").json()["state"] == "resolved"
            self._calling = False
        self._send(f"/v1/sessions/{session}/end")

    def _hand_over(self, session):
        observer = f"observer-{len(self.handovers)}"
        taken = self._send(f"/v1/sessions/{session}/handover", {"id": observer, "observer": observer})
        assert taken.json()["handover_id"] == observer
        self.handovers.append((session, observer))

    def _transfer(self, _session):
        self._wards.reverse()
        self._send(f"/v1/patients/{self._patient}", {"ward": self._wards[0]}, "PUT")
        self.transfers.append((self._patient, self._wards[0]))
        self.help_alerts += self._calling

    def _call_for_help(self, session):
        call = f"call-{len(self.calls)}"
        assert self._send(f"/v1/sessions/{session}/help", {"id": call}).json()["alert"]["sounding"]
        self.calls.append((session, call))
        self.help_alerts += not self._calling
        self._calling = True

    def _record(self, session, times):
        episodes = [
            {"id": f"e{at}", "behavior": self._script.choice(BEHAVIORS), "at": rfc3339(at)} for at in times
        ]
        if len(episodes) == 1:
            response = self._send(f"/v1/sessions/{session}/onsets", episodes[0])
            statuses = [response.status_code]
        else:
            response = self._send(f"/v1/sessions/{session}/onsets/batch", {"onsets": episodes})
            statuses = [result["status"] for result in response.json()["results"]]
        assert set(statuses) in ({200}, {201}), response.text  # a batch is stored whole or not at all
        self.tally["episodes stored before their answer was lost"] += statuses.count(200)
        self.acknowledged += [
            (session, e["id"], e["behavior"], at) for e, at in zip(episodes, times, strict=True)
        ]
        return response.json()["alert"]

    def _send(self, path, body=None, method="POST"):
        def attempt():
            try:
                response = self._http.request(method, self._any_url() + path, json=body)
            except httpx.TransportError:
                self.tally["requests cut off"] += 1
                return None
            if response.status_code == 503:
                assert "retry-after" in response.headers
                self.tally["requests answered 503"] += 1
                return None
            ok(response)
            return response

        return wait_for(attempt, seconds=240)


class Subscriber(_Client):
    """Keeps every event as it came, without sorting or dropping repeats."""

    def __init__(self, replicas, token, seed, ward):
        super().__init__(replicas, token, seed)
        self.ward = ward
        self.events = []

    @property
    def seq(self):
        return self.events[-1]["seq"] if self.events else 0

    def run(self):
        while not self.stopping.wait(0.1):
            with suppress(OSError, ConnectionClosed, InvalidMessage):
                self._listen()

    def _listen(self):
        with subscribe(self._any_url(), {"token": self._token, "since": self.seq}, self.ward) as stream:
            while not self.stopping.is_set():
                message = stream.receive()
                if message["type"].startswith("alert."):
                    self.tally["events replayed"] += message.pop("replayed", False)
                    self.events.append(message)
                elif message["type"] == "snapshot":
                    self.tally["subscriptions"] += 1
                    assert message["seq"] == self.seq
                    assert {alert["id"] for alert in message["alerts"]} == unresolved_after(self.events)


def unresolved_after(events):
    """The ids of the alerts left unresolved. Fails if a session ever had two of one kind."""
    unresolved = {}
    for event in events:
        alert = event["alert"]
        place = (alert["session_id"], alert["kind"])
        assert unresolved.get(place) == (None if event["type"] == "alert.raised" else alert["id"]), event
        unresolved[place] = None if event["type"] == "alert.resolved" else alert["id"]
    return set(unresolved.values()) - {None}
