from sqlalchemy import BigInteger, Column, ForeignKey, Integer, LargeBinary, Table, Text

from app.schema import metadata

# What a model knew of a patient when a session opened. It is a cache: any row may be deleted.
checkpoints = Table(
    "checkpoints",
    metadata,
    Column("session_key", BigInteger, ForeignKey("sessions.key", ondelete="CASCADE"), primary_key=True),
    Column("model_id", Text, ForeignKey("models.id", ondelete="CASCADE"), primary_key=True),
    Column("past_revision", Integer, nullable=False),  # outdated unless it is still the session's
    Column("depth", Integer, nullable=False),  # how many sessions it has taken in
    Column("earlier_onsets", Integer, nullable=False),
    Column("last_onset_ms", BigInteger),  # these two count from the session's start
    Column("latest_end_ms", BigInteger),
    Column("state", LargeBinary, nullable=False),
)
