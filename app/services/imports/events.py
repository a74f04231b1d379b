"""A work-order export as a file."""

from collections.abc import Mapping
from dataclasses import replace

from sqlalchemy.orm import Session

from app.methods.history.names import distinct_names
from app.services.equipment import ids_by_tag
from app.services.imports import odoo
from app.services.imports.attributes import store_attributes
from app.services.imports.coverage import period_of_file, settle_coverage
from app.services.imports.fields import FieldReader
from app.services.imports.options import ImportOptions, Upload
from app.services.imports.presets import COMMON, choose_preset
from app.services.imports.report import ImportReport
from app.services.imports.run import ImportRun, read_and_store
from app.services.imports.tags import warn_of_new_tags, warn_of_similar_types
from app.services.imports.work_orders import ShelvedOrders, shelve_work_orders, store_orders
from app.services.imports.work_orders.sheets import find_log
from app.services.imports.work_orders.survey import Ledger
from app.services.imports.work_orders.totals import add_up
from app.services.jobs import Progress
from app.wording import counted, listed, spelled_alike

_SHARE_OF_SPLITTING = 0.1


def import_events(
    session: Session, upload: Upload, options: ImportOptions, progress: Progress | None = None
) -> ImportReport:
    return read_and_store(session, "events", upload, options, _read, _store, progress)


def _read(run: ImportRun, upload: Upload) -> ShelvedOrders:
    table = find_log(run, upload)
    rows = table.shelve(lambda: run.follow(upload, _SHARE_OF_SPLITTING))
    reader = FieldReader(run, rows, table.warnings)
    preset = choose_preset(table.headers, run.options.preset)
    run.preset = None if preset is COMMON else preset.name
    try:
        orders = shelve_work_orders(reader, preset)
    finally:
        run.warnings.extend(table.warnings)
    run.preview = [
        {"row": reader.rows.row_numbers[index], **event._asdict()}
        for index, event in orders.survey.first_events
    ]
    run.check_rows()
    _warn_of_content(reader, orders)
    run.overview = add_up(reader, orders, period_of_file(reader, orders.survey.ledger))
    # Storing needs neither, and is when memory is shortest.
    orders.survey.ledger = Ledger.of({}, {})
    return replace(orders, costs=orders.costs[:0].copy())


def _store(run: ImportRun, orders: ShelvedOrders) -> None:
    # An order that is left out may have an event to withdraw, but adds no equipment.
    named = orders.survey.tags_left_out | {tag for tag, _ in orders.on_namesakes}
    ids = run.claim_equipment([*orders.tags, *ids_by_tag(run.session, named)])
    _describe_equipment(run, orders, {tag: ids[tag] for tag in orders.tags})
    doubles = store_orders(run, orders, ids)
    warn_of_new_tags(run)
    warn_of_similar_types(run, {*orders.equipment["type"].values(), run.options.type})
    doubles.warn_of_overlap()
    settle_coverage(run, ids.values())
    if run.overview:
        run.overview = run.overview.of_machines(run.session, [ids[tag] for tag in orders.tags])


def _describe_equipment(run: ImportRun, orders: ShelvedOrders, ids: Mapping[str, int]) -> None:
    given_type = {"type": dict.fromkeys(ids, run.options.type)} if run.options.type else {}
    for name, values in (orders.equipment | given_type).items():
        run.fill_in(name, {ids[tag]: value for tag, value in values.items()})
    store_attributes(run, orders.attributes, ids)
    run.journal.asset_keys = orders.asset_keys
    keys = {ids[tag]: odoo.PREFIX + key for tag, key in orders.asset_keys.items() if tag in ids}
    run.fill_in("external_id", keys)


def _warn_of_content(reader: FieldReader, orders: ShelvedOrders) -> None:
    run = reader.run
    if future := orders.survey.future:
        run.warn(
            "future_dates",
            f"Stored {counted(len(future), 'event')} dated in the future, which analyses ignore "
            f"until then: {reader.row_list(future)}. Check the dates, and the order of day and "
            "month.",
        )
    if twins := spelled_alike(distinct_names(orders.survey.components)):
        run.warn(
            "similar_components",
            "These components are spelled differently, and so are analysed apart: "
            f"{listed([' and '.join(group) for group in twins])}.",
        )
    if not orders.tags:
        run.warn("no_events", "The file has no row that could be stored as an event.")
