"""Fits to the unit, each kept in its job. A proposal has totals only, and names no patient."""

from collections.abc import Callable
from typing import Any

from sqlalchemy import Row, Select, exists, select

from app.alerts import policies
from app.audit import log
from app.db import Database, Transaction
from app.errors import Conflict, Forbidden, NotFound
from app.forecasts.activation import prepare_and_activate
from app.forecasts.forecaster import Forecaster
from app.jobs import queue
from app.jobs.queue import RunningJob
from app.jobs.tables import jobs
from app.models import registry
from app.models.tables import models
from app.sessions.tables import COUNTED, sessions
from app.tuning.schemas import UnitFit, UnitFitRequest
from app.wards.store import require_ward
from app.wards.tables import wards

KIND = "unit_fit"


def fits_of(ward: str) -> Select[*tuple[Any, ...]]:
    return jobs.select().where(jobs.c.kind == KIND, jobs.c.params["ward"].as_string() == ward)


def describe(row: Row[*tuple[Any, ...]]) -> UnitFit:
    return UnitFit(**row._mapping, **row.params, **row.result or {})


def get_fit(tx: Transaction, ward: str, fit_id: str, lock: bool = False) -> UnitFit:
    query = fits_of(ward).where(jobs.c.id == fit_id)
    row = tx.execute(query.with_for_update() if lock else query).first()
    if row is None:
        raise NotFound(f"the ward {ward!r} has no fit to the unit with the id {fit_id!r}")
    return describe(row)


def request_fit(tx: Transaction, actor: log.Actor, ward: str, request: UnitFitRequest) -> UnitFit:
    """Asking again for a fit that is under way gives that one."""
    require_ward(tx, ward)
    tx.execute(select(wards.c.id).filter_by(id=ward).with_for_update(key_share=True))
    params = request.model_dump() | {"ward": ward}
    if row := tx.execute(fits_of(ward).where(jobs.c.finished_at.is_(None))).first():
        if row.params != params:
            raise Conflict("this ward is already being fitted: wait for that to finish", fit_id=row.id)
        return describe(row)
    return get_fit(tx, ward, queue.enqueue(tx, actor, KIND, params).id)


def own_job(
    db: Database, tx: Transaction, actor: log.Actor, ward: str, request: UnitFitRequest
) -> RunningJob:
    """For a command that has done the work itself. Finish it in this transaction, so no worker sees it."""
    job = queue.enqueue(tx, actor, KIND, request.model_dump() | {"ward": ward})
    tx.execute(jobs.update().filter_by(id=job.id).values(state="running"))
    return RunningJob(db, job)


def other_wards(tx: Transaction, ward: str) -> list[str]:
    """Those that have had a session, and so depend on the model."""
    in_use = exists().where(sessions.c.ward == wards.c.id, COUNTED)
    return list(tx.execute(select(wards.c.id).where(wards.c.id != ward, in_use)).scalars())


def accept(
    db: Database,
    actor: log.Actor,
    ward: str,
    fit_id: str,
    may_change: Callable[[str], bool] = lambda _: True,
    forecaster: Forecaster | None = None,
) -> UnitFit:
    """The model and the rules take effect together, and the ward keeps its timers. It can be repeated."""
    with db.read() as tx:
        fit = get_fit(tx, ward, fit_id)
        if fit.accepted_at is not None:
            return fit
        model_id = _acceptable_model(tx, fit)
        is_new = model_id != registry.active_model_id(tx)
        if is_new and not all(map(may_change, other_wards(tx, ward))):
            raise Forbidden(
                "the model also serves wards that you have no access to, so ask an admin to accept this"
            )

    def adopt(tx: Transaction) -> None:
        if registry.active_model_id(tx, lock=True) != model_id and not is_new:
            raise Conflict("the active model has just changed: look at the proposal again")
        _adopt(tx, actor, get_fit(tx, ward, fit_id, lock=True))

    if is_new:
        prepare_and_activate(db, actor, model_id, "Fit to this unit", forecaster, along_with=adopt)
    else:
        with db.write() as tx:
            adopt(tx)
    with db.read() as tx:
        return get_fit(tx, ward, fit_id)


def _acceptable_model(tx: Transaction, fit: UnitFit) -> str:
    if fit.finished_at is None:
        raise Conflict("there is nothing to accept yet: the fit is still under way")
    if fit.proposal is None:
        raise Conflict(f"there is nothing to accept: {fit.error or 'an erasure discarded the proposal'}")
    if fit.proposal.model_id is None:
        raise Conflict(f"there is nothing to accept. {fit.proposal.verdict}")
    if tx.scalar(select(models.c.key).filter_by(id=fit.proposal.model_id)) is None:
        raise Conflict("the proposal is so old that its model is no longer kept: fit to the unit again")
    return fit.proposal.model_id


def _adopt(tx: Transaction, actor: log.Actor, fit: UnitFit) -> None:
    if fit.accepted_at is not None:
        raise Conflict(f"{fit.accepted_by} has just accepted this")
    model_id = _acceptable_model(tx, fit)
    assert fit.proposal
    policy = policies.ward_policy(tx, fit.ward).model_copy(update={"rules": fit.proposal.rules})
    policies.set_ward_policy(tx, actor, fit.ward, policy)
    result = {"proposal": fit.proposal.model_dump(), "accepted_at": tx.now, "accepted_by": actor.name}
    tx.execute(jobs.update().filter_by(id=fit.id).values(result=result, activated=True))
    detail = {"model_id": model_id, "budget_per_hour": fit.budget_per_hour}
    log.record(tx, actor, "unit_fit.accepted", ward=fit.ward, subject=fit.id, detail=detail)
