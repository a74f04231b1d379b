"""Where the plan gets its evidence of each part's own condition."""

import logging
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from functools import partial
from typing import TypeVar

import numpy as np
from sqlalchemy.orm import Session

from app.errors import Conflict, InvalidInput, NotFound, TooLarge
from app.methods.arrays import Flags
from app.methods.condition.results import MachineCondition
from app.methods.history.history import History
from app.methods.history.records import Register
from app.methods.plan.evidence import EVIDENCE_FAILED, EvidenceSource, FailedSource
from app.services.condition.states import conditions_of
from app.services.degradation import evidence as degradation
from app.services.inspections.evidence import inspections_due
from app.services.rul import evidence as rul

T = TypeVar("T")

# Each takes equipment ids and the date of the plan.
Loader = Callable[[Session, Sequence[int], datetime], Sequence[EvidenceSource]]
LOADERS: list[Loader] = [rul.remaining_lives, degradation.remaining_lives, inspections_due]

# What odd records or a damaged model can raise. A fault of the database still fails the plan.
_ODD_DATA = (InvalidInput, Conflict, NotFound, TooLarge, ArithmeticError, LookupError, ValueError)
_MOST_SPLITS = 16

log = logging.getLogger(__name__)


def load_evidence(session: Session, history: History) -> list[EvidenceSource]:
    register = history.register
    # Evidence decides which untyped machines share a population, so no filter may hide any.
    untyped = np.array([type is None for type in register.types], bool)[register.machines.fleet]
    wanted = register.selected | untyped
    return [
        source
        for loader in LOADERS
        for source in _sparing_the_rest(
            partial(_call, loader, session, history.as_of), register, wanted, FailedSource
        )
    ]


def load_conditions(session: Session, history: History) -> list[MachineCondition]:
    register = history.register
    fleet_of = dict(zip(register.ids.tolist(), register.machines.fleet.tolist(), strict=True))

    def load(ids: list[int]) -> list[MachineCondition]:
        types = {id: register.types[fleet_of[id]] for id in ids}
        return list(conditions_of(session, types, history.as_of, history=history).values())

    failed = partial(
        MachineCondition, state="unknown", warnings=(EVIDENCE_FAILED,), has_blind_spot=True
    )
    return list(_sparing_the_rest(load, register, register.selected, failed))


def _call(
    loader: Loader, session: Session, as_of: datetime, ids: list[int]
) -> Sequence[EvidenceSource]:
    return loader(session, ids, as_of)


def _sparing_the_rest(
    load: Callable[[list[int]], Sequence[T]],
    register: Register,
    wanted: Flags,
    failed: Callable[[int], T],
) -> Iterator[T]:
    """Loads all at once. If that fails, it narrows down by type and then by halves."""
    try:
        yield from load(register.ids[wanted].tolist())
        return
    except _ODD_DATA:
        log.exception("Some evidence could not be loaded, and the plan goes on without it")
    for fleet in np.unique(register.machines.fleet[wanted]):
        groups = deque([register.ids[wanted & (register.machines.fleet == fleet)].tolist()])
        splits = 0
        while groups:
            ids = groups.popleft()
            try:
                yield from load(ids)
            except _ODD_DATA:
                if len(ids) == 1 or splits == _MOST_SPLITS:
                    yield from map(failed, ids)
                else:
                    groups += ids[: len(ids) // 2], ids[len(ids) // 2 :]
                    splits += 1
