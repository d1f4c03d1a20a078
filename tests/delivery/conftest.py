import pytest

from tests.delivery.loopback import keep_to_loopback
from tests.delivery.services import MailServer, Ntfy, push_service_for


@pytest.fixture(autouse=True)
def resolver(monkeypatch):
    yield from keep_to_loopback(monkeypatch)


@pytest.fixture
def steady(ward):
    """Alerts stay as they were raised, however long the test waits."""
    rule = {"level": "high", "measure": "p_onset", "horizon_min": 5, "raise_at": 0.9, "clear_at": 1e-6}
    ward.set_policy(rules=[rule], escalate_after_s=None, remind_after_s=None, unobserved_after_s=None)


@pytest.fixture
def ntfy(ward):
    with Ntfy() as ntfy:
        yield ntfy


@pytest.fixture
def mail(ward):
    with MailServer() as mail:
        yield mail


@pytest.fixture
def push(ward, tmp_path):
    with push_service_for(ward, tmp_path) as service:
        yield service
