"""A log's days against what is stored. They add only the time and the incidents that are new."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from app.imports.held import Held, Holdings, Outcome, Piece, cut, not_held, since_epoch
from app.imports.incidents.days import beyond
from app.imports.past import PastSession, episode_order, shifted
from app.imports.text import quoted


class LogMatcher:
    """For one patient."""

    def __init__(
        self, holdings: Holdings, warnings: list[str], *, replace: bool, allow_overlap: bool
    ) -> None:
        self._holdings, self._warnings = holdings, warnings
        self._replace, self._allow_overlap = replace, allow_overlap

    def match(self, days: list[PastSession]) -> list[Outcome]:
        cuts = [(day, cut(day, self._in_the_way(day))) for day in days]
        observed = [it for _, pieces in cuts for it in pieces if it.held and not it.held.is_log_day]
        if observed and self._repeats_sessions(days, observed):
            return [Outcome(day, "unchanged") for day in days]
        outcomes: list[Outcome] = []
        logged: defaultdict[Held, list[Piece]] = defaultdict(list)
        for day, pieces in cuts:
            # The same log says nothing of the minutes since it was last imported.
            if day.is_unfinished and any(it.held and it.held.is_log_day for it in pieces):
                pieces = pieces if pieces[-1].held or pieces[-1].episodes else pieces[:-1]
            for piece in pieces:
                if piece.held is None:
                    outcomes.append(Outcome(self._holdings.part_of(day, piece), "new"))
                elif piece.held.is_log_day:
                    logged[piece.held].append(piece)
            if all(piece.held and not piece.held.is_log_day for piece in pieces):
                outcomes.append(Outcome(day, "unchanged"))
        outcomes += self._against_earlier_copies(logged)
        return sorted(outcomes, key=lambda outcome: outcome.past.started_at or 0)

    def _in_the_way(self, day: PastSession) -> list[Held]:
        overlapping = self._holdings.overlapping(day)
        others = [held for held in overlapping if not (held.is_log_day or held.is_void)]
        if others and self._allow_overlap:
            self._warnings.append(f"{day} overlaps {quoted(others[0].past.name)}. That time counts twice.")
            others = []
        return [held for held in overlapping if held.is_log_day or held in others]

    def _repeats_sessions(self, days: list[PastSession], observed: list[Piece]) -> bool:
        """Whether the log only repeats observed sessions. Either way, the overlap is reported."""
        sessions = list(dict.fromkeys(piece.held for piece in observed if piece.held))
        about = (
            f"The log of {quoted(days[0].patient_id)} overlaps {len(sessions):,} of their other sessions, "
            f"such as {quoted(sessions[0].past.name)}"
        )
        incidents = [episode for day in days for episode in since_epoch(day)]
        if incidents and not not_held(incidents, sessions, is_rounded=True):
            self._warnings.append(f"{about}. They have every one of its incidents, so it adds nothing.")
            return True
        inside = [episode for piece in observed for episode in piece.episodes]
        lost = len(not_held(inside, sessions, is_rounded=True))
        self._warnings.append(
            f"{about}. Those stand for that time, so the log's days were cut around them"
            + (f", without {len(inside):,} of its incidents, of which they lack {lost:,}" if inside else "")
            + ". --allow-overlap stores the whole days."
        )
        return False

    def _against_earlier_copies(self, logged: dict[Held, list[Piece]]) -> Iterator[Outcome]:
        lacking, void = [], []
        for held, pieces in logged.items():
            stored = since_epoch(held.past)
            rows = [episode for piece in pieces for episode in piece.episodes]
            covered = [it for it in stored if any(_covers(piece, it.start_ms, held) for piece in pieces)]
            episodes = sorted(rows + beyond(stored, covered), key=episode_order)
            after = replace(
                held.past, episodes=[shifted(it, -held.start) for it in episodes], is_log_day=True
            )
            # What staff have retracted does not come back with every longer copy.
            added = beyond(rows, stored + beyond(held.retracted, stored))
            dropped = beyond(covered, rows)
            if held.is_void:
                void.append(after)
                yield Outcome(after, "unchanged")
            elif (added and dropped) or (self._replace and (dropped or after.contradicts(held.past))):
                yield Outcome(after, "changed")
            elif added:
                yield Outcome(after, "changed", [shifted(episode, -held.start) for episode in added])
            else:
                lacking += [after] * len(dropped)
                yield Outcome(after, "unchanged")
        if lacking:
            self._warnings.append(
                f"The log lacks {len(lacking):,} of the stored incidents, such as one in {lacking[0]}. "
                "They are kept. --replace removes them."
            )
        if void:
            self._warnings.append(
                f"{void[0]} is void, and stays so. That holds for {len(void):,} of the days."
            )


def _covers(piece: Piece, at: int, held: Held) -> bool:
    return piece.start <= at < piece.end or at == piece.end == held.end
