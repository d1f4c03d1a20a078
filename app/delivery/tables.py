from sqlalchemy import JSON, BigInteger, Boolean, Column, Float, ForeignKey, Index, Integer, Table, Text, text

from app.schema import Key, metadata

IS_PHONE = text("kind = 'phone'")

# A webhook, a channel, or a phone's duty on one ward. Both tables are named after the first kind.
destinations = webhooks = Table(
    "webhooks",
    metadata,
    Column("id", Key, primary_key=True),
    Column("ward", Text, ForeignKey("wards.id"), nullable=False),
    Column("level", Text, nullable=False),
    Column("url", Text, nullable=False),
    Column("name", Text),
    Column("secret", Text, nullable=False),
    Column("include_patient_id", Boolean, nullable=False),
    Column("disabled_reason", Text),  # NULL while it is enabled
    Column("created_at", BigInteger, nullable=False),
    Column("failures_in_a_row", Integer, nullable=False, default=0),
    Column("last_success_at", BigInteger),
    Column("last_failure_at", BigInteger),
    Column("last_error", Text),
    Column("kind", Text, nullable=False, server_default="webhook"),
    Column("after_s", Float, nullable=False, server_default="0"),
    Column("details", JSON(none_as_null=True)),  # what only its own kind reads
    Column("account_id", BigInteger),  # whose phone it is
    Column("ends_at", BigInteger),  # the end of a phone's duty
    Index("uq_webhooks_phone", "ward", "url", unique=True, sqlite_where=IS_PHONE, postgresql_where=IS_PHONE),
    sqlite_autoincrement=True,
)

# A row points at its event and holds no body, so it names no patient.
# Whoever locks both a destination and its deliveries locks the destination first, and several by id.
deliveries = Table(
    "webhook_deliveries",
    metadata,
    Column("key", Key, primary_key=True),
    Column("id", Text, nullable=False, unique=True),
    Column("webhook_id", BigInteger, ForeignKey("webhooks.id", ondelete="CASCADE"), nullable=False),
    Column("type", Text, nullable=False),
    Column("seq", BigInteger),
    Column("alert_id", Text),
    Column("calls_for_attention", Boolean, nullable=False, default=False),
    Column("state", Text, nullable=False, default="pending"),
    Column("attempts", Integer, nullable=False, default=0),
    Column("created_at", BigInteger, nullable=False),
    Column("next_attempt_at", BigInteger),
    Column("retry_until", BigInteger, nullable=False),
    Column("leased_until", BigInteger),
    Column("finished_at", BigInteger),
    Column("last_error", Text),
    Index(None, "webhook_id", "alert_id"),
    Index(None, "state", "next_attempt_at"),
    sqlite_autoincrement=True,
)
