"""Runs inside the transaction that app.migrate holds, so an upgrade is all or nothing."""

from alembic import context

from app.schema import complete_metadata

context.configure(connection=context.config.attributes["connection"], target_metadata=complete_metadata())
context.run_migrations()
