import threading
from concurrent.futures import ThreadPoolExecutor

from app.forecasts.outlook import Outlook


def test_one_forecast_does_not_wait_for_another(monkeypatch):
    both_at_work = threading.Barrier(2)
    monkeypatch.setattr(Outlook, "forecast", lambda *_: both_at_work.wait(10))
    outlooks = [Outlook(None, None, None, 0, stale=False, in_episode=False) for _ in range(2)]
    with ThreadPoolExecutor(2) as threads:
        assert set(threads.map(lambda outlook: outlook.standard_forecast, outlooks)) == {0, 1}
