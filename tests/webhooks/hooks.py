"""A webhook or a channel as its admin sees it."""

from app.delivery.attempts import waiting_webhooks
from app.delivery.tables import deliveries
from tests.support.waiting import wait_for
from tests.support.ward import ok


def all_sent(ward):
    """Wait until nothing more will be sent at this time."""

    def quiet():
        with ward.db.read() as tx:
            under_way = tx.execute(deliveries.select().where(deliveries.c.leased_until > tx.now)).first()
            return not under_way and not waiting_webhooks(tx)

    wait_for(quiet)


class Hook:
    collection = "/v1/admin/webhooks"

    def __init__(self, server, url, **fields):
        self._ward = server
        created = ok(server.api.post(self.collection, json={"ward": "main", "url": url} | fields), 201)
        self.secret = created.get("secret")
        self.path = f"{self.collection}/{created['id']}"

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
        all_sent(self._ward)


class Channel(Hook):
    collection = "/v1/admin/channels"
