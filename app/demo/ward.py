"""The simulated ward: its accounts, its past, and its live sessions."""

import itertools
import logging
import secrets
import threading
from collections.abc import Iterator
from dataclasses import dataclass

import httpx

from app.access.accounts import create_token, create_user
from app.access.hashing import hash_password
from app.audit.log import Actor
from app.clock import MINUTE, SECOND, system_clock
from app.db import Database
from app.demo.history import fill_past
from app.demo.tablet import Script, Tablet
from app.wards.store import DEFAULT_WARD, rename_ward
from inference.onsets import Episode
from inference.simulation import simulate_cohort

_log = logging.getLogger(__name__)

_SEED = 1
_OBSERVED, _UNOBSERVED = 12, 2  # the last are left for a visitor to record
_PATIENTS = [f"P{number:02}" for number in range(1, _OBSERVED + _UNOBSERVED + 1)]
_FEWEST_SCRIPTS = 5
_TICK_S = 0.2
# The first patient starts with a burst, so that a visitor soon sees an alert rise and sound.
_LEAD_IN = 20 * MINUTE
_OPENING = Script(
    _LEAD_IN + 30 * MINUTE,
    [Episode(_LEAD_IN + s * SECOND, _LEAD_IN + (s + 1) * SECOND, "SIB") for s in (8, 14, 19, 23, 30, 41, 65)],
)


@dataclass(frozen=True)
class Logins:
    name: str
    password: str
    tablet_token: str


def prepare(db: Database) -> Logins:
    actor, name, password = Actor("demo"), "demo", "-".join(secrets.token_hex(2) for _ in range(3))
    with db.write() as tx:
        rename_ward(tx, actor, DEFAULT_WARD, "Simulated ward")
        create_user(tx, actor, name, "admin", [], hash_password(password))
        _, token = create_token(tx, actor, "demo tablet", "observer", [DEFAULT_WARD])
        fill_past(tx, actor, _PATIENTS, _SEED)
    return Logins(name, password, token)


def simulate(address: str, token: str, stop: threading.Event) -> None:
    """Runs until `stop` is set."""
    headers = {"Authorization": f"Bearer {token}"}
    with httpx.Client(base_url=address, headers=headers, timeout=60, trust_env=False) as api:
        live: dict[Tablet, Iterator[Script]] = {}
        for index, scripts in enumerate(_scripts()):
            tablet = Tablet(api, DEFAULT_WARD, _PATIENTS[index])
            script = max(scripts, key=lambda s: s.duration_ms) if index else _OPENING
            elapsed = script.duration_ms // 2 if index else _LEAD_IN
            try:
                tablet.begin(script, system_clock() - elapsed, system_clock())
                live[tablet] = itertools.cycle(scripts)
            except httpx.HTTPError as error:
                if not stop.wait(_TICK_S):
                    _log.warning("a simulated patient was left out: %s", error)
            if stop.is_set():
                return
        while not stop.wait(_TICK_S):
            live = {tablet: scripts for tablet, scripts in live.items() if _carry_on(tablet, scripts)}


def _scripts() -> list[list[Script]]:
    """Of each observed patient, from the busiest to the calmest, evenly through the simulated cohort."""
    by_patient = itertools.groupby(simulate_cohort(_SEED), key=lambda session: session.patient_id)
    everyone = [[Script(s.duration_ms, s.episodes) for s in sessions] for _, sessions in by_patient]
    usable = [scripts for scripts in everyone if len(scripts) >= _FEWEST_SCRIPTS]
    usable.sort(key=lambda s: -sum(len(one.episodes) for one in s) / sum(one.duration_ms for one in s))
    return usable[:: max(1, len(usable) // len(_PATIENTS))][:_OBSERVED]


def _carry_on(tablet: Tablet, scripts: Iterator[Script]) -> bool:
    """False once a visitor has ended the patient's session, or started another."""
    now = system_clock()
    try:
        if tablet.is_idle:
            tablet.begin(next(scripts), now, now)
        tablet.play(now)
    except httpx.HTTPStatusError as error:
        if error.request.method == "PATCH" and error.response.is_client_error:
            tablet.skip()  # a visitor has corrected or removed the episode
            return True
        return not error.response.is_client_error
    except httpx.TransportError:
        pass  # tried again at the next tick
    return True
