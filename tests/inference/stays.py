"""Dated sessions with every kind of boundary, and what each carries, written out by hand."""

from dataclasses import replace

from tests.inference.cohorts import session

MINUTE = 60_000


def _dated(name, start, duration, onsets, behaviors=None, patient="A"):
    return replace(session(onsets, duration, behaviors, patient, name), started_at_ms=start * MINUTE)


TANGLED = [
    _dated("long", 0, 30.0, [2.0, 10.0, 11.0, 27.0, 29.0], ["SIB", "ED", "ATO", "OTHER", "ED"]),
    _dated("another's", 5, 20.0, [4.0], patient="B"),
    _dated("inside", 10, 5.0, [0.5, 4.0], ["ATO", "ED"]),
    _dated("overlapping", 28, 12.0, [1.5, 12.0], ["ED", "SIB"]),
    _dated("quiet", 42, 3.0, []),
    _dated("after a pause", 46, 10.0, [0.0, 9.0], ["ATO", "SIB"]),
    _dated("next day", 56 + 721, 10.0, [2.0]),
]
_BEFORE_OVERLAP = [(2, "SIB"), (10, "ED"), (11, "ATO"), (27, "OTHER")]
_CARRIED = {
    "inside": _BEFORE_OVERLAP[:2],
    "overlapping": _BEFORE_OVERLAP,
    "quiet": [*_BEFORE_OVERLAP, (29.5, "ED"), (40, "SIB")],
    "after a pause": [*_BEFORE_OVERLAP, (29.5, "ED"), (40, "SIB")],
}


def history_of(past):
    """The onsets that it carries, on its own clock."""
    return [
        (at - past.started_at_ms / MINUTE, behavior) for at, behavior in _CARRIED.get(past.session_id, [])
    ]
