"""What is driving a forecast, in a few words."""

from collections.abc import Mapping

from inference.context import Driver

# Each part of the day with the hour at which it ends.
_DAY = (
    (5, "night-time"),
    (8, "early morning"),
    (11, "mid-morning"),
    (13, "midday"),
    (15, "early afternoon"),
    (18, "late afternoon"),
    (22, "evening"),
    (24, "night-time"),
)


def name_of(driver: Driver, labels: Mapping[str, str]) -> str:
    """Without any age, so that it stays true in an alert's sentence."""
    if driver.kind == "onsets":
        return "recent onsets"
    if driver.kind == "hour":
        return next(part for until, part in _DAY if (driver.hour or 0) % 24 < until)
    label = labels.get(driver.name or "", driver.name or "")
    label = label.lower() if label[1:].islower() else label
    return f"{'high' if driver.high else 'low'} {label}" if driver.kind == "level" else label


def describe(driver: Driver, labels: Mapping[str, str]) -> str:
    if driver.kind != "cue" or driver.minutes_ago is None:
        return name_of(driver, labels)
    minutes = int(driver.minutes_ago)
    age = {0: "just now", 1: "1 minute ago"}.get(minutes, f"{minutes} minutes ago")
    return f"{name_of(driver, labels)}, {age}"
