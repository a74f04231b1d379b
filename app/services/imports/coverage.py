"""Gaps in the records of imported machines, which the import's options can settle."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from app.db.arrays import among
from app.db.tables.equipment import Equipment
from app.methods.arrays import NONE
from app.methods.history.diagnostics import late_failure_logging, silence
from app.methods.history.records import Records
from app.services.imports.memory import give_back_memory
from app.services.imports.run import ImportRun
from app.services.lives.history import history_at, load_records


def warn_of_coverage(run: ImportRun, equipment_ids: Iterable[int]) -> None:
    give_back_memory(run.size)
    records = _only_dating(load_records(run.session, among(Equipment.id, equipment_ids)))
    give_back_memory(run.size)
    history = history_at(run.session, records)
    machines = np.flatnonzero(history.register.selected)
    fleets = np.unique(history.register.machines.fleet[machines])
    run.warnings += (*silence(history, machines), *late_failure_logging(history, fleets))


def _only_dating(records: Records) -> Records:
    """Without what says nothing of when a machine was heard from, which is most of the memory.

    A meter counts only where it dates an event, or was read after the machine's end.
    """
    log, machines = records.log, records.register.machines
    end = np.fmin(machines.observed_until, machines.retired_at)
    metered = np.isin(log.machine, log.machine[np.isnan(log.at) | (log.at > end[log.machine])])
    no_code: Any = np.broadcast_to(np.int8(NONE), len(log.at))
    no_amount: Any = np.broadcast_to(np.float16(np.nan), len(log.at))
    lean = replace(
        log,
        usage=np.where(metered, log.usage, np.nan),
        mode=no_code,
        position=no_code,
        cost=no_amount,
        downtime_hours=no_amount,
    )
    return replace(records, log=lean)
