"""Time alone moves alerts. Every replica runs this, and any may claim a session that is due."""

from collections.abc import Sequence
from operator import attrgetter

from app.alerts.monitor import check_due
from app.errors import Unavailable
from app.services import Services
from app.sessions import store

_MOST_PER_PASS = 200
# An onset may have to wait for one transaction, so each stays short.
_PER_WRITE = 4
_GIVE_WAY_S = 0.05


def pass_deadlines(services: Services) -> int:
    """Returns how many sessions were due."""
    with services.db.read_once() as tx:
        keys = store.due_keys(tx, _MOST_PER_PASS)
    failures = []
    for first in range(0, len(keys), _PER_WRITE):
        services.db.wait_for_lull(_GIVE_WAY_S)
        failures += _check(services, keys[first : first + _PER_WRITE])
    if failures:
        raise ExceptionGroup("some sessions could not be judged", failures)
    return len(keys)


def _check(services: Services, keys: Sequence[int]) -> list[Exception]:
    """One session's fault must not hold up the others, so after one they are taken singly."""
    try:
        with services.db.write() as tx:
            # Judging a session can change the patient's others, so those wait for the next pass.
            claimed = {session.patient_id: session for session in store.claim_due(tx, keys)}
            # Wards' counters are locked in the order of their ids.
            for session in sorted(claimed.values(), key=attrgetter("ward")):
                check_due(tx, services, session)
    except Unavailable:
        raise
    except Exception as error:
        return [error] if len(keys) == 1 else [found for key in keys for found in _check(services, [key])]
    return []
