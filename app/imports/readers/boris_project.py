"""BORIS project files."""

from collections import defaultdict
from typing import Any

from app.errors import InvalidInput
from app.imports.readers.boris_tables import clock_offset, remove_time_offset, subject_name
from app.imports.readers.documents import expect, milliseconds
from app.imports.readers.states import warn_unclosed
from app.imports.record import Observation, Recorder
from app.imports.text import quoted

_Event = tuple[int, str, str]


def recognises(document: dict[str, Any]) -> bool:
    return "observations" in document and "behaviors_conf" in document


def read(document: dict[str, Any], recorder: Recorder) -> None:
    is_state = _ethogram(document["behaviors_conf"], f"{recorder.file_name}, behaviors_conf")
    for name, content in expect(
        document["observations"], dict, f"{recorder.file_name}, observations"
    ).items():
        where = f"{recorder.file_name}, observation {quoted(name)}"
        content = expect(content, dict, where)
        length_ms = _media_length(content, where)
        if (interval := content.get("observation time interval")) and interval != [0, 0]:
            recorder.warn(
                f"{where}: coding was limited to {quoted(str(interval))} s, but all of it is counted."
            )
        for subject, events in (_events_by_subject(content, where) or {"": []}).items():
            observation = recorder.open(where, name, subject, length_ms)
            recorder.date(observation, str(content.get("date") or ""))
            _record(recorder, observation, events, is_state)
            offset_ms = milliseconds(content.get("time offset") or 0, where, or_epoch=True)
            if not offset_ms and length_ms is None:
                on_clock = bool(content.get("start_from_current_time"))
                offset_ms = clock_offset(recorder, observation, is_stated=on_clock)
            remove_time_offset(recorder, observation, offset_ms)


def _ethogram(behaviors: Any, where: str) -> dict[str, bool]:
    entries = [expect(entry, dict, where) for entry in expect(behaviors, dict, where).values()]
    return {str(entry.get("code")).strip(): "state" in str(entry.get("type")).lower() for entry in entries}


def _events_by_subject(content: dict[str, Any], where: str) -> dict[str, list[_Event]]:
    events = defaultdict(list)
    for number, event in enumerate(expect(content.get("events", []), list, f"{where}, events"), 1):
        place = f"{where}, event {number}"
        if len(expect(event, list, place)) < 3:
            raise InvalidInput(f"{place}: an event needs a time, a subject and a behaviour.")
        subject, code = (expect(value, str, place).strip() for value in event[1:3])
        events[subject_name(subject)].append(
            (milliseconds(event[0], place, or_epoch=True), code, str(event[3:4]))
        )
    return events


def _record(
    recorder: Recorder, observation: Observation, events: list[_Event], is_state: dict[str, bool]
) -> None:
    """Events have no start or stop flag: those of a state alternate, for each behaviour and modifier."""
    open_since: dict[tuple[str, str], int] = {}
    for at_ms, code, modifiers in sorted(events):
        if code not in is_state:
            recorder.warn(
                f"{observation.where}: {quoted(code)} is not in the ethogram, and is read as points."
            )
        if not is_state.get(code):
            recorder.add(observation, code, at_ms, None)
        elif (code, modifiers) in open_since:
            recorder.add(observation, code, open_since.pop((code, modifiers)), at_ms)
        else:
            open_since[code, modifiers] = at_ms
    for (code, _), at_ms in open_since.items():
        recorder.add(observation, code, at_ms, None)
        warn_unclosed(recorder, observation, code, at_ms)


def _media_length(content: dict[str, Any], where: str) -> int | None:
    """A player's files follow one another, and players run side by side."""
    players, media = content.get("file"), content.get("media_info")
    lengths = media.get("length") if isinstance(media, dict) else None
    if str(content.get("type")).strip().upper() == "LIVE" or not isinstance(players, dict) or not lengths:
        return None
    known = expect(lengths, dict, f"{where}, media_info")
    totals = [
        sum(milliseconds(known[str(file)], f"{where}, media_info") for file in files)
        for files in players.values()
        if all(str(file) in known for file in expect(files or [], list, f"{where}, file")) and files
    ]
    return max(totals, default=0) or None
