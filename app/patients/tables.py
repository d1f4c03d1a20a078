from sqlalchemy import BigInteger, Column, ForeignKey, Index, Table, Text

from app.schema import Key, metadata

patients = Table(
    "patients",
    metadata,
    Column("key", Key, primary_key=True),
    Column("id", Text, nullable=False, unique=True),
    Column("ward", Text, ForeignKey("wards.id"), nullable=False),  # the present one, or the last
    Column("room", Text),
    Column("plan", Text),
    Column("admitted_at", BigInteger),  # NULL for a patient who is known only from imports
    Column("discharged_at", BigInteger),
    Index(None, "ward", "discharged_at"),
    sqlite_autoincrement=True,
)

ADMITTED = patients.c.admitted_at.is_not(None) & patients.c.discharged_at.is_(None)

# The audit log and waiting tablets still use an id after it was merged away.
former_ids = Table(
    "former_ids",
    metadata,
    Column("key", Key, primary_key=True),
    Column("id", Text, nullable=False, index=True),
    Column("patient_id", Text, nullable=False),
    Column("merged_at", BigInteger, nullable=False),
    sqlite_autoincrement=True,
)
