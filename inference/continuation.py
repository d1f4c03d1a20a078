"""The one rule by which a session continues the patient's last one.

Serving, fitting, evaluation and the backtest all take it from here.
"""

LONGEST_GAP_MS = 12 * 60 * 60 * 1000


def continues(previous_end_ms: int | None, start_ms: int | None) -> bool:
    """Whether the predecessor's onsets go on exciting. None is the time of an undated session."""
    if previous_end_ms is None or start_ms is None:
        return False
    return start_ms - previous_end_ms <= LONGEST_GAP_MS
