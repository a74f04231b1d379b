"""A work-order export as a file."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, timedelta
from itertools import islice

import numpy as np
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.equipment import Equipment
from app.methods.history.diagnostics import late_failure_logging, silence
from app.services.batches import Counts
from app.services.equipment import ids_by_tag
from app.services.events.edits import as_sent
from app.services.events.storing import (
    Comparison,
    EventRecord,
    as_record,
    compare_events,
    could_match,
    find_elsewhere,
    last_records,
    withdraw_by_id,
    withdraw_events,
    write_events,
)
from app.services.imports.attributes import store_attributes
from app.services.imports.fields import FieldReader
from app.services.imports.headers import recogniser
from app.services.imports.options import ImportOptions, Upload
from app.services.imports.presets import COMMON, PRESETS, choose_preset
from app.services.imports.report import PREVIEW_ROWS, ImportReport
from app.services.imports.rereading import EarlierImports
from app.services.imports.run import ImportRun, run_import
from app.services.imports.tags import warn_of_new_tags, warn_of_similar_types
from app.services.imports.work_orders import WorkOrders, read_work_orders
from app.services.lives import load_history
from app.tabular import read_table
from app.wording import counted, listed, spelled_alike


def import_events(session: Session, upload: Upload, options: ImportOptions) -> ImportReport:
    return run_import(
        session, "events", upload, options, lambda run: _store(run, _read(run, upload))
    )


def _read(run: ImportRun, upload: Upload) -> WorkOrders:
    """The file's cells are let go on return, before storing takes memory of its own."""
    known = recogniser((preset.aliases for preset in PRESETS), run.options.map)
    table = read_table(upload.file, run.options.reading, known)
    reader = FieldReader(run, table.load(), table.warnings)
    preset = choose_preset(table.headers, run.options.preset)
    run.preset = None if preset is COMMON else preset.name
    try:
        orders = read_work_orders(reader, preset)
    finally:
        run.warnings.extend(table.warnings)
    run.preview = [
        {"row": reader.rows.row_numbers[index], **event._asdict()}
        for index, event in islice(orders.events.items(), PREVIEW_ROWS)
    ]
    run.check_rows()
    _warn_of_content(reader, orders.events)
    return orders


def _store(run: ImportRun, orders: WorkOrders) -> None:
    events = [*(orders.fittings or {}).values(), *orders.events.values()]
    tags = dict.fromkeys(event.equipment for event in events)
    # An order that is left out may have an event to withdraw, but adds no equipment.
    named = {tag for tag, _ in orders.cancelled | orders.on_namesakes}
    named |= {event.equipment for event in orders.left_out}
    ids = run.claim_equipment([*tags, *ids_by_tag(run.session, named)])
    _describe_equipment(run, orders, {tag: ids[tag] for tag in tags})

    earlier = EarlierImports.of(run)
    pair_rest = earlier.pair if earlier.fields_read else None
    comparison = compare_events(run.session, events, ids, pair_rest=pair_rest)
    gone = _withdraw(run, orders, events, ids, earlier, comparison)
    # An order that once counted as done may have moved the end of the records.
    run.extend_observation(
        last_records(events, ids), may_be_too_late=bool(gone), only=[ids[tag] for tag in tags]
    )
    _warn_of_moved_orders(run, comparison, events)
    write_events(run.session, comparison, ids, run.id)
    counts = _count_rows(orders, comparison)
    run.created, run.updated, run.unchanged = counts.created, counts.updated, counts.unchanged
    run.skipped -= gone
    run.updated += gone
    warn_of_new_tags(run)
    warn_of_similar_types(run, {*orders.equipment["type"].values(), run.options.type})
    _warn_of_overlap(run, comparison)
    _warn_of_coverage(run, ids)


def _describe_equipment(run: ImportRun, orders: WorkOrders, ids: Mapping[str, int]) -> None:
    given_type = {"type": dict.fromkeys(ids, run.options.type)} if run.options.type else {}
    for name, values in (orders.equipment | given_type).items():
        run.fill_in(name, {ids[tag]: value for tag, value in values.items()})
    store_attributes(run, orders.attributes, ids)
    run.journal.asset_keys = orders.asset_keys


def _withdraw(
    run: ImportRun,
    orders: WorkOrders,
    events: Sequence[EventRecord],
    ids: Mapping[str, int],
    earlier: EarlierImports,
    comparison: Comparison,
) -> int:
    """Remove what is stored of the rows that were left out, and say how many those were."""
    if not (orders.cancelled or orders.left_out or orders.on_namesakes):
        return 0
    session, sent = run.session, {event.identity for event in events}
    withdraw_events(session, orders.on_namesakes - sent, run.id)
    gone = withdraw_events(session, orders.cancelled - sent, run.id)
    if earlier.fields_read and orders.left_out:
        unclaimed = [
            row
            for row in could_match(session, orders.left_out, ids, loosely=True)
            if row.id not in comparison.changed
            and sent.isdisjoint(
                {as_record(row).identity, as_sent(as_record(row), row.edits).identity}
            )
        ]
        pairs = earlier.pair(unclaimed, orders.left_out)
        gone += withdraw_by_id(session, [row.id for row, _ in pairs], run.id)
    if gone:
        run.warn(
            "events_withdrawn",
            f"Removed the stored event of {counted(gone, 'order')} now shown as cancelled or not "
            "yet done. These rows count as updated.",
        )
    return min(gone, run.skipped)


def _count_rows(orders: WorkOrders, comparison: Comparison) -> Counts:
    """A stint counts once, although it may give two events, or share one with the next."""
    if orders.fittings is None:
        return comparison.counts
    new = {event.identity for event in comparison.new}
    changed = {event.identity for _, event in comparison.changed.values()}
    created = updated = 0
    for index, event in orders.events.items():
        if index not in orders.repeats:
            own = {event.identity, orders.fittings.get(index, event).identity}
            created += bool(own & new)
            updated += bool(own & changed and not own & new)
    return Counts(created, updated, len(orders.events) - created - updated)


def _warn_of_content(reader: FieldReader, events: Mapping[int, EventRecord]) -> None:
    run = reader.run
    tomorrow = datetime.now(UTC) + timedelta(days=1)
    if future := [i for i, event in events.items() if event.at and event.at > tomorrow]:
        run.warn(
            "future_dates",
            f"Stored {counted(len(future), 'event')} dated in the future, which analyses ignore "
            f"until then: {reader.row_list(future)}. Check the dates, and the order of day and "
            "month.",
        )
    if twins := spelled_alike(event.component for event in events.values() if event.component):
        run.warn(
            "similar_components",
            "These components are spelled differently, and so are analysed apart: "
            f"{listed([' and '.join(group) for group in twins])}.",
        )
    if not events:
        run.warn("no_events", "The file has no row that could be stored as an event.")


def _warn_of_overlap(run: ImportRun, comparison: Comparison) -> None:
    def gist(event: EventRecord) -> tuple[object, ...]:
        return event.equipment, event.at, event.usage, event.description or event.kind

    stored = {gist(e): e for e in comparison.others}
    doubles = [
        event
        for event in comparison.new
        if (twin := stored.get(gist(event)))
        and not (event.external_id and twin.external_id)
        and (event.description or None in (event.component, twin.component))
    ]
    if doubles:
        run.warn(
            "possible_duplicates",
            f"Added {counted(len(doubles), 'event')} on {_tags(doubles)} with the same time and "
            "text as stored ones, and no order number to match them by. If this file replaces an "
            "earlier one, undo both imports and send it again.",
        )
    unlike = [
        new
        for old, new in comparison.changed.values()
        if old.at != new.at and old.description != new.description
    ]
    if unlike:
        run.warn(
            "ids_reused",
            f"Replaced {counted(len(unlike), 'event')} on {_tags(unlike)} by rows with the same "
            f"{run.columns['external_id']!r} but another date and text. If that column only "
            "numbers the rows, undo this import and send the file again without reading it.",
            map="external_id:",
        )


def _warn_of_moved_orders(
    run: ImportRun, comparison: Comparison, events: Sequence[EventRecord]
) -> None:
    """An event is known by equipment and order, so correcting an order's asset adds a second."""
    if elsewhere := find_elsewhere(run.session, comparison.new):
        sent = {event.identity for event in events}
        left = [f"{e.external_id} on {e.equipment}" for e in elsewhere if e.identity not in sent]
        if left:
            run.warn(
                "orders_moved",
                f"Some orders are already stored on other equipment: {listed(left)}. If their "
                "equipment was corrected, delete those events, or the failure counts twice.",
            )


def _warn_of_coverage(run: ImportRun, ids: Mapping[str, int]) -> None:
    """The import's options settle these, so this is the best moment to hear of them."""
    history = load_history(run.session, among(Equipment.id, ids.values()))
    machines = np.flatnonzero(history.register.selected)
    fleets = np.unique(history.register.machines.fleet[machines])
    run.warnings += (*silence(history, machines), *late_failure_logging(history, fleets))


def _tags(events: Sequence[EventRecord]) -> str:
    return listed(dict.fromkeys(event.equipment for event in events))
