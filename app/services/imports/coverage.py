"""The period that a file of work orders covers. `methods.history` decides it."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, time
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from sqlalchemy import update

from app.db.arrays import among
from app.db.tables.equipment import Equipment
from app.errors import InvalidInput
from app.methods.arrays import NONE
from app.methods.history.diagnostics import late_failure_logging, silence, unrecorded_time
from app.methods.history.history import History
from app.methods.history.periods import Period, export_date, find_period
from app.methods.history.records import Records
from app.methods.instants import day, to_datetime
from app.services.imports import vocabulary as says
from app.services.imports.fields import FieldReader
from app.services.imports.memory import give_back_memory
from app.services.imports.phrases import spaced
from app.services.imports.run import ImportRun
from app.services.imports.work_orders.survey import Ledger
from app.services.lives.history import booked_history_at, load_records
from app.tabular import CellError
from app.tabular.dates import moment_parser
from app.wording import counted, listed

_RAISED = says.CREATED | says.REPORTED
_OTHER = says.MACHINE | says.PLANNED | says.START | says.END | says.FINISHED
_ROWS_JUDGED = 50_000


def period_of_file(reader: FieldReader, ledger: Ledger) -> Period | None:
    """Sets where the file ends, unless the caller has said so."""
    run = reader.run
    at = np.where(ledger.at <= datetime.now(UTC).timestamp(), ledger.at, np.nan)
    if run.options.observed_until:
        return find_period(ledger.machine, at)
    exported_at = export_date(np.fromiter(_raised_days(reader), float), at)
    period = find_period(ledger.machine, at, exported_at)
    if period and len(late := ledger.row[at > period.end]):
        run.orders_end = to_datetime(period.end)
        why = "when its orders all but stop"
        if (at[at > period.end] > exported_at).all():
            why = "as no order was raised after that"
        run.warn(
            "orders_after_end",
            f"The file is taken to end on {day(period.end)}, {why}. Analyses ignore "
            f"{counted(len(late), 'order')} with a later date, up to {day(np.nanmax(at))}: "
            f"{reader.row_list(sorted(late.tolist()))}.",
        )
    return period


def _raised_days(reader: FieldReader) -> Iterator[float]:
    """Of all rows, as an order that is still open dates the export as well as any."""
    dated = [profile for profile in reader.profiles if profile.holds_dates]
    raised = [
        profile.column
        for profile in dated
        if _RAISED.found_in(header := spaced(profile.header)) and not _OTHER.found_in(header)
    ]
    if not raised or len(dated) == 1:
        return
    table, zone, now = reader.rows.table, reader.run.options.reading.zone(), datetime.now(UTC)
    order = partial(table.conventions.date_order, raised[0])
    parse = moment_parser(order, table.sheet.counts_from_1904)
    cells = islice(reader.rows.each_cell(raised[0]), 0, None, len(reader.rows) // _ROWS_JUDGED + 1)
    # A column that is not otherwise read is no reason to refuse the file.
    with suppress(InvalidInput):
        for cell in set(cells):
            with suppress(CellError):
                if (moment := parse(cell)) and (at := datetime.combine(moment, time(), zone)) < now:
                    yield at.timestamp()


def settle_coverage(run: ImportRun, equipment_ids: Collection[int]) -> None:
    """Call it once the orders are stored, as a silence is judged on a machine's whole history."""
    give_back_memory(run.size)
    selected = among(Equipment.id, equipment_ids)
    records = _only_dating(load_records(run.session, selected, with_orders=False))
    give_back_memory(run.size)
    history = booked_history_at(run.session, records)
    machines = np.flatnonzero(history.register.selected)
    fleets = np.unique(history.register.machines.fleet[machines])
    ended = [] if run.options.observed_until else _end_silent_records(run, history)
    run.warnings += (
        *silence(history, np.setdiff1d(machines, ended).astype(np.int64)),
        *late_failure_logging(history, fleets),
        *unrecorded_time(history, fleets),
    )


def _end_silent_records(run: ImportRun, history: History) -> list[int]:
    """A quiet machine has survived to the file's end, but one that is long silent has left it.

    Gives their rows. An end that was stored before this import is not moved back.
    """
    register, vouched = history.register, dict(run.journal.observed_until)
    ends, rows = [], []
    for row in np.flatnonzero(history.silent & history.has_events).tolist():
        key, heard = int(register.ids[row]), to_datetime(history.last_heard_at[row])
        if key in vouched and heard < vouched[key]:
            vouched[key] = heard
            earlier_end = run.journal.before[key]["observed_until"] or heard
            ends.append({"id": key, "observed_until": max(earlier_end, heard)})
            rows += [row] * (earlier_end <= heard)
    run.journal.observed_until = vouched
    if ends:
        run.session.execute(update(Equipment), ends)
    if rows:
        run.warn(
            "records_ended",
            f"Orders for {listed([register.tags[row] for row in rows])} stop too long before the "
            "file's end to be chance, so the silence is not counted as running without failure.",
        )
    return rows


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
        chance=no_amount,
        id=no_code,
        wording=no_code,
        downtime_hours=no_amount,
    )
    return replace(records, log=lean)
