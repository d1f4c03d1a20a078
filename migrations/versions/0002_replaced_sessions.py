"""What an import replaced, so that it can be undone."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "replaced_sessions",
        sa.Column("session_key", sa.BigInteger(), nullable=False),
        sa.Column("import_id", sa.BigInteger(), nullable=False),
        sa.Column("started_at", sa.BigInteger(), nullable=False),
        sa.Column("start_known", sa.Boolean(), nullable=False),
        sa.Column("ended_at", sa.BigInteger(), nullable=False),
        sa.Column("retracted_in", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("session_key", "import_id", name="pk_replaced_sessions"),
        sa.ForeignKeyConstraint(
            ["session_key"], ["sessions.key"], name="fk_replaced_sessions_session_key", ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["import_id"], ["imports.id"], name="fk_replaced_sessions_import_id"),
    )
