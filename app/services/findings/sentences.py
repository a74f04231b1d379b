"""Each finding as one sentence. Users' names stand where any name reads well."""

import textwrap
from collections import Counter
from collections.abc import Collection

import numpy as np

from app.methods.arrays import NONE, Ints
from app.methods.findings import Excess
from app.methods.instants import DAY, YEAR_DAYS, to_datetime
from app.methods.routines.results import Routine
from app.services.findings.book import OrderBook
from app.wording import counted, date_in_words, figure, listed, rounded

_MONTH_DAYS = YEAR_DAYS / 12
_LONGEST_QUOTE = 100
_FEWEST_FOR_TRIAL = 4  # machines
_NOTABLE_SHARE, _SHARE_OF_ALL = 0.2, 0.02


def bad_actor(book: OrderBook, found: Excess) -> str:
    rows, type = found.rows, book.like_of(found.rows[0])
    like = counted(found.compared, f"other {type} machine" if type else "other machine")
    like += "" if type else ", of whatever type"
    comparison = f"while the {like}{'' if type else ','} had next to none"
    if found.usual >= 1:
        times = book.orders.weight[rows].sum() / found.usual
        much = "many" if book.measure == "orders" else "much"
        comparison = f"{_times(times)} as {much} as is usual among the {like}"
    use = ", even allowing for its greater use" if found.is_busier else ""
    return (
        f"{book.machine_of(rows[0])} had {_orders(book, rows)} in {_span(found)}, "
        f"{comparison}{use}{_led_by(book, rows)}."
    )


def repeat(book: OrderBook, found: Excess) -> str:
    rows, is_past = found.rows, found.end < book.end - YEAR_DAYS * DAY / 2
    return (
        f"{book.machine_of(rows[0])} {'kept' if is_past else 'keeps'} needing work on "
        f"{quoted(book.item_of(rows[0]))}: {_orders(book, rows)} in {_span(found)}, where "
        f"{_usual(found.usual)} would be usual."
    )


def rise(book: OrderBook, found: Excess, item: str | None) -> str:
    rows, type = found.rows, book.like_of(found.rows[0])
    work = f"Work on {quoted(item)}" if item else f"{_work(book, rows).capitalize()} work"
    orders = _orders(book, rows, "" if item else "order")
    usual = _usual(found.usual)
    if book.measure != "orders" and (found.usual_weight or 0) >= 1:
        weight = rounded(found.usual_weight or 0)
        usual += f" costing {weight}" if book.measure == "cost" else f" with {weight} hours"
    where = _machines(set(map(book.machine_of, rows.tolist())), type)
    return (
        f"{work} is rising on {where}: "
        f"{orders} in {_span(found)}, where the earlier rate would give "
        f"{usual}{'' if item else _led_by(book, rows)}."
    )


def top_ups(book: OrderBook, rows: Ints) -> str:
    orders, type = book.orders, book.like_of(rows[0])
    counts = Counter(map(book.machine_of, rows.tolist()))
    ((worst, most),) = counts.most_common(1)
    where = _machines(counts, type) + f", {most:,} of them on {worst}," * (len(counts) > 1)
    span = _span(Excess(rows, orders.at[rows].min(), orders.at[rows].max(), 0.0))
    return (
        f"Topping up {quoted(book.item_of(rows[0]))} is booked as planned work, but shows a "
        f"loss, so look for leaks: {_orders(book, rows, 'order')} on "
        f"{where} in {span}."
    )


def dear_order(book: OrderBook, row: int, rank: int) -> str:
    stored, orders, at = book.rows[row], book.orders, book.orders.at[row]
    work = "corrective order" if orders.corrective[row] else "planned order"
    name = f"{work.capitalize()} {stored.external_id}" if stored.external_id else f"One {work}"
    when = f" on {date_in_words(to_datetime(at))}" if np.isfinite(at) else ""
    about = f", {quoted(text)}," if (text := stored.description or book.item_of(row)) else ""
    weight, total = orders.weight[row], orders.weight[orders.machine == orders.machine[row]].sum()
    amount, whole, most = f"cost {figure(weight)}", "cost", "dearest"
    if book.measure != "cost":
        amount, whole, most = f"stopped it for {figure(weight)} hours", "downtime", "longest"
    notes = [f"the {most} of {counted(int(book.in_scope.sum()), 'order')}"] * (rank == 0)
    if (
        0
        < _SHARE_OF_ALL * (everything := orders.weight[book.in_scope].sum())
        <= weight
        <= everything
    ):
        notes.append(f"{weight / everything:.0%} of all recorded {whole}")
    elif 0 < _SHARE_OF_ALL * total <= weight < 0.9 * total:
        notes.append(f"{weight / total:.0%} of that machine's recorded {whole}")
    remark = f": {', and '.join(notes)}" if notes else ""
    return f"{name} for {book.machine_of(row)}{when}{about} {amount}{remark}."


def routine(one: Routine) -> str | None:
    """None if there is nothing to say of it."""
    where = _machines(one.equipment, one.type)
    cost = f" at about {rounded(one.yearly_cost)} a year" if one.yearly_cost else ""
    done = f"{quoted(one.name)} is done every {figure(round(one.interval))} days on {where}{cost}"
    verdict = one.trial_progress and one.trial_progress.verdict
    if verdict in ("worse", "pays"):
        outcome = "has paid, so extend it" if verdict == "pays" else "has brought more failures"
        return f"{done}, and the trial of a longer interval {outcome}."
    if one.effect == "followed_by_failures":
        return f"{done}, and failures are more frequent in the days after it than just before."
    is_too_few = one.trial and one.machines < _FEWEST_FOR_TRIAL
    if one.advised_interval and one.yearly_saving and not (one.decision or is_too_few):
        days, saving = figure(round(one.advised_interval)), rounded(one.yearly_saving)
        if one.trial:
            return (
                f"{done}, with no clear rise in failures between visits; a trial of {days} days "
                f"on some of them would show whether about {saving} a year can be saved."
            )
        return f"{done}; every {days} days would save about {saving} a year, failures included."
    if one.missed:
        late = listed([missed.equipment for missed in one.missed], 3)
        return f"{done}, but is long overdue, or no longer recorded, on {late}."
    return None


def quoted(text: str | None) -> str:
    whole = " ".join((text or "").split())
    short = textwrap.shorten(whole, _LONGEST_QUOTE, placeholder="…")
    return f"“{short if short != '…' else whole[:_LONGEST_QUOTE] + short}”"


def _machines(tags: Collection[str], type: str | None) -> str:
    return (
        counted(len(tags), f"{type} machine" if type else "machine")
        if len(tags) != 1
        else min(tags)
    )


def _work(book: OrderBook, rows: Ints) -> str:
    return "corrective" if book.orders.corrective[rows].all() else "unscheduled"


def _orders(book: OrderBook, rows: Ints, noun: str = "") -> str:
    noun = noun or f"{_work(book, rows)} order"
    orders, weight = counted(len(rows), noun), book.orders.weight[rows].sum()
    if book.measure == "orders" or weight <= 0:
        return orders
    if book.measure == "cost":
        return f"{orders} costing {figure(weight)}"
    return f"{orders} with {figure(weight)} hours of downtime"


def _span(found: Excess) -> str:
    days = (found.end - found.start) / DAY
    if days < 100:
        length = counted(int(days) + 1, "day")
    elif days < 3.1 * YEAR_DAYS:
        length = counted(round(days / _MONTH_DAYS), "month")
    else:
        length = f"{days / YEAR_DAYS:.1f} years"
    return f"the {length} to {date_in_words(to_datetime(found.end))}"


def _usual(orders: float) -> str:
    return "less than one order" if orders < 1 else f"about {counted(round(orders), 'order')}"


def _times(ratio: float) -> str:
    return f"{ratio:,.{int(ratio < 10)}f} times"


def _led_by(book: OrderBook, rows: Ints) -> str:
    weights: Counter[int] = Counter()
    for item, weight in zip(book.orders.item[rows].tolist(), book.orders.weight[rows], strict=True):
        weights[item] += weight
    whole = weights.total()
    weights.pop(NONE, None)
    for item, weight in weights.most_common(1):
        if 0 < _NOTABLE_SHARE * whole <= weight <= whole:
            return f"; {weight / whole:.0%} of it was for {quoted(book.items[item])}"
    return ""
