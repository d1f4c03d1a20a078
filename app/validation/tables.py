from sqlalchemy import Column, ForeignKey, Table, Text

from app.schema import metadata

reports = Table(
    "reports",
    metadata,
    Column("job_id", Text, ForeignKey("jobs.id"), primary_key=True),
    Column("ward", Text, ForeignKey("wards.id")),  # null for all wards
    Column("html", Text),  # null until it is built
)
