"""Stored history and readings, loaded as the runs of each machine's part."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import islice
from typing import cast

import numpy as np
from sqlalchemy import ColumnElement
from sqlalchemy.orm import Session

from app.db.tables.rul import RulModel
from app.methods.history.clocks import Clock
from app.methods.history.diagnostics import exclusions_warning
from app.methods.history.history import History
from app.methods.history.names import code_of
from app.methods.history.records import SERVICE
from app.methods.history.runs import END_OF_TIME, PartHistory, RecordedRun, cut_runs, part_histories
from app.services.lives.history import history_at, load_records
from app.services.readings import Series, load_readings
from app.stopping import check_stop
from app.warnings import AnswerWarning

_MACHINES_AT_ONCE = 25


def load_fleet(session: Session, selected: ColumnElement[bool], as_of: datetime | None) -> History:
    return history_at(session, load_records(session, selected).open_ended(), as_of or END_OF_TIME)


def excluded_renewals(history: History, row: RulModel) -> Iterator[AnswerWarning]:
    """Of the selected machines' events that would have ended a run of this model."""
    if log := history.excluded:
        own = log.kind != SERVICE
        if row.component is not None:
            own &= log.component == code_of(row.component, history.components)
        yield from exclusions_warning(replace(history, excluded=log.take(own)))


def modelled_parts(history: History, row: RulModel) -> Iterator[PartHistory]:
    """A model without a component is of the whole machine, which every renewal renews."""
    if row.component is None:
        history = history.as_whole_machines()
    return part_histories(history, row.component, cast(Clock, row.clock))


def load_runs(
    session: Session,
    parts: Iterable[PartHistory],
    channels: Sequence[str],
    as_of: datetime | None,
    *,
    current_only: bool = False,
) -> Iterator[tuple[PartHistory, list[RecordedRun]]]:
    """Each part with those of its runs that have readings, a few machines at a time."""
    waiting = iter(parts)
    while some := list(islice(waiting, _MACHINES_AT_ONCE)):
        loaded = load_readings(session, [part.equipment_id for part in some], channels, as_of)
        for part in some:
            check_stop()
            series = loaded.pop(part.equipment_id, None)
            yield part, _runs(part, series, channels, current_only) if series else []


def _runs(
    part: PartHistory, series: Mapping[str, Series], channels: Sequence[str], current_only: bool
) -> list[RecordedRun]:
    at, usage, values = (
        np.concatenate([getattr(own, name) for own in series.values()])
        for name in ("at", "usage", "values")
    )
    sizes = [len(own.values) for own in series.values()]
    columns = np.repeat([channels.index(name) for name in series], sizes)
    return list(cut_runs(part, at, usage, values, columns, len(channels), current_only))
