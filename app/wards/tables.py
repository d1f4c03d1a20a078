from sqlalchemy import JSON, Column, Table, Text

from app.schema import metadata

wards = Table(
    "wards",
    metadata,
    Column("id", Text, primary_key=True),
    Column("name", Text, nullable=False),
    Column("policy", JSON(none_as_null=True)),  # NULL is the default policy
    Column("timezone", Text, nullable=False, server_default="UTC"),
)
