"""A ward for scenario tests: a real server in a thread, on a clock that the test advances."""

import itertools
import threading
from contextlib import ExitStack
from datetime import UTC, datetime

import httpx
from sqlalchemy import func, select

from app.access.accounts import create_token
from app.alerts import events
from app.alerts.deadlines import pass_deadlines
from app.audit.log import Actor
from app.clock import rfc3339, to_ms
from app.main import create_app
from app.migrate import open_database
from app.models import registry
from app.server import address_of, build_server, listen
from app.sessions.tables import sessions
from app.settings import Settings
from app.wards.store import add_ward
from inference.posterior import parse_posterior
from tests.support.stream import subscribe
from tests.support.waiting import wait_for

TESTER = Actor("test")


class ManualClock:
    def __init__(self):
        self.now = to_ms(datetime(2026, 3, 2, 14, tzinfo=UTC))

    def __call__(self):
        return self.now


def ok(response, status=None):
    assert response.status_code == status if status else response.is_success, response.text
    return response.json() if response.content else None


def refusal(response, status):
    """The cause that a problem document names."""
    assert response.headers["content-type"] == "application/problem+json", response.text
    return ok(response, status)["detail"]


class Replica:
    """One server. Several may share a database and a clock."""

    # FastAPI prepares routes for each app anew, which takes longer than most tests. They hold no state.
    _routes = None

    def __init__(self, settings, clock, port=0):
        self.db = open_database(settings.database_url, clock)
        self.app = create_app(settings, self.db)
        Replica._routes = self.app.router.routes = Replica._routes or self.app.router.routes
        self.services = self.app.state.services
        listening = listen("127.0.0.1", port)
        self.port = listening.getsockname()[1]
        self.url = address_of(listening)
        self._server = build_server(self.app)
        self._thread = threading.Thread(target=self._server.run, args=([listening],), daemon=True)
        self._thread.start()
        wait_for(lambda: self._server.started or not self._thread.is_alive())
        assert self._server.started

    def stop(self):
        self._server.should_exit = True
        self._thread.join()
        self.db.close()


class Ward:
    """`api` is an admin's client. The helpers name a session by its patient."""

    def __init__(self, database_url, clock=None, **settings):
        self.settings = Settings(database_url=database_url, **settings)
        self.clock = clock or ManualClock()
        self.replica = Replica(self.settings, self.clock)
        self.url = self.replica.url
        self.observed = {}
        self._cleanup = ExitStack()
        self._numbers = itertools.count(1)
        self.admin_token = self.token("admin")
        self.api = self.client(self.admin_token)

    @property
    def db(self):
        return self.replica.db

    @property
    def services(self):
        return self.replica.services

    def close(self):
        self._cleanup.close()
        self.replica.stop()

    def restart(self):
        self.replica.stop()
        self.replica = Replica(self.settings, self.clock, self.replica.port)

    def add_replica(self):
        replica = Replica(self.settings, self.clock)
        self._cleanup.callback(replica.stop)
        return replica

    def token(self, role, wards=("main",), name=None):
        with self.db.write() as tx:
            for ward in wards:
                add_ward(tx, TESTER, ward)
            return create_token(tx, TESTER, name or role, role, wards)[1]

    def client(self, token=None, url=None):
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        client = httpx.Client(
            base_url=url or self.url, headers=headers, timeout=60, trust_env=False, verify=False
        )
        return self._cleanup.enter_context(client)

    def subscribe(self, ward="main", url=None, **hello):
        return self._cleanup.enter_context(
            subscribe(url or self.url, {"token": self.admin_token} | hello, ward)
        )

    def time(self, seconds=0, minutes=0):
        """RFC 3339, this long from now."""
        return rfc3339(self.clock() + round((seconds + 60 * minutes) * 1000))

    def use_model(self, family, **draws):
        """Activate a model of one draw."""
        posterior = parse_posterior({"family": family, "draws": {k: [v] for k, v in draws.items()}})
        return self.use_posterior(posterior)

    def use_posterior(self, posterior):
        with self.db.write() as tx:
            model_id = registry.store_model(
                tx, TESTER, registry.Candidate(posterior.family, "loaded", posterior)
            )
            registry.activate(tx, TESTER, model_id)
        self.settle()
        return model_id

    def set_policy(self, **changes):
        policy = ok(self.api.get("/v1/wards/main/policy")) | changes
        ok(self.api.put("/v1/wards/main/policy", json=policy))
        self.settle()

    def start(self, patient="P01", minutes_ago=30, ward="main"):
        body = {"patient_id": patient, "ward": ward, "started_at": self.time(minutes=-minutes_ago)}
        self.observed[patient] = ok(self.api.post("/v1/sessions", json=body), 201)["id"]
        return self.observed[patient]

    def path(self, patient="P01"):
        """The URL of the patient's session, which is started if need be."""
        return f"/v1/sessions/{self.observed.get(patient) or self.start(patient)}"

    def episode(self, seconds_ago=0, **fields):
        return {"id": f"e{next(self._numbers)}", "behavior": "SIB", "at": self.time(-seconds_ago)} | fields

    def record(self, patient="P01", seconds_ago=0, **fields):
        return ok(
            self.api.post(f"{self.path(patient)}/onsets", json=self.episode(seconds_ago, **fields)), 201
        )

    def record_burst(self, patient="P01"):
        """Enough onsets at once for a `high` alert, which is returned."""
        onsets = [self.episode(seconds_ago) for seconds_ago in range(10, -1, -2)]
        return ok(self.api.post(f"{self.path(patient)}/onsets/batch", json={"onsets": onsets}))["alert"]

    def end(self, patient="P01"):
        return ok(self.api.post(f"/v1/sessions/{self.observed.pop(patient)}/end"))

    def forecast(self, patient="P01", **query):
        return ok(self.api.get(f"{self.path(patient)}/forecast", params=query))

    def alerts(self, **query):
        return ok(self.api.get("/v1/alerts", params=query))["items"]

    def events(self, ward="main", after=0):
        with self.db.read() as tx:
            return events.messages_after(tx, ward, after, 100_000)

    def story(self, after=0):
        """The ward's events as (type, reason)."""
        return [(event["type"], event["reason"]) for event in self.events(after=after)]

    def advance(self, seconds=0, minutes=0, heartbeats=True):
        """Move the clock through every deadline on the way. Tablets stay in contact unless told not to."""
        target = self.clock.now + round((seconds + 60 * minutes) * 1000)
        self.settle()
        while self.clock.now < target:
            if heartbeats:
                self._keep_contact()
            self.clock.now = min(target, self._next_deadline() or target)
            self.settle()

    def settle(self):
        """Wait until every deadline that is due has been acted on."""
        wait_for(lambda: pass_deadlines(self.services) == 0)

    def _keep_contact(self):
        # Not through the heartbeat route, which also judges and so would hide a missed deadline.
        with self.db.write() as tx:
            tx.execute(sessions.update().filter_by(ended_at=None).values(last_contact_at=tx.now))

    def _next_deadline(self):
        with self.db.read() as tx:
            return tx.scalar(select(func.min(sessions.c.next_check_at)))
