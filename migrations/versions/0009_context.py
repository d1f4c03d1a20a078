"""The unit's vocabulary, patients' buttons, and context."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"

_KEY = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "vocabulary",
        sa.Column("key", _KEY, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("label", sa.Text(), nullable=False),
        sa.Column("counts_as", sa.Text(), nullable=True),
        sa.Column("retired", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("key", name=op.f("pk_vocabulary")),
        sa.UniqueConstraint("name", name=op.f("uq_vocabulary_name")),
    )
    op.create_table(
        "patient_buttons",
        sa.Column("patient_id", sa.Text(), nullable=False),
        sa.Column("names", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("patient_id", name=op.f("pk_patient_buttons")),
    )
    op.create_table(
        "context_entries",
        sa.Column("key", _KEY, nullable=False),
        sa.Column("patient_id", sa.Text(), nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("at", sa.BigInteger(), nullable=False),
        sa.Column("ended_at", sa.BigInteger(), nullable=True),
        sa.Column("value", sa.Double(), nullable=True),
        sa.Column("alert_id", sa.Text(), nullable=True),
        sa.Column("session_id", sa.Text(), nullable=True),
        sa.Column("note", sa.Text(), nullable=True),
        sa.Column("recorded_by", sa.Text(), nullable=True),
        sa.Column("retracted_at", sa.BigInteger(), nullable=True),
        sa.Column("as_posted", sa.Text(), nullable=True),
        sa.Column("import_id", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(["name"], ["vocabulary.name"], name=op.f("fk_context_entries_name")),
        sa.ForeignKeyConstraint(["import_id"], ["imports.id"], name=op.f("fk_context_entries_import_id")),
        sa.PrimaryKeyConstraint("key", name=op.f("pk_context_entries")),
        sa.UniqueConstraint("patient_id", "id", name=op.f("uq_context_entries_patient_id_id")),
    )
    op.create_index("ix_context_entries_time", "context_entries", ["patient_id", "at"])
    op.create_index("ix_context_entries_name", "context_entries", ["patient_id", "name", "at"])
    op.create_index(op.f("ix_context_entries_session_id"), "context_entries", ["session_id"])
    op.create_index(op.f("ix_context_entries_import_id"), "context_entries", ["import_id"])
