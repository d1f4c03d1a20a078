"""A webhook as its admin sees it."""

from app.webhooks.attempts import waiting_webhooks
from app.webhooks.tables import deliveries
from tests.support.waiting import wait_for
from tests.support.ward import ok


class Hook:
    def __init__(self, server, url, **fields):
        self._ward = server
        created = ok(server.api.post("/v1/admin/webhooks", json={"ward": "main", "url": url} | fields), 201)
        self.secret = created["secret"]
        self.path = f"/v1/admin/webhooks/{created['id']}"

    def read(self):
        return ok(self._ward.api.get(self.path))

    def change(self, **fields):
        return ok(self._ward.api.patch(self.path, json=fields))

    def post(self, action):
        return self._ward.api.post(f"{self.path}/{action}")

    def deliveries(self, **query):
        """Oldest first, once nothing more will be sent at this time."""
        self.settle()
        return ok(self._ward.api.get(f"{self.path}/deliveries", params=query))["items"][::-1]

    def states(self):
        return [(delivery["type"], delivery["state"]) for delivery in self.deliveries()]

    def settle(self):
        def quiet():
            with self._ward.db.read() as tx:
                under_way = tx.execute(deliveries.select().where(deliveries.c.leased_until > tx.now)).first()
                return not under_way and not waiting_webhooks(tx)

        wait_for(quiet)
