"""A session's outlook for someone who asks, under the model and policy in force."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from app.alerts.policies import model_and_policy, outlook_under
from app.db import Transaction
from app.forecasts.outlook import Outlook
from app.services import Services
from app.sessions.store import Session


@contextmanager
def reading_outlook(
    services: Services, find: Callable[[Transaction], Session], at: int | None = None
) -> Iterator[tuple[Transaction, Outlook]]:
    """If the patient's past has to be replayed first, that happens between two short reads."""
    for may_prepare in (True, False):
        with services.db.read() as tx:
            session = find(tx)
            model_id, policy = model_and_policy(tx, session)
            outlook = outlook_under(tx, services.forecaster, session, model_id, policy, at)
            if not (outlook.catching_up and may_prepare):
                yield tx, outlook
                return
        services.forecaster.prepare(services.db, session, model_id)
