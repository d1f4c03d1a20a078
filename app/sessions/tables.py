from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    ForeignKey,
    Index,
    Integer,
    Table,
    Text,
    UniqueConstraint,
    false,
    text,
)

from app.schema import Key, metadata

_OPEN = text("ended_at IS NULL AND NOT second")

sessions = Table(
    "sessions",
    metadata,
    Column("key", Key, primary_key=True),
    Column("id", Text, nullable=False, unique=True),
    Column("name", Text, nullable=False),  # the session_id of the native file, unique only for one patient
    Column("patient_id", Text, nullable=False),
    Column("ward", Text, ForeignKey("wards.id"), nullable=False),
    Column("started_at", BigInteger, nullable=False),
    Column("start_known", Boolean, nullable=False, default=True),  # if not, started_at only gives an order
    Column("ended_at", BigInteger),
    Column("abandoned", Boolean, nullable=False, default=False),
    Column("import_id", BigInteger, ForeignKey("imports.id"), index=True),
    Column("last_contact_at", BigInteger),
    Column("next_check_at", BigInteger, index=True),  # the earliest of the session's deadlines
    Column("revision", Integer, nullable=False, default=0),  # rises with each change to the episodes
    Column("rewritten_revision", Integer, nullable=False, default=0),  # the last change that needs a replay
    Column("last_episode_at", BigInteger),
    Column("stored_episodes", Integer, nullable=False, default=0),
    Column("ongoing_episodes", Integer, nullable=False, default=0),
    Column("second", Boolean, nullable=False, server_default=false()),  # a second observer's
    Column("cut_off", Boolean, nullable=False, server_default=false()),  # ended, and still raising alerts
    Column("reassigned", Boolean, nullable=False, server_default=false()),  # to another patient or ward
    Column("voided_at", BigInteger),
    Column("observer", Text),
    Column("observer_account", BigInteger),
    Column("handover_id", Text),
    Column("handed_over_at", BigInteger),
    Column("pause", Text),  # why it ended, if the patient is expected back
    Column("former_ward", Text),
    Column("transferred_at", BigInteger),
    Column("past_revision", Integer, nullable=False, server_default="0"),  # rises when an earlier one changes
    Column("clock_lag", BigInteger, nullable=False, server_default="0"),  # how slow its client's clock is
    Column("late_run", JSON(none_as_null=True)),  # the evidence for that: see client_clock.py
    UniqueConstraint("patient_id", "name"),
    Index("uq_sessions_open_patient", "patient_id", unique=True, sqlite_where=_OPEN, postgresql_where=_OPEN),
    Index(None, "ward", "ended_at"),
    Index(None, "patient_id", "ended_at"),
    sqlite_autoincrement=True,
)

# Void sessions and second observers' are kept, and count nowhere.
COUNTED = sessions.c.voided_at.is_(None) & ~sessions.c.second

episodes = Table(
    "episodes",
    metadata,
    Column("key", Key, primary_key=True),
    Column("session_key", BigInteger, ForeignKey("sessions.key", ondelete="CASCADE"), nullable=False),
    Column("id", Text, nullable=False),
    Column("behavior", Text, nullable=False),
    Column("at", BigInteger, nullable=False),
    Column("ended_at", BigInteger),
    Column("ongoing", Boolean, nullable=False, default=False),
    Column("retracted_at", BigInteger),
    Column("revision", Integer, nullable=False, default=0),  # the session's, when this row last changed
    Column("as_posted", Text),  # tells a late repeat from a conflict, even after a correction
    Column("recorded_by", Text),
    Column("name", Text),  # the unit's own word for it
    Column("severity", Integer),
    Column("note", Text),
    Column("antecedent", Text),
    UniqueConstraint("session_key", "id"),
    Index(None, "session_key", "at"),
    Index(None, "session_key", "revision"),
)

imports = Table(
    "imports",
    metadata,
    Column("id", Key, primary_key=True),
    Column("created_at", BigInteger, nullable=False),
    Column("created_by", Text, nullable=False),
    Column("summary", JSON, nullable=False),
    Column("undone_at", BigInteger),
    sqlite_autoincrement=True,
)
