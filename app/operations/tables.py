from sqlalchemy import JSON, BigInteger, CheckConstraint, Column, Integer, Table, Text

from app.schema import metadata

chores = Table(
    "chores",
    metadata,
    Column("name", Text, primary_key=True),
    Column("next_at", BigInteger, nullable=False),
    Column("succeeded_at", BigInteger),
    Column("error", Text),  # of the last attempt
)

retention = Table(
    "retention",
    metadata,
    Column("slot", Integer, primary_key=True, autoincrement=False),
    Column("settings", JSON, nullable=False),
    Column("aged_until", BigInteger, nullable=False),  # the time from which ages were last counted
    CheckConstraint("slot = 1", name="one_row"),
)
