"""Plays one patient's simulated sessions through the API, as a tablet would record them."""

import itertools
import uuid
from collections import deque
from collections.abc import Sequence
from typing import Any, NamedTuple

import httpx

from app.clock import SECOND, rfc3339
from inference.onsets import Episode

_HEARTBEAT = 15 * SECOND
_BATCH = 1000


class Script(NamedTuple):
    duration_ms: int
    episodes: Sequence[Episode]


class _Request(NamedTuple):
    due: int
    method: str
    path: str
    body: dict[str, Any] | None


class Tablet:
    def __init__(self, api: httpx.Client, ward: str, patient_id: str) -> None:
        self._api = api
        self._patient = {"ward": ward, "patient_id": patient_id}
        self._plan: deque[_Request] = deque()

    @property
    def is_idle(self) -> bool:
        return not self._plan

    def begin(self, script: Script, started_at: int, now: int) -> None:
        """Starts a session. What is over by `now` is sent at once, and the rest is left to `play`."""
        session_id = str(uuid.uuid4())
        path, ended_at = f"/v1/sessions/{session_id}", started_at + script.duration_ms
        start = self._patient | {"id": session_id, "started_at": rfc3339(started_at)}
        plan, past = [_Request(started_at, "POST", "/v1/sessions", start)], []
        for number, episode in enumerate(script.episodes):
            at, end = started_at + episode.start_ms, started_at + (episode.end_ms or episode.start_ms)
            onset = {"id": f"e{number}", "behavior": episode.behavior, "at": rfc3339(at)}
            ending = {"ended_at": rfc3339(end)}
            if end <= now:
                past.append(onset | ending)
            else:
                plan.append(_Request(at, "POST", f"{path}/onsets", onset | {"ongoing": True}))
                plan.append(_Request(end, "PATCH", f"{path}/onsets/{onset['id']}", ending))
        for first in range(0, len(past), _BATCH):
            batch = {"onsets": past[first : first + _BATCH]}
            plan.append(_Request(started_at, "POST", f"{path}/onsets/batch", batch))
        plan += (_Request(at, "POST", f"{path}/heartbeat", None) for at in range(now, ended_at, _HEARTBEAT))
        plan.append(_Request(ended_at, "POST", f"{path}/end", {"ended_at": rfc3339(ended_at)}))
        self._plan = deque(sorted(plan, key=lambda request: request.due))
        self.play(now)

    def play(self, now: int) -> None:
        """Sends what is due. A request that fails stays first in line."""
        for request in list(itertools.takewhile(lambda request: request.due <= now, self._plan)):
            self._api.request(request.method, request.path, json=request.body).raise_for_status()
            self._plan.popleft()

    def skip(self) -> None:
        self._plan.popleft()
