"""Time alone moves alerts. Every replica runs this, and any may claim a session that is due."""

from app.alerts.monitor import check_due
from app.errors import Unavailable
from app.services import Services
from app.sessions import store

_MOST_PER_PASS = 200


def pass_deadlines(services: Services) -> int:
    """Returns how many sessions were due."""
    with services.db.read_once() as tx:
        keys = store.due_keys(tx, _MOST_PER_PASS)
    failures = []
    for key in keys:
        try:
            with services.db.write() as tx:
                if session := store.claim_if_due(tx, key):
                    check_due(tx, services, session)
        except Unavailable:
            raise
        except Exception as error:  # one session's fault must not hold up the others
            failures.append(error)
    if failures:
        raise ExceptionGroup("some sessions could not be judged", failures)
    return len(keys)
