"""The files of one import as checked sessions, ready to store. Nothing here touches the database."""

import shlex
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

from app.clock import SECOND, system_clock
from app.context.bulk import Entry
from app.context.vocabulary import Term
from app.errors import InvalidInput
from app.imports.checks import JUST_PAST_END_MS, calendar_warnings, checked_id, checked_sessions, overrun_of
from app.imports.context import context_of
from app.imports.incidents.coarseness import about_merging
from app.imports.incidents.days import beyond, fill_days
from app.imports.options import IGNORE, Options, asking
from app.imports.past import PastSession
from app.imports.readers import UnknownLayout, read_file
from app.imports.record import Labels, Observation, Recorder, Stay
from app.imports.schemas import TablePreview
from app.imports.sheets import MAX_FILE_BYTES, check_size
from app.imports.sources import Source
from app.imports.text import looks_western, quoted
from app.imports.values import BadValue, to_datetime, to_epoch_ms
from app.patients.likeness import look_alikes_of_each
from inference.onsets import BEHAVIORS

_MOST_LABELS_NAMED = 60
_MOST_TABLES_SHOWN = 5


@dataclass
class Batch:
    """`sessions` are those that count."""

    sessions: list[PastSession] = field(default_factory=list)
    formats: list[tuple[str, str]] = field(default_factory=list)
    labels: list[dict[str, object]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    second_sessions: list[PastSession] = field(default_factory=list)
    context: list[Entry] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    tables: list[TablePreview] = field(default_factory=list)

    @property
    def patient_ids(self) -> set[str]:
        own = {each.patient_id for each in self.sessions + self.second_sessions}
        return own | {entry.patient_id for entry in self.context}


@dataclass(frozen=True)
class Known:
    """What the unit has already stored, as far as it bears on reading."""

    timezone: str = "UTC"
    terms: Mapping[str, Term] = field(default_factory=dict)
    # Every patient, with their latest stay if they were ever admitted.
    patients: Mapping[str, Stay | None] = field(default_factory=dict)
    # The present ids of patients who were renamed or merged.
    renamed: Mapping[str, str] = field(default_factory=dict)


def read_batch(
    sources: Sequence[Source], options: Options, now: int | None = None, known: Known | None = None
) -> Batch:
    reading = _Reading(options, known or Known(), now or system_clock())
    try:
        return reading.read(sources)
    except InvalidInput as error:
        # So that a screen can show what was understood so far.
        if reading.batch.tables:
            error.extensions["tables"] = [table.model_dump() for table in reading.batch.tables]
        raise


class _Reading:
    def __init__(self, options: Options, known: Known, now: int) -> None:
        self.batch, self._known, self._now = Batch(), known, now
        if options.incidents and not options.timezone:
            options = replace(options, timezone=known.timezone)
            self.batch.assumptions.append(
                f"Clock times are in {known.timezone}, the ward's time zone. --timezone gives another."
            )
        self._options, self._labels = options, Labels(options.labels, known.terms.values())
        self._recorders: list[Recorder] = []
        self._followed: set[str] = set()

    def read(self, sources: Sequence[Source]) -> Batch:
        batch, labels = self.batch, self._labels
        observations = [each for source in sources for each in self._read(source)]
        if not batch.formats:
            raise InvalidInput(batch.warnings[0].removesuffix(" It was left out."))
        batch.labels = [
            {"label": label, "count": count, "behavior": labels.target(label)}
            for label, count in labels.tally().items()
        ]
        observations = self._with_calm_days(self._fill_in(observations))
        checked = checked_sessions(observations, batch.warnings)
        formerly = {self._known.renamed[former]: former for former in self._followed}
        for _, session in checked:
            session.former_id = formerly.get(session.patient_id, "")
        batch.sessions = [session for _, session in checked if not session.is_second_rater]
        batch.second_sessions = [session for _, session in checked if session.is_second_rater]
        batch.context = self._listed_context()
        batch.context += beyond(context_of(checked, self._known.terms, batch.warnings), batch.context)
        batch.warnings += about_merging([session for session in batch.sessions if session.is_log_day])
        batch.warnings += self._doubts()
        batch.warnings += calendar_warnings([it for it in batch.sessions if not it.is_log_day], self._now)
        return batch

    def _read(self, source: Source) -> list[Observation]:
        batch = self.batch
        # A file's name need not be valid text.
        name = source.name.encode(errors="surrogateescape").decode(errors="replace")
        recorder = Recorder(name, self._options, self._labels)
        recorder.folders = source.folders
        try:
            check_size(name, source.path.stat().st_size)
            with source.path.open("rb") as file:
                batch.formats.append((name, read_file(file.read(MAX_FILE_BYTES + 1), recorder)))
        except OSError as error:
            raise InvalidInput(f"{name}: the file cannot be read ({error.strerror}).") from None
        except UnknownLayout as error:
            # Folders hold notes and keystroke files too, but a table that is not understood may be data.
            if not source.in_folder or "columns" in error.extensions:
                raise
            batch.warnings.append(f"{error.detail} It was left out.")
            return []
        finally:
            batch.tables += recorder.tables[: _MOST_TABLES_SHOWN - len(batch.tables)]
        self._recorders.append(recorder)
        batch.warnings += recorder.warnings
        batch.assumptions += recorder.assumptions
        if not (recorder.observations or recorder.entries or recorder.stays):
            batch.warnings.append(f"{name} has no sessions.")
        return _without_bare_markers(recorder.observations)

    def _patient(self, subject: str) -> str:
        """After --map-patient, --patient and the census's own changes of id."""
        patient = self._options.subjects.get(subject, subject) or self._options.patient or ""
        if patient in self._known.renamed:
            self._followed.add(patient)
        return self._known.renamed.get(patient, patient)

    def _is_ignored(self, patient: str) -> bool:
        return patient == IGNORE and IGNORE in self._options.subjects.values()

    def _fill_in(self, observations: list[Observation]) -> list[Observation]:
        """Apply --patient and --length. Everything that the user has yet to say is asked for at once."""
        options, labels, batch = self._options, self._labels, self.batch
        by_folder = [each for each in observations if each.subject_is_folder]
        if options.patient and len({each.subject for each in by_folder}) == 1:
            for each in by_folder:
                each.subject = ""
        if options.patient and observations and all(each.subject for each in observations):
            batch.warnings.append(
                "--patient was not used, because the files name their patients. See --map-patient."
            )
        length_ms = None if options.length_s is None else round(options.length_s * SECOND)
        names = {each.beside or each.name for each in observations}
        for each in observations:
            each.subject = self._patient(each.subject)
            if each.context and each.started_at_ms is None and options.start and len(names) == 1:
                each.started_at_ms = self._start()
            if each.length_ms is None or (length_ms and overrun_of(each) > JUST_PAST_END_MS):
                each.length_ms = length_ms
        observations = [each for each in observations if not self._is_ignored(each.subject)]

        needs = {}
        if unknown := {label: count for label, count in labels.tally().items() if not labels.target(label)}:
            needs["map"] = _ask_for_mapping(unknown, labels.first_unknown)
            if any(it.encoding_guessed for it in self._recorders) and not all(map(looks_western, unknown)):
                needs["encoding"] = "If the labels are garbled, give --encoding, such as cp1251."
        if lacking := next((each for each in observations if not each.subject), None):
            other = ", or name its column with --column patient=HEADER" if lacking.day else ""
            what = "the row" if lacking.day else quoted(lacking.name)
            needs["patient"] = f"{lacking.where}: {what} names no patient. Give --patient ID{other}."
        if lacking := next((each for each in observations if each.length_ms is None), None):
            needs["length"] = f"{lacking.where}: {quoted(lacking.name)} has no length. Give --length SECONDS."
        if needs:
            raise InvalidInput(" ".join(needs.values()), labels=batch.labels, needs=list(needs))
        return observations

    def _start(self) -> int:
        """For a tool's file without a date, whose context needs one."""
        options, text = self._options, self._options.start or ""
        try:
            return to_epoch_ms(
                to_datetime(text, lambda: options.date_order), options.zone, options.clock_change
            )
        except BadValue as problem:
            raise asking(f"--start {quoted(text)} {problem}.") from None

    def _with_calm_days(self, observations: list[Observation]) -> list[Observation]:
        logged = [each for each in observations if each.day]
        stays: dict[str, set[Stay]] = {}
        for recorder in self._recorders:
            for subject, own in recorder.stays.items():
                if not self._is_ignored(patient := self._patient(subject)):
                    stays.setdefault(patient, set()).update(own)
        for patient in {each.subject for each in logged} - stays.keys():
            if stay := self._known.patients.get(patient):
                stays[patient] = {stay}
        filled = fill_days(logged, stays, self._options, self._now)
        self.batch.assumptions += filled.assumptions
        self.batch.warnings += filled.warnings
        return [each for each in observations if not each.day] + filled.days

    def _listed_context(self) -> list[Entry]:
        """An entry that is in two files counts once."""
        entries: list[Entry] = []
        for recorder in self._recorders:
            subjects = {entry.patient_id for entry in recorder.entries}
            ids = {subject: checked_id(self._patient(subject), recorder.file_name) for subject in subjects}
            own = [entry._replace(patient_id=ids[entry.patient_id]) for entry in recorder.entries]
            entries += beyond([entry for entry in own if not self._is_ignored(entry.patient_id)], entries)
        return entries

    def _doubts(self) -> Iterator[str]:
        options, batch = self._options, self.batch
        yield from (
            f"--map {quoted(label)} matches no label in the files." for label in self._labels.unused()
        )
        if options.unit and not any(recorder.unit_used for recorder in self._recorders):
            yield "--unit was not used, because the files give their own units, or need none."
        days = [session for session in batch.sessions if session.is_log_day]
        if options.incidents and not days and batch.sessions:
            yield "--incidents was not used, because the files have sessions of their own."
        if days and len(days) == len(batch.sessions) and (options.start or options.length_s):
            yield "--start and --length were not used, because a log's sessions are days. See --hours."
        if future := [day for day in days if (day.started_at or 0) + day.duration_ms > self._now]:
            yield f"{len(future)} of the log's days lie in the future, such as {future[0]}. Check the dates."
        for former in sorted(self._followed):
            yield f"{quoted(former)} is now {quoted(self._known.renamed[former])}, and is imported as that."
        yield from _similar_patients(batch, self._known)


def _without_bare_markers(observations: list[Observation]) -> list[Observation]:
    """Ignored events without a subject, such as markers, make no session beside those of the subjects."""
    attributed = {each.name for each in observations if each.subject}
    return [
        each
        for each in observations
        if each.subject or each.episodes or each.context or each.name not in attributed
    ]


def _ask_for_mapping(unknown: dict[str, int], where: str) -> str:
    listed = ", ".join(
        f"{quoted(label)} ({count})" for label, count in islice(unknown.items(), _MOST_LABELS_NAMED)
    )
    if len(unknown) > _MOST_LABELS_NAMED:
        listed += f" and {len(unknown) - _MOST_LABELS_NAMED:,} more"
    example = shlex.quote(f"{quoted(next(iter(unknown)))[1:-1]}=OTHER")
    return (
        f"{where}: unknown behaviour labels, with their counts: {listed}. Map each to "
        f"{', '.join(BEHAVIORS)} or {IGNORE}, as in --map {example}, or all the rest with --map '*=OTHER'. "
        "A label that is context takes cue:NAME or state:NAME."
    )


def _similar_patients(batch: Batch, known: Known) -> Iterator[str]:
    own = batch.patient_ids
    for patient, others in look_alikes_of_each(sorted(own), own | known.patients.keys()).items():
        for other in others:
            if other not in own or other < patient:
                stored = "" if other in own else ", who is already known,"
                yield (
                    f"{quoted(other)}{stored} and {quoted(patient)} look alike, and are two patients. "
                    "--map-patient can join them."
                )
