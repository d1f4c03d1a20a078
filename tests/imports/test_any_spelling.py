"""One simulated history, spelled in many ways. Each imports to the same onsets, or stops with the cause."""

import csv
import io
import random
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from app.errors import InvalidInput
from inference.onsets import Episode, merge_episodes
from inference.posterior import published_posterior
from inference.simulation import simulate_onsets
from tests.support.files import read, save, workbook

ZONE = ZoneInfo("America/New_York")
FIRST = datetime(2025, 3, 5, tzinfo=ZONE)  # the clocks change on the 9th


def twelve(at):
    return at.hour % 12 or 12


DATES = [
    lambda at: f"{at:%Y-%m-%d}",
    lambda at: f"{at:%d/%m/%Y}",
    lambda at: f"{at.month}/{at.day}/{at:%y}",
    lambda at: f"{at:%d.%m.%y}",
    lambda at: f"{at:%y-%m-%d}",
    lambda at: f"{at:%a %d-%b-%y}",
    lambda at: f"{at:%B} {at.day}, {at.year}",
    lambda at: f"{at:%Y%m%d}",
]
TIMES = [
    lambda at: f"{at:%H:%M}",
    lambda at: f"{at.hour}:{at:%M}",
    lambda at: f"{at:%H:%M:%S}",
    lambda at: f"{at:%H%M}",
    lambda at: f"{at:%H.%M}",
    lambda at: f"{at.hour}h{at:%M}",
    lambda at: f"{twelve(at)}:{at:%M %p}",
    lambda at: f"{twelve(at)}.{at:%M%p}".lower(),
    lambda at: f"{twelve(at)}:{at:%M}",
]
# What a spreadsheet makes of a cell that is typed in.
DATE_CELLS = [lambda at: at.date(), lambda at: at.toordinal() - 693_594]
TIME_CELLS = [
    lambda at: at.time(),
    lambda at: at.hour * 100 + at.minute,
    lambda at: round(at.hour + at.minute / 100, 2),
    lambda at: (at.hour * 60 + at.minute) / 1440,
]
LENGTHS = [
    ("Duration (min)", lambda minutes: minutes),
    ("Length, seconds", lambda minutes: 60 * minutes),
    ("Duration", lambda minutes: f"{minutes} min"),
    ("Duration", lambda minutes: f"0:{minutes:02}:00"),
    ("Duration", lambda minutes: minutes),
]


def history():
    """(patient, local time, minutes, behaviour), rounded to the minute as a log is."""
    rng, incidents = np.random.default_rng(3), []
    for patient in ("P01", "007"):
        for day in (0, 1, 4, 5, 9, 12):
            start = FIRST.timestamp() + 60 * (day * 1440 + int(rng.choice([5, 500, 700, 1380])))
            for at in [0, *simulate_onsets(published_posterior(), 100, rng)[:6]]:
                moment = datetime.fromtimestamp(start + 60 * int(at), ZONE)
                incidents.append(
                    (patient, moment, int(rng.integers(4)), str(rng.choice(["SIB", "ED", "ATO"])))
                )
    return incidents


def onsets(episodes):
    patients = {patient for patient, _ in episodes}
    return {it: merge_episodes(episode for patient, episode in episodes if patient == it) for it in patients}


def spelled(incidents, chance, is_workbook):
    one_cell = chance.random() < 0.3
    day = chance.choice(DATES + ([] if one_cell else DATE_CELLS * (3 if is_workbook else 1)))
    clock = chance.choice(TIMES + ([] if one_cell else TIME_CELLS))
    joined = chance.choice(["{0} {1}", "{0}, {1}", "{0} at {1}"])
    (length_header, length), has_end = chance.choice(LENGTHS), not one_cell and chance.random() < 0.3
    order = chance.choice(["patient", "time", "newest first", "none"])
    incidents = sorted(
        incidents, key=lambda it: (order == "patient" and it[0], it[1]), reverse=order[0:2] == "ne"
    )
    if order == "none":
        chance.shuffle(incidents)
    header = [
        chance.choice(["Patient", "Client ID", "Initials"]),
        *(
            [chance.choice(["When", "Date/time", "Logbook"])]
            if one_cell
            else ["Date", chance.choice(["Time", "Start"])]
        ),
        chance.choice(["Behaviour", "Incident type", "What"]),
        "End" if has_end else length_header,
    ]
    rows, blanks = [], 0 if chance.random() < 0.6 else 1 if one_cell else 2
    for patient, at, minutes, behavior in incidents:
        when = [joined.format(day(at), clock(at))] if one_cell else [day(at), clock(at)]
        rows.append(
            [patient, *when, behavior, clock(at + timedelta(minutes=minutes)) if has_end else length(minutes)]
        )
    for row, above in reversed(list(zip(rows[1:], rows, strict=False))):
        row[:blanks] = ["" if own == other else own for own, other in zip(row[:blanks], above, strict=False)]
    places = chance.sample(range(len(header)), len(header))
    table = [["Ward 4 incident log"], []] * chance.randrange(2) + [
        [row[at] for at in places] for row in [header, *rows]
    ]
    if is_workbook:
        return workbook(table)
    text = io.StringIO()
    csv.writer(text, delimiter=chance.choice(",;\t")).writerows(table)
    return text.getvalue().encode(chance.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


@pytest.mark.parametrize(("is_workbook", "runs"), [(False, 80), (True, 20)], ids=["csv", "xlsx"])
def test_no_spelling_differs_silently(tmp_path, is_workbook, runs):
    incidents, imported = history(), 0
    starts = [round(at.timestamp() * 1000) for _, at, _, _ in incidents]
    expected = onsets(
        [(it[0], Episode(at, at + 60_000 * it[2], it[3])) for it, at in zip(incidents, starts, strict=True)]
    )
    days = sum(
        (max(own) - min(own)).days + 1
        for own in ([it[1].date() for it in incidents if it[0] == patient] for patient in expected)
    )
    for seed in range(runs):
        path = save(tmp_path, spelled(incidents, random.Random(seed), is_workbook))
        try:
            sessions = read(path, incidents=True, timezone=ZONE.key).sessions
        except InvalidInput as refusal:
            assert ", row " in refusal.detail and refusal.extensions["needs"], (seed, refusal.detail)
            continue
        found = [
            (s.patient_id, Episode(s.started_at + start, s.started_at + end, behavior))
            for s in sessions
            for start, end, behavior in s.episodes
        ]
        assert (onsets(found), len(found), len(sessions)) == (expected, len(incidents), days), seed
        imported += 1
    assert imported > 0.6 * runs
