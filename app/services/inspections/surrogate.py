"""Neural surrogates: queued, trained by a job, and asked for an interval."""

from dataclasses import asdict, dataclass

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.tables.inspections import Surrogate
from app.db.tables.jobs import Job
from app.db.transactions import pause_transaction
from app.errors import InvalidInput, NotFound
from app.methods.inspections.advice import Advice, advise_interval, never_pays
from app.methods.inspections.optimum import cheapest_interval
from app.methods.inspections.surrogate import Domain, Network, features
from app.services import jobs
from app.services.inspections.definition import FORMAT, Definition
from app.services.inspections.subject import Subject
from app.services.paging import Listing, PageRequest, page_by_id
from app.warnings import AnswerWarning

# Samples times components times the root of one more than the shocks expected in a system's life.
MAX_WORK = 400_000
GOOD_R_SQUARED = 0.99


@dataclass(frozen=True)
class Recipe:
    parameter_range: float
    max_wear: float
    samples: int
    seed: int


def queue_surrogate(session: Session, subject: Subject, recipe: Recipe) -> Surrogate:
    _check_worth_training(subject.definition, recipe)
    row = Surrogate(
        system_id=subject.row.id if subject.row else None,
        definition=subject.definition.to_json(),
        **asdict(recipe),
    )
    session.add(row)
    session.flush()
    row.job_id = jobs.enqueue(session, "inspections.surrogate", surrogate_id=row.id).id
    return row


def train_surrogate(session: Session, progress: jobs.Progress, surrogate_id: int) -> None:
    from app.methods.inspections.surrogate_training import train  # imports torch

    row = get_surrogate(session, surrogate_id)
    pause_transaction(session)
    network, accuracy = train(_domain(row), row.samples, row.seed, progress)
    arrays = {name: [array.tolist() for array in group] for name, group in vars(network).items()}
    row.network, row.accuracy = {"format": FORMAT, **arrays}, asdict(accuracy)


def get_surrogate(session: Session, surrogate_id: int) -> Surrogate:
    row = session.get(Surrogate, surrogate_id)
    if row is None:
        raise NotFound(
            "surrogate_not_found",
            f"There is no surrogate {surrogate_id}. GET /v1/inspections/surrogates lists them.",
        )
    return row


def list_surrogates(
    session: Session, system_id: int | None, page: PageRequest
) -> Listing[Surrogate]:
    query = select(Surrogate)
    if system_id is not None:
        query = query.where(Surrogate.system_id == system_id)
    return page_by_id(session, query, Surrogate.id, page, newest_first=True)


def delete_surrogate(session: Session, surrogate_id: int) -> None:
    jobs.delete_with_job(session, get_surrogate(session, surrogate_id))


def training_status(session: Session, row: Surrogate) -> str:
    if row.accuracy:
        return "succeeded"
    return session.scalar(select(Job.status).where(Job.id == row.job_id)) or "failed"


def accuracy_warnings(row: Surrogate) -> list[AnswerWarning]:
    if not row.accuracy or row.accuracy["r_squared"] >= GOOD_R_SQUARED:
        return []
    message = (
        f"Surrogate {row.id} has a held-out R² of only {row.accuracy['r_squared']:.3f}, and its "
        f"intervals cost up to {row.accuracy['max_extra_cost']:.1%} more than the best. Train it "
        "on more samples, or use the exact method."
    )
    return [AnswerWarning("weak_surrogate", message)]


def neural_advice(
    session: Session, subject: Subject, min_reliability: float | None, surrogate_id: int | None
) -> tuple[Advice | None, int | None, list[AnswerWarning]]:
    """The advice of the newest surrogate that covers the case and its id, or why there is none."""
    system, wear = subject.definition.system, subject.wear
    if surrogate_id is None:
        same_costs = Surrogate.definition["costs"] == asdict(subject.definition.costs)
        query = select(Surrogate).where(same_costs).order_by(Surrogate.id.desc())
        rows = list(session.scalars(query))
    else:
        rows = [get_surrogate(session, surrogate_id)]
    reasons = []
    for row in (row for row in rows if row.accuracy):
        reason = _domain(row).why_outside(system, wear)
        if reason is None:
            interval = float(_network(row).intervals(features(system, wear)))
            if advice := advise_interval(system, wear, interval, min_reliability):
                return advice, row.id, accuracy_warnings(row)
            reason = "its interval does not pay, or breaks the minimum reliability"
        reasons.append(f"Surrogate {row.id} does not apply, as {reason}.")
    reasons.append("No surrogate has been trained for this system.")
    return (
        None,
        None,
        [AnswerWarning("outside_surrogate_range", f"{reasons[0]} This answer is exact.")],
    )


def _check_worth_training(definition: Definition, recipe: Recipe) -> None:
    system = definition.system
    new = cheapest_interval(system, system.new_wear)
    if new is None or not new.pays:
        raise InvalidInput("inspection_never_pays", never_pays(system).message)
    each = len(system.components) * np.sqrt(1 + system.shock_rate * new.curve.edges[-1])
    if recipe.samples * each > MAX_WORK:
        raise InvalidInput(
            "too_many_samples",
            f"With this many components and shocks, at most {int(MAX_WORK / each):,} samples can "
            "be solved in one job. Ask for fewer.",
        )


def _domain(row: Surrogate) -> Domain:
    return Domain(Definition.from_json(row.definition).system, row.parameter_range, row.max_wear)


def _network(row: Surrogate) -> Network:
    assert row.network is not None
    return Network(*(tuple(map(np.array, row.network[name])) for name in ("weights", "biases")))
