"""Past sessions put straight into a database."""

from sqlalchemy import select

from app.clock import DAY, HOUR
from app.models import registry
from app.sessions.tables import episodes, imports, sessions
from app.wards.store import add_ward
from inference.onsets import MS_PER_MINUTE
from tests.support.ward import TESTER


def store_cohort(db, cohort, ward="main", days_ago=30, imported=False, every=HOUR):
    """One session each hour, or `every` so many milliseconds, from `days_ago`."""
    with db.write() as tx:
        add_ward(tx, TESTER, ward)
        batch = imports.insert().values(created_at=tx.now, created_by="test", summary={"files": []})
        import_id = tx.scalar(batch.returning(imports.c.id)) if imported else None
        for number, session in enumerate(cohort):
            start = tx.now - days_ago * DAY + number * every
            row = {
                "id": session.session_id,
                "name": session.session_id,
                "patient_id": session.patient_id,
                "ward": ward,
                "started_at": start,
                "ended_at": start + round(session.duration * MS_PER_MINUTE),
                "import_id": import_id,
                "stored_episodes": len(session.onsets),
            }
            key = tx.scalar(sessions.insert().values(row).returning(sessions.c.key))
            rows = [
                {"session_key": key, "id": str(n), "behavior": "SIB", "at": start + round(at * MS_PER_MINUTE)}
                for n, at in enumerate(session.onsets)
            ]
            if rows:
                tx.execute(episodes.insert(), rows)


def store_fitted(db, posterior, session_ids):
    """Activates a model as if it had been fitted to these sessions."""
    with db.write() as tx:
        keys = list(tx.execute(select(sessions.c.key).where(sessions.c.id.in_(session_ids))).scalars())
        candidate = registry.Candidate(
            posterior.family, "fitted", posterior, diagnostics={"divergences": 0}, fitted_sessions=keys
        )
        return registry.activate(tx, TESTER, registry.store_model(tx, TESTER, candidate)).id
