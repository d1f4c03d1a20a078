"""DataTracker sessions."""

from typing import Any

from app.errors import InvalidInput
from app.imports.readers.documents import expect, milliseconds
from app.imports.record import Observation, Recorder
from app.imports.text import fold, quoted
from app.imports.values import BadValue, to_datetime, to_epoch_ms


def recognises(document: dict[str, Any]) -> bool:
    return {"SessionSettings", "FrequencyKeyPresses"} <= document.keys()


def read(document: dict[str, Any], recorder: Recorder) -> None:
    observation = _open(document, recorder)
    for at_ms, label in _presses(document, "FrequencyKeyPresses", recorder.file_name):
        recorder.add(observation, label, at_ms, None)
    on_since: dict[str, int] = {}
    for at_ms, label in _presses(document, "DurationKeyPresses", recorder.file_name):
        if label in on_since:
            recorder.add(observation, label, on_since.pop(label), at_ms)
        else:
            on_since[label] = at_ms
    for label, at_ms in on_since.items():
        recorder.add(observation, label, at_ms, max(at_ms, observation.length_ms or 0))


def _open(document: dict[str, Any], recorder: Recorder) -> Observation:
    where = recorder.file_name
    settings = expect(document["SessionSettings"], dict, f"{where}, SessionSettings")
    condition, number, role, initials = (
        str(settings.get(key) or "").strip() for key in ("Condition", "Session", "Role", "Initials")
    )
    start = expect(document.get("SessionStart"), str, f"{where}, SessionStart")
    try:
        moment = to_datetime(start, lambda: recorder.options.date_order)
        started_at_ms = to_epoch_ms(moment, recorder.options.zone, recorder.options.clock_change)
    except BadValue as problem:
        raise InvalidInput(f"{where}, SessionStart: {quoted(start)} {problem}.") from None
    # DataTracker keeps a session in GROUP/PATIENT/EVALUATION/CONDITION.
    folders = recorder.folders
    patient = folders[-3] if len(folders) > 2 and fold(folders[-1]) == fold(condition) else ""
    name = " ".join(filter(None, (moment.date().isoformat(), condition, number)))
    length_ms = milliseconds(document.get("TimerMain"), f"{where}, TimerMain")
    observation = recorder.open(where, name, patient, length_ms)
    observation.started_at_ms, observation.subject_is_folder = started_at_ms, bool(patient)
    observation.condition = condition
    observation.observer = initials[:128] if initials and initials.isprintable() else None
    observation.is_second = fold(role).startswith("reli")
    return observation


def _presses(document: dict[str, Any], key: str, file_name: str) -> list[tuple[int, str]]:
    presses = []
    for number, press in enumerate(expect(document.get(key, []), list, f"{file_name}, {key}"), 1):
        where = f"{file_name}, {key} {number}"
        label = expect(expect(press, dict, where).get("KeyDescription"), str, where).strip()
        presses.append((milliseconds(press.get("TimeIntoSession"), where), label))
    return sorted(presses)
