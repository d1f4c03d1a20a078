from sqlalchemy import JSON, BigInteger, Column, Table, Text

from app.schema import Key, metadata

# Triggers refuse DELETE, and any UPDATE but erasure's: patient_id, subject and detail to NULL.
audit_log = Table(
    "audit_log",
    metadata,
    Column("id", Key, primary_key=True),
    Column("at", BigInteger, nullable=False),
    Column("actor", Text, nullable=False),
    Column("account_id", BigInteger),
    Column("action", Text, nullable=False),
    Column("ward", Text),
    Column("patient_id", Text),
    Column("subject", Text),
    Column("detail", JSON(none_as_null=True)),
    sqlite_autoincrement=True,
)
