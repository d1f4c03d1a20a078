from sqlalchemy import JSON, BigInteger, Boolean, Column, Float, Integer, Table, Text

from app.schema import Key, metadata

jobs = Table(
    "jobs",
    metadata,
    Column("key", Key, primary_key=True),
    Column("id", Text, nullable=False, unique=True),
    Column("kind", Text, nullable=False),
    Column("params", JSON, nullable=False),
    Column("state", Text, nullable=False, index=True),
    Column("progress", Float, nullable=False, default=0),
    Column("attempts", Integer, nullable=False, default=0),
    Column("leased_until", BigInteger),
    Column("created_at", BigInteger, nullable=False),
    Column("created_by", Text, nullable=False),
    Column("finished_at", BigInteger),
    Column("model_id", Text),
    Column("activated", Boolean, nullable=False, default=False),
    Column("result", JSON(none_as_null=True)),
    Column("error", Text),
    sqlite_autoincrement=True,
)

workers = Table(
    "workers",
    metadata,
    Column("id", Text, primary_key=True),
    Column("seen_at", BigInteger, nullable=False),
)
