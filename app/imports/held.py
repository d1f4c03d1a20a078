"""One patient's sessions that are stored already, or come earlier in the same import."""

import re
from bisect import bisect_left, bisect_right, insort
from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from app.clock import MINUTE, to_datetime
from app.imports.past import PastSession, shifted
from app.imports.schemas import Status
from app.sessions.store import Session
from inference.onsets import Episode

_LOG_DAY = re.compile(r"\d{4}-\d\d-\d\d( from .*)?")
_MAX_NAME = 128


class Outcome(NamedTuple):
    """`added` are the episodes that a stored session gains, if it loses none."""

    past: PastSession
    status: Status
    added: list[Episode] | None = None


@dataclass(eq=False)
class Held:
    past: PastSession
    session: Session | None = None
    # With times since the epoch.
    retracted: list[Episode] = field(default_factory=list)

    @property
    def start(self) -> int:
        return self.past.started_at or 0

    @property
    def end(self) -> int:
        return self.start + self.past.duration_ms

    @property
    def is_void(self) -> bool:
        return self.session is not None and self.session.voided_at is not None

    @property
    def is_log_day(self) -> bool:
        imported = self.session is not None and self.session.import_id is not None
        return imported and bool(_LOG_DAY.fullmatch(self.past.name))


class Piece(NamedTuple):
    """A stretch of a session, and what already holds that time. Times are since the epoch."""

    start: int
    end: int
    held: Held | None
    episodes: list[Episode]


class Holdings:
    def __init__(self, names: set[str]) -> None:
        """`names` are those that the patient's sessions have taken."""
        self.names = names
        self._dated: list[Held] = []
        self._longest = 0
        self._by_content: defaultdict[object, list[Held]] = defaultdict(list)

    def add(self, held: Held) -> None:
        if held.past.is_second_rater:
            return
        self._by_content[_content(held.past)].append(held)
        if held.past.started_at is not None:
            insort(self._dated, held, key=lambda each: each.start)
            self._longest = max(self._longest, held.past.duration_ms)

    def with_content_of(self, past: PastSession) -> list[Held]:
        """The same length and episodes, at any start."""
        return self._by_content.get(_content(past), [])

    def overlapping(self, past: PastSession) -> list[Held]:
        if (start := past.started_at) is None:
            return []
        first = bisect_left(self._dated, start - self._longest, key=lambda each: each.start)
        last = bisect_left(self._dated, start + past.duration_ms, key=lambda each: each.start)
        return [each for each in self._dated[first:last] if each.end > max(start, each.start)]

    def part_of(self, past: PastSession, piece: Piece) -> PastSession:
        """The piece as a session of its own."""
        name = past.name
        if name in self.names:
            suffix = f" from {to_datetime(piece.start):%Y-%m-%d %H:%M:%S} UTC"
            name = name[: _MAX_NAME - len(suffix) - 3] + suffix
        while name in self.names:
            name += "+"
        self.names.add(name)
        episodes = [shifted(episode, -piece.start) for episode in piece.episodes]
        return replace(
            past, name=name, started_at=piece.start, duration_ms=piece.end - piece.start, episodes=episodes
        )


def _content(past: PastSession) -> object:
    return past.duration_ms, tuple(past.episodes)


def since_epoch(past: PastSession) -> list[Episode]:
    return [shifted(episode, past.started_at or 0) for episode in past.episodes]


def cut(past: PastSession, overlapping: list[Held]) -> list[Piece]:
    """The whole of a dated session, in order."""
    reached = past.started_at or 0
    end, pieces = reached + past.duration_ms, []
    for held in overlapping:
        if held.start > reached:
            pieces.append(Piece(reached, held.start, None, []))
            reached = held.start
        if min(held.end, end) > reached:
            pieces.append(Piece(reached, min(held.end, end), held, []))
            reached = pieces[-1].end
    if reached < end or not pieces:
        pieces.append(Piece(reached, end, None, []))
    starts = [piece.start for piece in pieces]
    for episode in since_epoch(past):
        at = bisect_right(starts, episode.start_ms) - 1
        # An episode at the very end of a held session is that session's.
        before = pieces[at - 1].held if at and episode.start_ms == starts[at] else None
        pieces[at - bool(before and episode in since_epoch(before.past))].episodes.append(episode)
    return pieces


def not_held(episodes: list[Episode], overlapping: list[Held], is_rounded: bool) -> list[Episode]:
    """Those that no held episode stands for. A log's times may be a minute out."""
    slack = MINUTE - 1 if is_rounded or any(held.is_log_day for held in overlapping) else 0
    spare: defaultdict[str, list[int]] = defaultdict(list)
    for held in overlapping:
        for start, _, behavior in since_epoch(held.past):
            insort(spare[behavior], start)
    missing = []
    for episode in episodes:
        starts = spare[episode.behavior]
        at = bisect_left(starts, episode.start_ms - slack)
        if at < len(starts) and starts[at] <= episode.start_ms + slack:
            del starts[at]
        else:
            missing.append(episode)
    return missing
