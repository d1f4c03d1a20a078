"""What an import tells its user."""

from collections.abc import Iterator

from app.clock import HOUR, SECOND
from app.context import bulk
from app.imports import picture
from app.imports.batch import Batch
from app.imports.plan import Plan
from app.imports.schemas import ImportedSession, ImportReport, Label, ReadFile, Totals
from inference.onsets import continue_merge

_MAX_WARNINGS = 200


def describe(batch: Batch, plan: Plan, context: bulk.Plan, ward: str, timezone: str) -> ImportReport:
    """As a preview."""
    counted: list[ImportedSession] = []
    second: list[ImportedSession] = []
    for past, session in zip(plan.incoming, _sessions(plan), strict=True):
        (second if past.is_second_rater else counted).append(session)
    statuses = [session.status for session in counted]
    totals = Totals(
        patients=len(batch.patient_ids),
        sessions=len(counted),
        hours=round(sum(past.duration_ms for past in plan.incoming if not past.is_second_rater) / HOUR, 3),
        episodes=sum(session.episodes for session in counted),
        onsets=sum(session.onsets for session in counted),
        new=statuses.count("new"),
        unchanged=statuses.count("unchanged"),
        changed=statuses.count("changed"),
        extended=len(plan.added),
        second_sessions=sum(session.status != "unchanged" for session in second),
        context=len(batch.context),
        new_context=len(context.new),
    )
    return ImportReport(
        import_id=None,
        dry_run=True,
        ward=ward,
        files=[ReadFile(name=name, format=found) for name, found in batch.formats],
        totals=totals,
        labels=[Label.model_validate(label) for label in batch.labels],
        sessions=counted,
        warnings=_at_most(batch.warnings, "warnings"),
        assumptions=_at_most(batch.assumptions, "assumptions"),
        second_sessions=second,
        new_names=[term.name for term in context.terms],
        tables=batch.tables,
        picture=picture.draw(counted, timezone),
    )


def _at_most(lines: list[str], noun: str) -> list[str]:
    lines = list(dict.fromkeys(lines))
    if len(lines) > _MAX_WARNINGS:
        lines[_MAX_WARNINGS:] = [f"There are {len(lines) - _MAX_WARNINGS} more {noun}."]
    return lines


def _sessions(plan: Plan) -> Iterator[ImportedSession]:
    # An incident that lasts past midnight takes in those that start during it, as it does for the models.
    lasts_until: dict[str, int] = {}
    for past, status in zip(plan.incoming, plan.statuses, strict=True):
        start, until = past.started_at or 0, lasts_until.get(past.patient_id)
        carried = until - start if past.is_log_day and until is not None and until >= start else None
        onsets, latest_end = continue_merge(past.episodes, carried)
        if past.is_log_day and latest_end is not None:
            lasts_until[past.patient_id] = start + latest_end
        yield ImportedSession(
            patient_id=past.patient_id,
            session_id=past.name,
            session_start=past.started_at,
            duration_s=past.duration_ms / SECOND,
            episodes=len(past.episodes),
            onsets=len(onsets),
            onsets_s=[onset.at_ms / SECOND for onset in onsets],
            status=status,
        )
