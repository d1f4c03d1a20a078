"""The replicas' pulse, clients' slow clocks, and housekeeping."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.add_column("sessions", sa.Column("clock_lag", sa.BigInteger(), nullable=False, server_default="0"))
    op.add_column("sessions", sa.Column("late_run", sa.JSON(none_as_null=True)))
    op.create_table(
        "pulse",
        sa.Column("slot", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("at", sa.BigInteger(), nullable=False),
        sa.Column("lead", sa.BigInteger(), nullable=False),
        sa.Column("off_since", sa.BigInteger()),
        sa.Column("boot", sa.Text()),
        sa.Column("origin", sa.BigInteger(), nullable=False),
        sa.Column("refusal", sa.Text()),
        sa.Column("refused_by", sa.Text()),
        sa.Column("refused_at", sa.BigInteger()),
        sa.Column("ballast", sa.LargeBinary()),
        sa.CheckConstraint("slot = 1", name=op.f("ck_pulse_one_row")),
        sa.PrimaryKeyConstraint("slot", name=op.f("pk_pulse")),
    )
    op.create_table(
        "chores",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("next_at", sa.BigInteger(), nullable=False),
        sa.Column("succeeded_at", sa.BigInteger()),
        sa.Column("error", sa.Text()),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_chores")),
    )
    op.create_table(
        "retention",
        sa.Column("slot", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("settings", sa.JSON(), nullable=False),
        sa.Column("aged_until", sa.BigInteger(), nullable=False),
        sa.CheckConstraint("slot = 1", name=op.f("ck_retention_one_row")),
        sa.PrimaryKeyConstraint("slot", name=op.f("pk_retention")),
    )
