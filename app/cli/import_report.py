"""An import's report, for the terminal."""

from app.cli.common import print_table, say
from app.imports.schemas import ImportedSession, ImportReport

_MOST_PATIENTS_SHOWN = 100


def show_report(report: ImportReport) -> None:
    totals = report.totals
    if report.dry_run:
        _show_preview(report)
    for assumption in report.assumptions:
        print(f"Assumed: {assumption}")
    for warning in report.warnings:
        say(f"warning: {warning}")
    print(
        f"{counted(totals.patients, 'patient')}, {counted(totals.sessions, 'session')}, "
        f"{totals.hours:,.1f} hours, {counted(totals.episodes, 'episode')}, "
        f"{counted(totals.onsets, 'onset')} after merging."
    )
    print(f"Sessions: {totals.new:,} new, {totals.unchanged:,} already stored, {totals.changed:,} changed.")
    if totals.extended:
        print(f"Of the changed ones, {totals.extended:,} only gain episodes.")
    if report.second_sessions:
        print(f"Second observers' sessions, which are never counted: {len(report.second_sessions):,}.")
    if totals.context:
        print(f"Context: {totals.new_context:,} new, {totals.context - totals.new_context:,} already stored.")
    if report.new_names:
        print(f"New names in the vocabulary: {', '.join(report.new_names)}.")
    if report.import_id is not None:
        print(f"Stored. To take it back: wardcast imports undo {report.import_id}")
    else:
        print(
            "This was a preview: nothing was stored." if report.dry_run else "There was nothing new to store."
        )


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _show_preview(report: ImportReport) -> None:
    print_table(["file", "format"], [[file.name, file.format] for file in report.files])
    print()
    print_table(["label", "count", "as"], [[repr(it.label), it.count, it.behavior] for it in report.labels])
    print()
    by_patient: dict[str, list[ImportedSession]] = {}
    for session in report.sessions:
        by_patient.setdefault(session.patient_id, []).append(session)
    rows = [
        [
            patient,
            len(own),
            f"{sum(session.duration_s for session in own) / 3600:.1f}",
            sum(session.episodes for session in own),
            sum(session.onsets for session in own),
        ]
        for patient, own in by_patient.items()
    ]
    print_table(["patient", "sessions", "hours", "episodes", "onsets"], rows[:_MOST_PATIENTS_SHOWN])
    print(f"and {len(rows) - _MOST_PATIENTS_SHOWN} more\n" if len(rows) > _MOST_PATIENTS_SHOWN else "")
