from sqlalchemy import BigInteger, Boolean, Column, ForeignKey, Integer, Table

from app.schema import metadata

# A session as it was before an import replaced it, so that undoing the import brings it back.
replaced_sessions = Table(
    "replaced_sessions",
    metadata,
    Column("session_key", BigInteger, ForeignKey("sessions.key", ondelete="CASCADE"), primary_key=True),
    Column("import_id", BigInteger, ForeignKey("imports.id"), primary_key=True),
    Column("started_at", BigInteger, nullable=False),
    Column("start_known", Boolean, nullable=False),
    Column("ended_at", BigInteger, nullable=False),
    Column("retracted_in", Integer, nullable=False),  # the revision that retracted its episodes
)
