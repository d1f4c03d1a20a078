from sqlalchemy import JSON, BigInteger, Boolean, Column, ForeignKey, Index, Table, Text, false, text

from app.schema import Key, metadata

_UNRESOLVED = text("resolved_at IS NULL")

alerts = Table(
    "alerts",
    metadata,
    Column("key", Key, primary_key=True),
    Column("id", Text, nullable=False, unique=True),
    Column(
        "session_key", BigInteger, ForeignKey("sessions.key", ondelete="CASCADE"), nullable=False, index=True
    ),
    Column("kind", Text, nullable=False),
    Column("level", Text, nullable=False),
    Column("state", Text, nullable=False),
    Column("explanation", Text, nullable=False),
    Column("raised_at", BigInteger, nullable=False),
    Column("asked_at", BigInteger, nullable=False),
    Column("below_since", BigInteger),
    Column("acknowledged_at", BigInteger),
    Column("acknowledged_by", Text),
    Column("snoozed_until", BigInteger),
    Column("snoozed_by", Text),
    Column("snoozed_level", Text),
    Column("escalated_at", BigInteger),
    Column("resolved_at", BigInteger),
    Column("resolution", Text),
    Column("acknowledged_at_bedside", Boolean, nullable=False, server_default=false()),
    Index(
        "uq_alerts_unresolved",
        "session_key",
        "kind",
        unique=True,
        sqlite_where=_UNRESOLVED,
        postgresql_where=_UNRESOLVED,
    ),
    sqlite_autoincrement=True,
)

# A tablet's id for each call, so that a late repeat does not call again.
help_calls = Table(
    "help_calls",
    metadata,
    Column("session_key", BigInteger, ForeignKey("sessions.key", ondelete="CASCADE"), primary_key=True),
    Column("id", Text, primary_key=True),
    Column("alert_id", Text, nullable=False),
)

# Locked until commit, so a ward's events become visible in the order of their seq.
ward_counters = Table(
    "ward_counters",
    metadata,
    Column("ward", Text, ForeignKey("wards.id"), primary_key=True),
    Column("seq", BigInteger, nullable=False),
)

alert_events = Table(
    "alert_events",
    metadata,
    Column("ward", Text, ForeignKey("wards.id"), primary_key=True),
    Column("seq", BigInteger, primary_key=True, autoincrement=False),
    Column("alert_id", Text, nullable=False, index=True),
    Column("type", Text, nullable=False),
    Column("reason", Text, nullable=False),
    Column("at", BigInteger, nullable=False),
    Column("alert", JSON, nullable=False),  # as it was pushed
    Column("evidence", JSON(none_as_null=True)),  # the forecast, model and policy behind it
)

patient_policies = Table(
    "patient_policies",
    metadata,
    Column("ward", Text, ForeignKey("wards.id"), primary_key=True),
    Column("patient_id", Text, primary_key=True),
    Column("policy", JSON, nullable=False),
)
