from sqlalchemy import BigInteger, CheckConstraint, Column, Integer, LargeBinary, Table, Text

from app.schema import metadata

# Every replica writes this row every two seconds.
pulse = Table(
    "pulse",
    metadata,
    Column("slot", Integer, primary_key=True, autoincrement=False),
    Column("at", BigInteger, nullable=False),  # the service's time
    Column("lead", BigInteger, nullable=False),  # how far that is ahead of the reference clock
    Column("off_since", BigInteger),  # when the reference last stepped, while there is a lead
    Column("boot", Text),  # names the writer's machine, until it restarts
    Column("origin", BigInteger, nullable=False),  # the service's time when that machine's uptime was 0
    Column("refusal", Text),  # why a replica's writes were last refused, although this one went through
    Column("refused_by", Text),
    Column("refused_at", BigInteger),
    Column("ballast", LargeBinary),
    CheckConstraint("slot = 1", name="one_row"),
)
