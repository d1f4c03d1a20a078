"""Tells a second observer's records from the first's, so that nothing counts twice."""

import re

from app.imports.record import Observation, Recorder
from app.imports.text import quoted
from app.imports.units import words_of

_MARK = re.compile(r"[\W_]*(?<![a-z])(?:reliability|reli|ioa|irr)(?![a-z])[\W_]*", re.IGNORECASE)
_SUFFIX = " (second observer{})"


def mark_by_name(recorder: Recorder) -> None:
    """For tools that have no field for it, where the name of a file or an observation is all there is."""
    for each in recorder.observations:
        names = f"{recorder.stem} {each.name}"
        if _MARK.search(names) and not {"primary", "prim"} & set(words_of(names)) and not each.is_second:
            each.is_second, each.beside = True, _MARK.sub(" ", each.name).strip() or None


def settle_raters(recorder: Recorder) -> None:
    """Apply --observer, and give second observers' sessions names of their own."""
    told = recorder.options.observer
    for each in recorder.observations:
        is_marked, each.is_second = each.is_second, each.is_second if told is None else told == "second"
        if each.is_second and not each.name_is_own:
            each.beside = each.beside or each.name
            each.name = _second_name(each.beside, each)
        if is_marked and told is None and not each.name_is_own:
            recorder.warn(
                f"{each.where}: {quoted(each.observer or each.beside or '')} is a reliability record. "
                "It becomes a "
                "second observer's session, which is never counted. If that is wrong, give --observer first."
            )


def first_name(second_name: str) -> str:
    return second_name.partition(_SUFFIX.partition("{")[0])[0]


def _second_name(name: str, observation: Observation) -> str:
    suffix = _SUFFIX.format(f", {observation.observer[:40]}" if observation.observer else "")
    return name[: 128 - len(suffix)] + suffix
