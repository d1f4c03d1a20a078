"""Records, corrects and retracts episodes. The caller holds the session's lock, and saves it."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import bindparam, func, select

from app.audit.log import Actor
from app.clock import MINUTE
from app.db import Transaction
from app.errors import Conflict, InvalidInput, NotFound
from app.prepared import Prepared
from app.sessions import times
from app.sessions.observation import audit
from app.sessions.schemas import EpisodeChange, EpisodeDetails, EpisodeOut, NewEpisode
from app.sessions.store import MAX_EPISODES, Session
from app.sessions.tables import episodes

_Stored = Mapping[Any, Any]
_BY_ID = Prepared(
    episodes.select().where(episodes.c.session_key == bindparam("key"), episodes.c.id == bindparam("id"))
)
# Whether an episode was first posted as ongoing: see `_as_posted`.
WAS_HELD = episodes.c.as_posted.endswith(" True")
_INSERT = Prepared(episodes.insert().inline())
_DETAILS = frozenset(EpisodeDetails.model_fields)
_CLEARED_BY_NULL = _DETAILS | {"ended_at"}
# An onset this recent is happening now, and is not an offline tablet's backlog.
_LIVE_WITHIN = 5 * MINUTE


def describe(stored: _Stored, session: Session) -> EpisodeOut:
    retracted = stored["retracted_at"] is not None
    ongoing = stored["ongoing"] and session.is_open and not retracted
    return EpisodeOut(**{**stored, "ongoing": ongoing, "retracted": retracted})


def record(tx: Transaction, actor: Actor, session: Session, new: NewEpisode) -> tuple[EpisodeOut, bool]:
    """Returns the episode, and whether it is new. A refusal comes before any write, so a batch can go on."""
    session.note_contact(tx.now)
    if stored := _find(tx, session, new.id):
        return _repeated(stored, session, new), False
    if session.voided_at is not None:
        raise Conflict(
            "the session was voided, so the entry would count nowhere: start a new one", code="void"
        )
    if session.stored_episodes >= MAX_EPISODES:
        raise InvalidInput(f"the session is at its limit of {MAX_EPISODES:,} episodes: start a new one")
    at = max(tx.now, session.started_at) if new.at is None else new.at
    _place(tx, session, at, new.ended_at)

    if session.abandoned and session.counts and tx.now - at <= _LIVE_WITHIN:
        session.cut_off = True
    in_order = session.last_episode_at is None or at > session.last_episode_at
    ongoing = bool(new.ongoing) and new.ended_at is None
    _revise(session, needs_replay=not in_order)
    session.last_episode_at = max(at, session.last_episode_at or 0)
    session.stored_episodes += 1
    session.ongoing_episodes += ongoing
    row = {"id": new.id, "behavior": new.behavior, "at": at, "ended_at": new.ended_at, "ongoing": ongoing}
    row |= {
        "session_key": session.key,
        "revision": session.revision,
        "as_posted": _as_posted(new),
        "retracted_at": None,
        "recorded_by": actor.name,
        **{name: getattr(new, name) for name in _DETAILS},
    }
    tx.run(_INSERT, row)
    session.just_recorded.append(session.episode(at, new.ended_at, new.behavior))
    episode = describe(row, session)
    audit(tx, actor, "episode.recorded", session, episode=episode.model_dump())
    return episode, True


def correct(
    tx: Transaction, actor: Actor, session: Session, episode_id: str, change: EpisodeChange
) -> EpisodeOut:
    stored = _get(tx, session, episode_id)
    if stored["retracted_at"] is not None:
        raise Conflict(f"the episode {episode_id!r} was retracted")
    cleared = _CLEARED_BY_NULL & change.model_fields_set
    wanted = {name: value for name, value in change if value is not None or name in cleared}
    if wanted.get("behavior", stored["behavior"]) != stored["behavior"]:
        wanted.setdefault("name", None)  # the word belonged to the behaviour that it replaces
    changed = {name: value for name, value in wanted.items() if value != stored[name]}
    if not changed:
        return describe(stored, session)
    if changed.keys() <= _DETAILS:
        return _update(tx, actor, "episode.annotated", session, stored, changed)
    after = {**stored, **changed}
    _place(tx, session, after["at"], after["ended_at"])
    # The release of a held button only lengthens the last episode, which needs no replay.
    released = changed.keys() == {"ended_at"} and stored["ended_at"] is None
    _revise(session, needs_replay=not (released and stored["at"] == session.last_episode_at))
    changed["ongoing"] = stored["ongoing"] and after["ended_at"] is None
    action = "episode.released" if released and stored["ongoing"] else "episode.corrected"
    return _update(tx, actor, action, session, stored, changed | {"revision": session.revision})


def held_since(tx: Transaction, session: Session, episode_id: str) -> int | None:
    """When the episode began, if its button has not been released."""
    stored = _find(tx, session, episode_id)
    return stored["at"] if stored and stored["ongoing"] else None


def retract(tx: Transaction, actor: Actor, session: Session, episode_id: str) -> EpisodeOut:
    stored = _get(tx, session, episode_id)
    if stored["retracted_at"] is not None:
        return describe(stored, session)
    _revise(session, needs_replay=True)
    changed = {"retracted_at": tx.now, "ongoing": False, "revision": session.revision}
    return _update(tx, actor, "episode.retracted", session, stored, changed)


def _as_posted(new: NewEpisode) -> str:
    named = "" if new.name is None else f"{new.name} "
    return f"{named}{new.behavior} {new.at} {new.ended_at} {bool(new.ongoing)}"


def _repeated(stored: _Stored, session: Session, new: NewEpisode) -> EpisodeOut:
    """A repeat is what was first posted, or what that has since been corrected to."""
    episode = describe(stored, session)
    as_it_is = (episode.name, episode.behavior, episode.at, episode.ended_at, episode.ongoing)
    sent = (new.name, new.behavior, new.at, new.ended_at, bool(new.ongoing))
    if _as_posted(new) != stored["as_posted"] and sent != as_it_is:
        raise Conflict(f"the episode {new.id!r} is stored with other content: correct it with PATCH")
    return episode


def _find(tx: Transaction, session: Session, episode_id: str) -> _Stored | None:
    return next((row._asdict() for row in tx.run(_BY_ID, {"key": session.key, "id": episode_id})), None)


def _get(tx: Transaction, session: Session, episode_id: str) -> _Stored:
    if stored := _find(tx, session, episode_id):
        return stored
    raise NotFound(f"the session has no episode {episode_id!r}")


def _place(tx: Transaction, session: Session, at: int, ended_at: int | None) -> None:
    """Check an episode's times. It may outlast the session, as a button can be held past the end."""
    times.check_possible("at", at, session, tx.now)
    if ended_at is not None:
        if ended_at < at:
            raise InvalidInput("ended_at: the episode ends before its start")
        times.check_possible("ended_at", ended_at, session, tx.now)
    if session.abandoned:
        # The tablet was offline, not idle: it went on observing.
        session.ended_at = max(session.ended_at or 0, ended_at or at)
    times.check_not_after_end("at", at, session)


def _revise(session: Session, needs_replay: bool) -> None:
    session.revision += 1
    session.amended = not session.is_open
    if needs_replay:
        session.rewritten_revision = session.revision


def _update(
    tx: Transaction, actor: Actor, action: str, session: Session, stored: _Stored, changed: dict[str, Any]
) -> EpisodeOut:
    tx.execute(episodes.update().filter_by(key=stored["key"]).values(changed))
    session.ongoing_episodes -= stored["ongoing"] and not changed.get("ongoing", True)
    if changed.keys() & {"at", "retracted_at"}:
        latest = select(func.max(episodes.c.at)).filter_by(session_key=session.key, retracted_at=None)
        session.last_episode_at = tx.scalar(latest)
    before, after = describe(stored, session), describe({**stored, **changed}, session)
    audit(tx, actor, action, session, before=before.model_dump(), after=after.model_dump())
    return after
