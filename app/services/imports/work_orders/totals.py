"""A file's orders added up, and what of those totals no plant would have."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from app.methods.arrays import Flags, Floats, total
from app.methods.history.periods import Period
from app.methods.history.records import FAILURE, KINDS
from app.methods.instants import DAY, YEAR_DAYS, to_date, to_datetime, to_seconds
from app.services.imports.fields import FieldReader
from app.services.imports.overview import LeftOut, Overview, Reason
from app.services.imports.work_orders.reading import ShelvedOrders
from app.services.imports.work_orders.survey import Ledger
from app.wording import counted, date_in_words, figure, listed, per_cent

# A smaller file is read faster than it is questioned, and may well be one day's orders.
_FEWEST_ORDERS, _BUSY_LOG, _SHORTEST_DAYS = 50, 300, 90
_FEW_FAILURES, _MOST_OWN_MACHINES, _MUCH_MONEY = 0.03, 0.95, 0.25  # shares
_USUAL_YEAR_FAILURES, _EMPTY_YEAR = 20, 0.15


def add_up(reader: FieldReader, orders: ShelvedOrders, period: Period | None) -> Overview:
    options, ledger = reader.run.options, orders.survey.ledger
    stated_start, stated_end = to_seconds(options.start()), options.end()
    start = end = np.nan
    if period:
        start = period.start if np.isnan(stated_start) else stated_start
        end = period.end if isinstance(stated_end, str) else stated_end.timestamp()
    outside = (ledger.at > end) | (ledger.at < stated_start)
    counted_orders = ledger.take(~outside)
    failures, replacements, services = np.bincount(counted_orders.kind, minlength=len(KINDS))
    overview = Overview(
        start=to_date(start),
        end=to_date(end),
        failures=int(failures),
        replacements=int(replacements),
        services=int(services),
        cost=_sum(counted_orders.cost),
        downtime_hours=_sum(counted_orders.downtime_hours),
        left_out=list(_left_out(reader, orders, outside)),
        remarks=list(_remarks(counted_orders, period, start)) if period else [],
    )
    doubts: list[str] = []
    if len(counted_orders.row) >= _FEWEST_ORDERS:
        doubts += _doubts_of_machines(counted_orders, bool(options.equipment))
        doubts += _doubts_of_amounts(counted_orders, overview, end - start)
        if end - start >= _SHORTEST_DAYS * DAY:
            doubts += _doubts_of_failures(counted_orders, end - start, bool(options.kind))
            doubts += _doubts_of_dates(counted_orders, start, end)
    for doubt in doubts:
        reader.run.warn("doubtful_totals", doubt)
    return replace(overview, doubts=doubts)


def _sum(values: Floats) -> float | None:
    return None if np.isnan(values).all() else round(float(np.nansum(values, dtype=float)), 2)


def _left_out(reader: FieldReader, orders: ShelvedOrders, outside: Flags) -> Iterator[LeftOut]:
    """Each row counts once, by the first reason that fits it."""
    survey, dropped = orders.survey, np.flatnonzero(~np.frombuffer(reader.live.mask, bool))
    rejected = {error.row for error in reader.run.rejected}
    reasons: dict[Reason, Sequence[int]] = {
        "unreadable": [i for i in dropped.tolist() if reader.rows.row_numbers[i] in rejected],
        "cancelled": orders.cancelled_rows,
        "not_done": orders.pending_rows,
        "skipped": dropped.tolist(),
        "repeated": list(survey.repeats),
        "outside_period": survey.ledger.row[outside].tolist(),
    }
    told = np.zeros(len(reader.rows), bool)
    for reason, indexes in reasons.items():
        rows = np.unique(np.array(indexes, int))
        rows = rows[~told[rows]]
        told[rows] = True
        if len(rows):
            yield LeftOut(reason, len(rows), _sum(orders.costs[rows]))


def _remarks(ledger: Ledger, period: Period, start: float) -> Iterator[str]:
    if len(early := ledger.at[ledger.at < start]):
        yield f"They include {counted(len(early), 'stray')} dated back to {_day(early.min())}."
    if gaps := [f"from {_day(first)} to {_day(last)}" for first, last in period.gaps]:
        yield f"There are none {listed(gaps)}."


def _day(seconds: float) -> str:
    return date_in_words(to_datetime(seconds))


def _doubts_of_machines(ledger: Ledger, is_stated: bool) -> Iterator[str]:
    orders, machines = len(ledger.row), len(np.unique(ledger.machine))
    if machines == 1 and orders >= _BUSY_LOG and not is_stated:
        yield f"All {orders:,} orders are on one machine. Is the equipment in another column?"
    if machines >= _MOST_OWN_MACHINES * orders and np.ptp(ledger.at) >= YEAR_DAYS * DAY:
        yield "Hardly any machine has a second order. Is an order's number read as the equipment?"


def _doubts_of_failures(ledger: Ledger, seconds: float, is_stated: bool) -> Iterator[str]:
    orders, failed = len(ledger.row), ledger.kind == FAILURE
    failures = int(failed.sum())
    if failures < _FEW_FAILURES * orders and orders >= 2 * _FEWEST_ORDERS and not is_stated:
        yield (
            f"Only {failures:,} of {orders:,} orders are failures. Is the right column read as the "
            "work type, and has each code its right meaning?"
        )
    daily = failures / len(np.unique(ledger.machine)) / (seconds / DAY)
    if daily > 1:
        yield (
            f"Each machine has {figure(daily)} failures a day. Are several machines read as one, "
            "or are routine jobs or short stops read as failures?"
        )


def _doubts_of_dates(ledger: Ledger, start: float, end: float) -> Iterator[str]:
    dated = ledger.take((ledger.at >= start) & (ledger.at <= end))
    failed = dated.kind == FAILURE
    days, counts = np.unique(dated.at[failed] // DAY, return_counts=True)
    if counts.sum() >= _FEWEST_ORDERS and counts.max() > counts.sum() / 2:
        at = dated.at[dated.at // DAY == days[counts.argmax()]][0]
        yield (
            f"{counts.max():,} of {counts.sum():,} failures are dated {_day(at)}. Is that when "
            "they were loaded or closed, and not when they happened?"
        )
    first, last = to_datetime(start).year, to_datetime(end).year
    year = dated.at.astype("datetime64[s]").astype("datetime64[Y]").astype(int) + 1970 - first
    failures, others = (total(year, own, last - first + 1)[1:-1] for own in (failed, ~failed))
    if len(failures) >= 3 and (usual := np.median(failures)) >= _USUAL_YEAR_FAILURES:
        goes_on = others > np.median(others) / 3
        empty = np.flatnonzero((failures < _EMPTY_YEAR * usual) & goes_on)
        if named := [f"{failures[n]:.0f} in {first + 1 + n}" for n in empty]:
            yield (
                f"A usual year has {usual:,.0f} failures, but there are {listed(named)}, while "
                "other work went on. Were failures booked in another way then?"
            )


def _doubts_of_amounts(ledger: Ledger, overview: Overview, seconds: float) -> Iterator[str]:
    hours = total(ledger.machine, np.nan_to_num(ledger.downtime_hours), 1)
    if seconds >= 7 * DAY and (machines := int((hours * 3600 > seconds).sum())):
        yield (
            f"Downtime is longer than the whole log on {counted(machines, 'machine')}. Is it in "
            "minutes, or booked on several orders of one stop?"
        )
    costs, cost = ledger.cost[np.nan_to_num(ledger.cost) != 0], overview.cost or 0.0
    if len(costs) >= _FEWEST_ORDERS and cost <= 0:
        yield "The costs add up to less than nothing. Are they written as credits?"
    elif len(costs) >= 2 * _FEWEST_ORDERS and costs.max() > cost / 2:
        yield (
            f"One order of {figure(costs.max())} is over half of all the cost. Is it mistyped, or "
            "a total?"
        )
    lost = sum(one.cost or 0.0 for one in overview.left_out)
    if cost > 0 and lost > _MUCH_MONEY * (cost + lost):
        yield (
            f"The rows left out hold {per_cent(lost / (cost + lost))} of the file's cost. Was "
            "that work really not done?"
        )
