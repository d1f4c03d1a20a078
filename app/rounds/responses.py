"""What followed each kind of response, beside the forecast of that moment."""

from app.alerts.reading import reading_outlook
from app.clock import MINUTE
from app.forecasts.outlook import Outlook
from app.models.reference import ModelRef
from app.rounds.pacing import Pace
from app.rounds.period import Period
from app.rounds.record import Record
from app.rounds.schemas import ResponseOut
from app.services import Services
from app.sessions import store
from inference.rounds.responses import LikeMoments, outcome, windows
from inference.rounds.stretches import Moments, moments

# Each needs a forecast, and the patient of a year ago says little about today's.
_MOST_COMPARED = 60


def responses(
    services: Services, record: Record, onsets: Moments, period: Period, pace: Pace
) -> tuple[list[ResponseOut], ModelRef | None]:
    """The commonest first, and the model that forecast."""
    observed, noted = record.observed, record.noted("response")
    done = {
        name: moments(e.at for e in many if period.start <= e.at < period.end) for name, many in noted.items()
    }
    after = {name: windows(times, observed)[-_MOST_COMPARED:] for name, times in done.items() if len(times)}
    if not after:
        return [], None
    like = LikeMoments(onsets, observed, moments(entry.at for many in noted.values() for entry in many))
    forecasts, controls, model = {}, {}, None
    # In time order, so that what a model has learned of the patient is carried forward and not learned anew.
    for seed, window in enumerate(sorted({window for many in after.values() for window in many})):
        outlook = _outlook(services, record, window.at)
        pace()
        forecasts[window], model = (
            outlook.count_paths([window.length / MINUTE], seed)[:, 0],
            outlook.model.ref,
        )
        pace()
        controls[window] = like.near(window)
    found = []
    for name, own in after.items():
        result = outcome(own, [forecasts[one] for one in own], like, [controls[one] for one in own], pace)
        forecast, low, high = result.forecast or (None, None, None)
        found.append(
            ResponseOut(
                name=name,
                label=record.terms[name].label,
                times=len(done[name]),
                compared=len(own),
                observed_min=sum(window.length for window in own) / MINUTE,
                followed=result.followed,
                forecast=forecast,
                forecast_low=low,
                forecast_high=high,
                at_like_moments=result.at_like_moments,
                verdict=result.verdict,
            )
        )
    return sorted(found, key=lambda one: -one.times), model


def _outlook(services: Services, record: Record, at: int) -> Outlook:
    span = next(span for span in reversed(record.spans) if span.start <= at < span.end)
    with reading_outlook(services, lambda tx: store.get(tx, span.id), at) as (_, outlook):
        return outlook
