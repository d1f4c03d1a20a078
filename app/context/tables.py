from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKey,
    Index,
    Table,
    Text,
    UniqueConstraint,
)

from app.schema import Key, metadata

vocabulary = Table(
    "vocabulary",
    metadata,
    Column("key", Key, primary_key=True),
    Column("name", Text, nullable=False, unique=True),
    Column("kind", Text, nullable=False),
    Column("label", Text, nullable=False),
    Column("counts_as", Text),
    Column("retired", Boolean, nullable=False),
)

patient_buttons = Table(
    "patient_buttons",
    metadata,
    Column("patient_id", Text, primary_key=True),
    Column("names", JSON, nullable=False),
)

context_entries = Table(
    "context_entries",
    metadata,
    Column("key", Key, primary_key=True),
    Column("patient_id", Text, nullable=False),
    Column("id", Text, nullable=False),
    Column("name", Text, ForeignKey("vocabulary.name"), nullable=False),
    Column("at", BigInteger, nullable=False),
    Column("ended_at", BigInteger),
    Column("value", Double),
    Column("alert_id", Text),
    Column("session_id", Text, index=True),  # only so that the entry follows a move or a void
    Column("note", Text),
    Column("recorded_by", Text),
    Column("retracted_at", BigInteger),
    Column("as_posted", Text),  # tells a late repeat from a conflict, even after a correction
    Column("import_id", BigInteger, ForeignKey("imports.id"), index=True),
    UniqueConstraint("patient_id", "id"),
    Index("ix_context_entries_time", "patient_id", "at"),
    Index("ix_context_entries_name", "patient_id", "name", "at"),
)
