"""The cues and states before a patient's bursts."""

from collections import Counter
from collections.abc import Sequence

from app.rounds.counts import Events, label_of
from app.rounds.pacing import Pace
from app.rounds.period import Period
from app.rounds.record import Noted, Record, Recorded
from app.rounds.schemas import Antecedent
from inference.rounds.antecedents import after_cues, openings, presence
from inference.rounds.stretches import Stretches, moments


def antecedents(
    record: Record, events: Events, in_period: Sequence[Recorded], period: Period, pace: Pace
) -> tuple[int, list[Antecedent]]:
    """How many bursts began, and what was there. What stands out most comes first."""
    chances = openings(events.onsets, events.observed, period.whole)
    present = {
        name: after_cues(moments(cue.at for cue in cues)) for name, cues in record.noted("cue").items()
    }
    present |= {name: _while_on(entries, period.end) for name, entries in record.noted("state").items()}
    present = {name: time for name, time in present.items() if (time & period.whole).length}
    named = Counter(episode.antecedent for episode in in_period if episode.antecedent)
    found = []
    for name in dict.fromkeys([*present, *named]):
        seen = presence(chances, present.get(name, Stretches.of([])), max(len(present), 1))
        kind = record.terms[name].kind if name in record.terms else "cue"
        label = label_of(name, record.terms)
        found.append(
            Antecedent(name=name, kind=kind, label=label, named_by_staff=named[name], **seen._asdict())
        )
        pace()
    return len(chances.bursts), sorted(found, key=_interest)


def _interest(one: Antecedent) -> tuple[float, int, str]:
    times_chance = (one.share or 0) / one.share_anyway if one.stands_out and one.share_anyway else 0
    return -times_chance, -one.bursts, one.name


def _while_on(entries: Sequence[Noted], end: int) -> Stretches:
    """One that was never switched off lasts until it is switched on anew."""
    following = [*(entry.at for entry in entries[1:]), end]
    return Stretches.of(
        (entry.at, until if entry.ended_at is None else entry.ended_at)
        for entry, until in zip(entries, following, strict=True)
    )
