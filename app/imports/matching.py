"""One patient's incoming sessions against those that are held, by name and then by content."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import groupby

from app.imports.held import Held, Holdings, Outcome, cut, not_held, since_epoch
from app.imports.incidents.days import beyond
from app.imports.incidents.matching import LogMatcher
from app.imports.past import PastSession
from app.imports.text import quoted

# One episode at the same second of two undated sessions may be chance.
_EPISODES_BEYOND_CHANCE = 2


class Matcher:
    def __init__(
        self,
        stored: Mapping[str, Held],
        holdings: Holdings,
        warnings: list[str],
        replace: bool,
        allow_overlap: bool,
    ) -> None:
        """`stored` is by the name that a file would use, and may have sessions that were moved away."""
        self._stored, self._holdings, self._warnings = stored, holdings, warnings
        self._replace, self._allow_overlap = replace, allow_overlap
        self._repeats: list[tuple[PastSession, Held]] = []

    def match(self, incoming: list[PastSession]) -> Iterator[tuple[PastSession, list[Outcome]]]:
        """Each session with what becomes of it. A log's days all come with the first of them."""
        days = [past for past in incoming if past.is_log_day and not self._is_misplaced(past)]
        others = [past for past in incoming if not past.is_log_day or self._is_misplaced(past)]
        self._holdings.names |= {past.name for past in others}
        for _, same_file in groupby(others, key=lambda past: past.origin):
            own = list(same_file)
            twins = self._undated_twins(own)
            results = [(past, self._match(past, twins.get(past.name))) for past in own]
            for _, outcomes in results:
                for outcome in outcomes:
                    if outcome.status == "new":
                        self._holdings.add(Held(outcome.past))
            yield from results
        if self._repeats:
            past, held = self._repeats[0]
            self._warnings.append(
                f"{past} overlaps or repeats {quoted(held.past.name)} with the same episodes, which are "
                "counted "
                f"once. That holds for {len(self._repeats):,} of this patient's sessions. "
                "--allow-overlap stores them again."
            )
        if days:
            log = LogMatcher(
                self._holdings, self._warnings, replace=self._replace, allow_overlap=self._allow_overlap
            )
            yield days[0], log.match(days)

    def _is_misplaced(self, day: PastSession) -> bool:
        """A stored day that is now another patient's, or that was read without its date."""
        named = self._stored.get(day.name)
        return named is not None and (
            named.past.patient_id != day.patient_id or named.past.started_at is None
        )

    def _match(self, past: PastSession, twin: Held | None) -> list[Outcome]:
        named = self._stored.get(past.name)
        if named and self._is_same(past, named.past):
            if named.is_void:
                self._warnings.append(f"{past} is void, and stays so.")
            elif named.past.patient_id != past.patient_id:
                self._warnings.append(
                    f"{past} was moved to {quoted(named.past.patient_id)}, and stays there."
                )
            return [Outcome(past, "unchanged")]
        if named and (named.is_void or named.past.is_second_rater != past.is_second_rater):
            return self._match(replace(past, name=f"{past.name[:120]} (2)"), twin)
        if past.is_second_rater or self._allow_overlap:
            self._warn_of_overlap(past)
            return [Outcome(past, "changed" if named else "new")]
        same_start = (it for it in self._holdings.with_content_of(past) if it.start == past.started_at)
        if twin := twin or next((it for it in same_start if it is not named), None):
            self._repeats.append((past, twin))
            return [Outcome(past, "unchanged")]
        return [Outcome(past, "changed")] if named else self._what_is_new(past)

    def _is_same(self, past: PastSession, stored: PastSession) -> bool:
        # A second observer's start follows the first's, which may have been imported since.
        compared = replace(past, started_at=None) if past.beside else past
        return compared.same_as(stored) and not past.contradicts(stored, or_adds=self._replace)

    def _undated_twins(self, own: list[PastSession]) -> dict[str, Held]:
        """Without a start, only content shows that a file repeats held sessions under other ids."""
        taken = {held for past in own if (held := self._stored.get(past.name)) and past.same_as(held.past)}
        twins: dict[str, Held] = {}
        for past in own:
            named = self._stored.get(past.name)
            if past.is_second_rater or (named in taken):
                continue
            for held in self._holdings.with_content_of(past):
                is_undated = None in (past.started_at, held.past.started_at)
                other_day = held.past.local_date and past.local_date not in ("", held.past.local_date)
                if is_undated and not other_day and held not in taken and held is not named:
                    twins[past.name] = held
                    taken.add(held)
                    break
        shared = sum(len(held.past.episodes) for held in twins.values())
        if shared >= _EPISODES_BEYOND_CHANCE:
            return twins
        for name, held in twins.items():
            if held.past.episodes:
                self._warnings.append(
                    f"The session {quoted(name)} looks just like {held.past}. "
                    "If it is the same, it counts twice."
                )
        return {}

    def _what_is_new(self, past: PastSession) -> list[Outcome]:
        overlapping = [held for held in self._holdings.overlapping(past) if not held.is_void]
        if not overlapping:
            return [Outcome(past, "new")]
        pieces = cut(past, overlapping)
        free = [piece for piece in pieces if piece.held is None]
        inside = [episode for piece in pieces if piece.held for episode in piece.episodes]
        if (inside or not free) and not not_held(inside, overlapping, is_rounded=False):
            self._repeats.append((past, overlapping[0]))
            self._holdings.names.discard(past.name)
            return [Outcome(self._holdings.part_of(past, piece), "new") for piece in free] or [
                Outcome(past, "unchanged")
            ]
        if len(overlapping) == 1 and _is_longer_copy(past, held := overlapping[0]):
            added = beyond(past.episodes, held.past.episodes)
            return [Outcome(replace(past, name=held.past.name), "changed", added)]
        self._warn_of_overlap(past)
        return [Outcome(past, "new")]

    def _warn_of_overlap(self, past: PastSession) -> None:
        stored = [it for it in self._holdings.overlapping(past) if it.session and not it.is_void]
        if past.is_second_rater or not (stored := [it for it in stored if it.past.name != past.name]):
            return
        kind = "live" if stored[0].session and stored[0].session.is_open else "stored"
        repeated = len(past.episodes) - len(not_held(since_epoch(past), stored, is_rounded=False))
        self._warnings.append(
            f"{past} overlaps the {kind} session {quoted(stored[0].past.name)}"
            + (f", which has {repeated:,} of its episodes" if repeated else "")
            + ". If both record the same time, it counts twice."
        )


def _is_longer_copy(past: PastSession, held: Held) -> bool:
    is_imported = held.session is not None and held.session.import_id is not None and not held.retracted
    is_longer = held.start == past.started_at and past.duration_ms >= held.past.duration_ms
    return (
        is_imported
        and is_longer
        and bool(held.past.episodes)
        and not beyond(held.past.episodes, past.episodes)
    )
