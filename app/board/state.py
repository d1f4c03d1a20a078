"""A ward's patients and their open sessions at one moment."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel

from app.alerts import store as alert_store
from app.alerts.lifecycle import Alert
from app.alerts.policies import policies_in_force, recent_outlook_under
from app.board.residents import Resident, Unobserved, read_residents
from app.db import Transaction
from app.forecasts.forecaster import Forecaster
from app.forecasts.outlook import Outlook
from app.forecasts.schemas import ForecastOut
from app.http.fields import TimeOut
from app.models.reference import ModelRef
from app.models.registry import active_model_id
from app.sessions import store as session_store
from app.sessions.schemas import SessionOut
from inference.online.engine import Counts
from inference.online.paths import PATH_CAP

_STAFFING_HORIZON_MIN = 25
_QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)


class BoardSession(SessionOut, Resident):
    forecast: ForecastOut
    alert: Alert | None
    alerts: list[Alert]


class WardTotal(BaseModel):
    horizon_min: float
    count: Counts


class Board(BaseModel):
    ward: str
    at: TimeOut
    model: ModelRef
    sessions: list[BoardSession]
    total: WardTotal
    unobserved: list[Unobserved] = []


@dataclass(frozen=True)
class WardState:
    """What a board is made from. Forecasts are computed from it after the transaction has ended."""

    ward: str
    at: int
    model: ModelRef
    outlooks: list[Outlook]
    alerts: list[Alert]
    residents: dict[str, Resident] = field(default_factory=dict)
    unobserved: list[Unobserved] = field(default_factory=list)

    def sessions(self) -> list[BoardSession]:
        """Highest risk first."""
        alerts = defaultdict(list)
        for alert in self.alerts:
            alerts[alert.patient_id].append(alert)
        items = [self._session(outlook, alerts[outlook.session.patient_id]) for outlook in self.outlooks]
        return sorted(items, key=lambda item: -item.forecast.intensity_per_min.median)

    def board(self, give_way: Callable[[], None] = lambda: None) -> Board:
        """`give_way` is called before each patient's share of the work."""
        paths = []
        # Quantiles do not add up, so sum paths. A seed for each session keeps patients independent.
        for seed, outlook in enumerate(self.outlooks, start=1):
            give_way()
            paths.append(outlook.count_paths([_STAFFING_HORIZON_MIN], seed)[:, 0])
            _ = outlook.standard_forecast
        total = WardTotal(horizon_min=_STAFFING_HORIZON_MIN, count=_total_count(paths))
        return Board(
            ward=self.ward,
            at=self.at,
            model=self.model,
            sessions=self.sessions(),
            total=total,
            unobserved=self.unobserved,
        )

    def _session(self, outlook: Outlook, alerts: list[Alert]) -> BoardSession:
        risk = next(
            (alert for alert in alerts if (alert.kind, alert.session_id) == ("risk", outlook.session.id)),
            None,
        )
        resident = self.residents.get(outlook.session.patient_id) or Resident()
        return BoardSession.of(
            outlook.session, **vars(resident), forecast=outlook.standard_forecast, alert=risk, alerts=alerts
        )


def _total_count(paths: list[NDArray[np.int64]]) -> Counts:
    counts = np.array(paths) if paths else np.zeros((1, 1), np.int64)
    totals = counts.sum(axis=0)
    q05, q25, median, q75, q95 = np.quantile(totals, _QUANTILES, method="inverted_cdf").tolist()
    return Counts(median, float(totals.mean()), q05, q25, q75, q95, capped=bool(counts.max() >= PATH_CAP))


def read_ward(tx: Transaction, forecaster: Forecaster, ward: str) -> WardState:
    model_id = active_model_id(tx)
    policy_of = policies_in_force(tx, [ward])
    outlooks = [
        recent_outlook_under(tx, forecaster, session, model_id, policy_of(ward, session.patient_id))
        for session in session_store.open_sessions(tx, ward)
    ]
    alerts = alert_store.unresolved_in_ward(tx, ward)
    residents = read_residents(tx, ward, [outlook.session for outlook in outlooks], alerts)
    return WardState(ward, tx.now, forecaster.model(tx, model_id).ref, outlooks, alerts, *residents)
