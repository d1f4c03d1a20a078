"""The census, who observes and records, corrections of whole sessions, calls for help and checkpoints."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

_Key = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
_WEEK_MS = 7 * 24 * 3600 * 1000

# Whoever was recorded live in the database's last week is taken to be still on the ward of their latest
# session. The others count as discharged, and those known only from imports as never admitted.
_CENSUS = f"""
INSERT INTO patients (id, ward, admitted_at, discharged_at)
SELECT patient_id,
    (SELECT ward FROM sessions AS own WHERE own.patient_id = stays.patient_id
        ORDER BY ended_at IS NULL DESC, import_id IS NULL DESC, started_at DESC, key DESC LIMIT 1),
    first_start,
    CASE WHEN still_open = 0 AND last_end < (
        SELECT max(coalesce(ended_at, last_contact_at, started_at)) FROM sessions WHERE import_id IS NULL
    ) - {_WEEK_MS} THEN last_end END
FROM (
    SELECT patient_id, min(key) AS first_key, count(*) - count(ended_at) AS still_open,
        min(CASE WHEN import_id IS NULL THEN started_at END) AS first_start,
        max(CASE WHEN import_id IS NULL THEN ended_at END) AS last_end
    FROM sessions GROUP BY patient_id
) AS stays
ORDER BY first_key
"""


def upgrade() -> None:
    _add_columns()
    _add_census()
    _add_session_tables()
    op.execute(_CENSUS)


def _flag(name: str) -> sa.Column[bool]:
    return sa.Column(name, sa.Boolean(), nullable=False, server_default=sa.false())


def _add_columns() -> None:
    op.add_column("wards", sa.Column("timezone", sa.Text(), nullable=False, server_default="UTC"))
    op.add_column("alerts", _flag("acknowledged_at_bedside"))
    for name in ("second", "cut_off", "reassigned"):
        op.add_column("sessions", _flag(name))
    for name in ("voided_at", "observer_account", "handed_over_at", "transferred_at"):
        op.add_column("sessions", sa.Column(name, sa.BigInteger()))
    for name in ("observer", "handover_id", "pause", "former_ward"):
        op.add_column("sessions", sa.Column(name, sa.Text()))
    op.add_column("sessions", sa.Column("past_revision", sa.Integer(), nullable=False, server_default="0"))
    for name in ("recorded_by", "name", "note", "antecedent"):
        op.add_column("episodes", sa.Column(name, sa.Text()))
    op.add_column("episodes", sa.Column("severity", sa.Integer()))

    observed = sa.text("ended_at IS NULL AND NOT second")
    op.drop_index("uq_sessions_open_patient", "sessions")
    op.create_index(
        "uq_sessions_open_patient",
        "sessions",
        ["patient_id"],
        unique=True,
        sqlite_where=observed,
        postgresql_where=observed,
    )
    op.create_index("ix_sessions_patient_id_ended_at", "sessions", ["patient_id", "ended_at"])
    op.create_index("ix_episodes_session_key_at", "episodes", ["session_key", "at"])


def _add_census() -> None:
    op.create_table(
        "patients",
        sa.Column("key", _Key, nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("ward", sa.Text(), nullable=False),
        sa.Column("room", sa.Text()),
        sa.Column("plan", sa.Text()),
        sa.Column("admitted_at", sa.BigInteger()),
        sa.Column("discharged_at", sa.BigInteger()),
        sa.ForeignKeyConstraint(["ward"], ["wards.id"], name=op.f("fk_patients_ward")),
        sa.PrimaryKeyConstraint("key", name=op.f("pk_patients")),
        sa.UniqueConstraint("id", name=op.f("uq_patients_id")),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_patients_ward_discharged_at", "patients", ["ward", "discharged_at"])
    op.create_table(
        "former_ids",
        sa.Column("key", _Key, nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("patient_id", sa.Text(), nullable=False),
        sa.Column("merged_at", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("key", name=op.f("pk_former_ids")),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_former_ids_id", "former_ids", ["id"])


def _of_a_session(table: str) -> sa.ForeignKeyConstraint:
    name = op.f(f"fk_{table}_session_key")
    return sa.ForeignKeyConstraint(["session_key"], ["sessions.key"], name=name, ondelete="CASCADE")


def _add_session_tables() -> None:
    op.create_table(
        "help_calls",
        sa.Column("session_key", sa.BigInteger(), nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("alert_id", sa.Text(), nullable=False),
        _of_a_session("help_calls"),
        sa.PrimaryKeyConstraint("session_key", "id", name=op.f("pk_help_calls")),
    )
    op.create_table(
        "checkpoints",
        sa.Column("session_key", sa.BigInteger(), nullable=False),
        sa.Column("model_id", sa.Text(), nullable=False),
        sa.Column("past_revision", sa.Integer(), nullable=False),
        sa.Column("depth", sa.Integer(), nullable=False),
        sa.Column("earlier_onsets", sa.Integer(), nullable=False),
        sa.Column("last_onset_ms", sa.BigInteger()),
        sa.Column("latest_end_ms", sa.BigInteger()),
        sa.Column("state", sa.LargeBinary(), nullable=False),
        _of_a_session("checkpoints"),
        sa.ForeignKeyConstraint(
            ["model_id"], ["models.id"], name=op.f("fk_checkpoints_model_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("session_key", "model_id", name=op.f("pk_checkpoints")),
    )
