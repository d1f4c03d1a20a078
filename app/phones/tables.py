from sqlalchemy import JSON, Boolean, CheckConstraint, Column, Integer, Table, Text

from app.schema import metadata

# The migration makes its one row, and so the key. Phones themselves are among the outbox's destinations.
push_settings = Table(
    "push_settings",
    metadata,
    Column("slot", Integer, primary_key=True, autoincrement=False),
    Column("private_key", Text, nullable=False),  # PEM, on the curve P-256
    Column("services", JSON(none_as_null=True)),  # NULL is the browsers' own
    Column("include_patient_id", Boolean, nullable=False),
    CheckConstraint("slot = 1", name="one_row"),
)
