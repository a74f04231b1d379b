"""Storing a file's events, a group of machines at a time."""

from collections.abc import Collection, Mapping

from app.services.batches import Counts
from app.services.equipment.observation import advance_observed_until
from app.services.events.edits import as_sent
from app.services.events.positions import numbered_as_stored
from app.services.events.storing import (
    Comparison,
    as_record,
    compare_events,
    could_match,
    withdraw_by_id,
    withdraw_events,
    write_events,
)
from app.services.imports.rereading import EarlierImports
from app.services.imports.run import ImportRun
from app.services.imports.work_orders.accepted import AcceptedOrders
from app.services.imports.work_orders.doubles import Doubles
from app.services.imports.work_orders.groups import Group
from app.services.imports.work_orders.reading import SHARE_OF_READING, ShelvedOrders
from app.wording import counted

_SHARE_OF_STORING = 0.95 - SHARE_OF_READING


def store_orders(run: ImportRun, orders: ShelvedOrders, ids: Mapping[str, int]) -> Doubles:
    """`ids` are of the claimed equipment, by tag."""
    session, earlier, doubles = run.session, EarlierImports.of(run), Doubles(run)
    pair_rest = earlier.pair if earlier.fields_read else None
    covered = [ids[tag] for tag in orders.tags]
    last_records = {ids[tag]: at for tag, at in orders.survey.last_dates.items()}
    ends = run.observation_ends(last_records, covered)
    on_namesakes, gone = set(orders.on_namesakes), 0
    accepted, cancelled = AcceptedOrders(run), set(orders.cancelled_rows)
    for number, group in enumerate(orders.groups, start=1):
        own = {tag: ids[tag] for tag in group.tags if tag in ids}
        known = {tag: key for tag, key in own.items() if tag not in run.journal.created}
        if known and group.fittings is None:
            group = group.with_rows(
                numbered_as_stored(session, group.left_out | group.events, known)
            )
        accepted.note(group, cancelled)
        events = group.all_events
        comparison = compare_events(session, events, known, pair_rest=pair_rest)
        if on_namesakes:
            on_namesakes.difference_update(event.identity for event in events)
        if known and group.left_out:
            gone += _withdraw(run, group, known, earlier, comparison)
        # Before the write, so that the file's own events cannot overrule a stated end.
        own_ends = {key: ends[key] for key in own.values() if key in ends}
        advance_observed_until(session, own_ends, close_open=True)
        write_events(session, comparison, own, run.id)
        doubles.note(comparison)
        counts = _count_rows(group, orders.survey.repeats, comparison)
        run.created += counts.created
        run.updated += counts.updated
        run.unchanged += counts.unchanged
        run.advance(SHARE_OF_READING + _SHARE_OF_STORING * number / len(orders.groups))
    withdraw_events(session, on_namesakes, run.id)
    gone = _count_as_updated(run, gone)
    # An order that once counted as done may have moved the end of the records.
    run.extend_observation(last_records, may_be_too_late=bool(gone), only=covered)
    doubles.warn_of_moved_orders()
    return doubles


def _withdraw(
    run: ImportRun,
    group: Group,
    ids: Mapping[str, int],
    earlier: EarlierImports,
    comparison: Comparison,
) -> int:
    """Remove what is stored of the rows that were left out, and say how many those were."""
    session, sent = run.session, {event.identity for event in group.all_events}
    cancelled = {(e.equipment, e.external_id) for e in group.left_out.values() if e.external_id}
    gone = withdraw_events(session, cancelled - sent, run.id)
    if earlier.fields_read and (left_out := [e for e in group.left_out.values() if e.kind]):
        unclaimed = [
            row
            for row in could_match(session, left_out, ids, loosely=True)
            if row.external_id is None
            and row.id not in comparison.changed
            and sent.isdisjoint(
                {as_record(row).identity, as_sent(as_record(row), row.edits).identity}
            )
        ]
        pairs = earlier.pair(unclaimed, left_out)
        gone += withdraw_by_id(session, [row.id for row, _ in pairs], run.id)
    return gone


def _count_as_updated(run: ImportRun, withdrawn: int) -> int:
    if withdrawn:
        run.warn(
            "events_withdrawn",
            f"Removed the stored event of {counted(withdrawn, 'order')} now shown as cancelled, "
            "not yet done or of a work type that is skipped. These rows count as updated.",
        )
    rows = min(withdrawn, run.skipped)
    run.skipped -= rows
    run.updated += rows
    return rows


def _count_rows(group: Group, repeats: Collection[int], comparison: Comparison) -> Counts:
    """A stint counts once, although it may give two events, or share one with the next."""
    if group.fittings is None:
        return comparison.counts
    new = {event.identity for event in comparison.new}
    changed = {event.identity for _, event in comparison.changed.values()}
    created = updated = 0
    for index, event in group.events.items():
        if index not in repeats:
            own = {event.identity, group.fittings.get(index, event).identity}
            created += bool(own & new)
            updated += bool(own & changed and not own & new)
    return Counts(created, updated, len(group.events) - created - updated)
