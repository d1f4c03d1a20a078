"""Channels and phones beside webhooks, and the key that signs notifications."""

import sqlalchemy as sa
from alembic import op
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

revision = "0008"
down_revision = "0007"

_IS_PHONE = sa.text("kind = 'phone'")


def upgrade() -> None:
    # Only added to: SQLite would rebuild the table for anything else, and so delete its deliveries.
    op.add_column("webhooks", sa.Column("kind", sa.Text(), nullable=False, server_default="webhook"))
    op.add_column("webhooks", sa.Column("after_s", sa.Float(), nullable=False, server_default="0"))
    op.add_column("webhooks", sa.Column("details", sa.JSON()))
    op.add_column("webhooks", sa.Column("account_id", sa.BigInteger()))
    op.add_column("webhooks", sa.Column("ends_at", sa.BigInteger()))
    op.create_index(
        "uq_webhooks_phone",
        "webhooks",
        ["ward", "url"],
        unique=True,
        sqlite_where=_IS_PHONE,
        postgresql_where=_IS_PHONE,
    )
    settings = op.create_table(
        "push_settings",
        sa.Column("slot", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("private_key", sa.Text(), nullable=False),
        sa.Column("services", sa.JSON()),
        sa.Column("include_patient_id", sa.Boolean(), nullable=False),
        sa.CheckConstraint("slot = 1", name=op.f("ck_push_settings_one_row")),
        sa.PrimaryKeyConstraint("slot", name=op.f("pk_push_settings")),
    )
    key = ec.generate_private_key(ec.SECP256R1())
    pem = key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()).decode()
    op.execute(settings.insert().values(slot=1, private_key=pem, include_patient_id=False))
