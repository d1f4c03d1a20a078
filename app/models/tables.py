from sqlalchemy import (
    JSON,
    BigInteger,
    CheckConstraint,
    Column,
    ForeignKey,
    Integer,
    LargeBinary,
    Table,
    Text,
)

from app.schema import Key, metadata

models = Table(
    "models",
    metadata,
    Column("key", Key, primary_key=True),
    Column("id", Text, nullable=False, unique=True),
    Column("family", Text, nullable=False),
    Column("source", Text, nullable=False),
    Column("created_at", BigInteger, nullable=False),
    Column("created_by", Text, nullable=False),
    Column("error", Text),  # why it can never be activated
    Column("seed", BigInteger),
    Column("fingerprint", Text),
    Column("diagnostics", JSON, nullable=False),
    Column("fitted_sessions", JSON(none_as_null=True)),  # keys of the sessions that the fit saw
    Column("draws", LargeBinary),
    sqlite_autoincrement=True,
)

active_model = Table(
    "active_model",
    metadata,
    Column("slot", Integer, primary_key=True, autoincrement=False),
    Column("model_id", Text, ForeignKey("models.id"), nullable=False),
    Column("activated_at", BigInteger, nullable=False),
    CheckConstraint("slot = 1", name="one_row"),
)

refresh_schedule = Table(
    "refresh_schedule",
    metadata,
    Column("slot", Integer, primary_key=True, autoincrement=False),
    Column("settings", JSON, nullable=False),
    Column("next_at", BigInteger),  # null while it is off
    CheckConstraint("slot = 1", name="one_row"),
)
