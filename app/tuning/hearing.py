"""What staff would have heard under each of several policies."""

import math
import statistics
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

from app.alerts.policy import Policy
from app.clock import HOUR, SECOND
from app.db import Database
from app.tuning.schemas import Heard
from app.validation.backtest import always, replay_stays
from app.validation.replay import Change
from app.validation.tally import Tally, successors_in, summarize_level, tally_session
from inference.cohort import Cohort, ObservedSession
from inference.evaluation.windows import quiet_before_onsets
from inference.families.base import Floats
from inference.posterior import Posterior

QUIET_MIN = 30
_FEWEST_PATIENTS = 5


def hear(
    db: Database,
    posterior: Posterior,
    cohort: Cohort,
    policies: Sequence[Policy],
    progress: Callable[[float], None] = lambda _: None,
) -> list[Heard]:
    wanted = {session.session_id for session in cohort}
    sessions, changes = [], []
    for session, _, by_policy in replay_stays(db, posterior, cohort, [always(policy) for policy in policies]):
        if session.session_id in wanted:
            sessions.append(session)
            changes.append(by_policy)
            progress(len(sessions) / len(wanted))
    quiet = quiet_before_onsets(sessions)
    return [
        _summarize(sessions, quiet, own, policy)
        for policy, own in zip(policies, zip(*changes, strict=True), strict=True)
    ]


def _summarize(
    sessions: Cohort, quiet: Mapping[str, Floats], changes: Sequence[Sequence[Change]], policy: Policy
) -> Heard:
    """`changes` has those of each session."""
    replayed, successors = list(zip(sessions, changes, strict=True)), successors_in(sessions)
    tallies = [tally_session(session, own, policy, "high", successors) for session, own in replayed]
    figures = summarize_level(tallies)
    spells = [spell for session, own in replayed for spell in _spells(session, own)]
    firsts = [quiet[session.session_id] >= QUIET_MIN for session in sessions]
    warned = [own[run.start : run.stop] for own, t in zip(firsts, tallies, strict=True) for run in t.warned]
    return Heard(
        **dict(figures),
        sessions=len(sessions),
        patients=len({session.patient_id for session in sessions}),
        hours=sum(session.duration for session in sessions) / 60,
        onsets=sum(tally.onsets for tally in tallies),
        likely_most_per_hour=figures.alerts_per_hour + 2 * _standard_error(sessions, tallies),
        cleared=min(figures.raises, sum(cleared for _, cleared in spells)),
        usual_length_s=statistics.median(length for length, _ in spells) / SECOND if spells else None,
        first_onsets=sum(int(own.sum()) for own in firsts),
        first_onsets_covered=sum(int(own.sum()) for own in warned),
    )


def _spells(session: ObservedSession, changes: Sequence[Change]) -> list[tuple[int, bool]]:
    """The length of each `high` alert, and whether it cleared before the session's end."""
    ends = [*(change.at for change in changes[1:]), None]
    return [
        ((session.duration_ms if end is None else end) - change.at, end is not None)
        for change, end in zip(changes, ends, strict=False)
        if change.level == "high"
    ]


def _standard_error(sessions: Cohort, tallies: Sequence[Tally]) -> float:
    """Of the alerts for each hour. A few patients have most alerts, so each counts as one observation."""
    by_patient = len({session.patient_id for session in sessions}) >= _FEWEST_PATIENTS
    raises, observed = sum(t.raises for t in tallies), sum(t.observed_ms for t in tallies)
    surplus: dict[str, float] = defaultdict(float)
    for session, tally in zip(sessions, tallies, strict=True):
        group = session.patient_id if by_patient else session.session_id
        surplus[group] += tally.raises - raises * tally.observed_ms / observed
    return math.sqrt(max(raises, sum(value**2 for value in surplus.values()))) / (observed / HOUR)
