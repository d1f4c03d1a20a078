from app.sessions.tables import sessions
from app.validation.subject import load_subject
from tests.support.cohorts import observed, single_draw
from tests.validation.history import store_cohort, store_fitted

MODEL = single_draw("poisson", mu=0.1)


def named(*names):
    return [observed("P", name, 30, [1]) for name in names]


def bases(db, *groups, model_id=None):
    exposure = load_subject(db, model_id, None).exposure
    return [exposure.basis(list(group)) for group in groups]


def test_a_fitted_model_knows_which_sessions_it_saw(db):
    store_cohort(db, named("a", "b", "c"), imported=True)
    store_fitted(db, MODEL, ["a", "b"])
    assert bases(db, "ab", "abc", "c") == ["in_sample", "mixed", "held_out"]
    assert bases(db, "abc", model_id="published") == ["held_out"]


def test_a_session_removed_and_imported_again_is_not_taken_for_new(db):
    store_cohort(db, named("a"), imported=True)
    store_fitted(db, MODEL, ["a"])
    with db.write() as tx:
        tx.execute(sessions.delete())
    store_cohort(db, named("a"), imported=True)
    store_cohort(db, named("b"))
    assert bases(db, "a", "b") == ["unknown", "held_out"]


def test_loaded_draws_may_have_seen_anything_but_what_was_recorded_later(ward):
    store_cohort(ward.db, named("a"))
    ward.use_posterior(MODEL)
    store_cohort(ward.db, named("b"), days_ago=0)
    assert bases(ward.db, "a", "b") == ["unknown", "held_out"]
