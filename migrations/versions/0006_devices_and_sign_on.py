"""Stations' reports."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.create_table(
        "stations",
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("ward", sa.Text(), nullable=False),
        sa.Column("can_sound", sa.Boolean(), nullable=False),
        sa.Column("reported_at", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["accounts.id"], name=op.f("fk_stations_account_id")),
        sa.ForeignKeyConstraint(["ward"], ["wards.id"], name=op.f("fk_stations_ward")),
        sa.PrimaryKeyConstraint("account_id", "id", name=op.f("pk_stations")),
    )
    op.create_index(op.f("ix_stations_ward"), "stations", ["ward"])
