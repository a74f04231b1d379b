"""Storing and editing worksheets. Whoever writes a worksheet's rows holds the worksheet's lock."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from sqlalchemy import func, insert, select, update
from sqlalchemy.orm import Session

from app.db.tables.fmea import FmeaRow, FmeaWorksheet
from app.errors import FieldError, InvalidInput, NotFound, TooLarge
from app.methods.fmea.scales import RATINGS, Scale
from app.services.fmea.entries import AFTER, MAX_ROWS, Entry
from app.services.fmea.rule_bases import read_rule_base
from app.services.merges import Aliases, aliases_of
from app.services.paging import Listing, PageRequest, page_by_id
from app.warnings import AnswerWarning

_REQUEST_FIELDS = {name: f"after.{rating}" for name, rating in zip(AFTER, RATINGS, strict=True)}


def find_worksheet(session: Session, worksheet_id: int, lock: bool = False) -> FmeaWorksheet:
    worksheet = session.get(FmeaWorksheet, worksheet_id, with_for_update=lock)
    if worksheet is None:
        raise NotFound("not_found", f"No FMEA worksheet has the id {worksheet_id}.")
    return worksheet


def list_worksheets(
    session: Session, type: str | None, page: PageRequest
) -> Listing[FmeaWorksheet]:
    query = select(FmeaWorksheet)
    if type is not None:
        query = query.where(FmeaWorksheet.type == type)
    return page_by_id(session, query, FmeaWorksheet.id, page)


def count_rows(session: Session, worksheet_ids: Sequence[int]) -> dict[int, int]:
    counts = session.execute(
        select(FmeaRow.worksheet_id, func.count())
        .where(FmeaRow.worksheet_id.in_(worksheet_ids))
        .group_by(FmeaRow.worksheet_id)
    )
    return dict.fromkeys(worksheet_ids, 0) | dict(counts.all())


def load_entries(session: Session, worksheet_id: int) -> dict[int, Entry]:
    """By row id, in the sheet's order."""
    rows = select(FmeaRow.__table__).where(FmeaRow.worksheet_id == worksheet_id)
    return {row.id: Entry.of(row) for row in session.execute(rows.order_by(FmeaRow.id))}


def scale_of(worksheet: FmeaWorksheet) -> Scale:
    return Scale.parse(worksheet.scale) if worksheet.scale else Scale()


def assumed_detection(worksheet: FmeaWorksheet) -> float | None:
    return scale_of(worksheet).middle_detection if worksheet.detection_assumed else None


def detection_warnings(worksheet: FmeaWorksheet) -> list[AnswerWarning]:
    if not worksheet.detection_assumed:
        return []
    message = (
        f"The sheet rates no detection, so its rows were given {assumed_detection(worksheet):g}, "
        "the middle of the scale. Severity and occurrence alone decide their order; the RPN and "
        "the action priority rest on that assumption."
    )
    return [AnswerWarning("detection_assumed", message)]


def with_merged_items(aliases: Aliases, type: str | None, entries: Sequence[Entry]) -> list[Entry]:
    if not aliases:
        return list(entries)
    return [replace(entry, item=aliases.component(type, entry.item)) for entry in entries]


def create_worksheet(
    session: Session, settings: Mapping[str, Any], entries: Sequence[Entry]
) -> FmeaWorksheet:
    worksheet = FmeaWorksheet(**_checked(session, settings))
    session.add(worksheet)
    session.flush()
    add_rows(session, worksheet.id, entries)
    return worksheet


def update_worksheet(session: Session, worksheet_id: int, changes: Mapping[str, Any]) -> None:
    worksheet = find_worksheet(session, worksheet_id, lock=True)
    assumed = assumed_detection(worksheet)
    for name, value in _checked(session, changes).items():
        setattr(worksheet, name, value)
    scale = scale_of(worksheet)
    if worksheet.detection_assumed and assumed not in (None, scale.middle_detection):
        unrated = update(FmeaRow).filter_by(worksheet_id=worksheet_id, detection=assumed)
        session.execute(unrated.values(detection=scale.middle_detection))
    for row_id, entry in load_entries(session, worksheet_id).items():
        for fault in entry.faults(scale).values():
            raise InvalidInput("rating_out_of_scale", f"The row with id {row_id}: {fault}")
    session.flush()


def delete_worksheet(session: Session, worksheet_id: int) -> None:
    session.delete(find_worksheet(session, worksheet_id, lock=True))


def add_rows(session: Session, worksheet_id: int, entries: Sequence[Entry]) -> list[int]:
    worksheet = find_worksheet(session, worksheet_id, lock=True)
    check_size(count_rows(session, [worksheet_id])[worksheet_id] + len(entries))
    check_ratings({f"items.{at}.": entry for at, entry in enumerate(entries)}, scale_of(worksheet))
    if not entries:
        return []
    statement = insert(FmeaRow).returning(FmeaRow.id, sort_by_parameter_order=True)
    entries = with_merged_items(aliases_of(session), worksheet.type, entries)
    rows = [vars(entry) | {"worksheet_id": worksheet_id} for entry in entries]
    return list(session.connection().scalars(statement, rows))


def update_row(
    session: Session, worksheet_id: int, row_id: int, changes: Mapping[str, Any]
) -> None:
    worksheet = find_worksheet(session, worksheet_id, lock=True)
    row = _find_row(session, worksheet_id, row_id)
    check_ratings({"": replace(Entry.of(row), **changes)}, scale_of(worksheet))
    for name, value in changes.items():
        setattr(row, name, value)
    session.flush()


def delete_row(session: Session, worksheet_id: int, row_id: int) -> None:
    find_worksheet(session, worksheet_id, lock=True)
    session.delete(_find_row(session, worksheet_id, row_id))


def check_size(rows: int) -> None:
    if rows > MAX_ROWS:
        raise TooLarge(
            "too_many_rows", f"A worksheet holds at most {MAX_ROWS:,} rows. Split it by system."
        )


def check_ratings(entries: Mapping[str, Entry], scale: Scale) -> None:
    """Refuse ratings off the scale. Each entry's key is the start of its fields' paths."""
    errors = [
        FieldError(fault, field=path + _REQUEST_FIELDS.get(name, name))
        for path, entry in entries.items()
        for name, fault in entry.faults(scale).items()
    ]
    if errors:
        raise InvalidInput("rating_out_of_scale", f"{errors[0].field}: {errors[0].message}", errors)


def _checked(session: Session, settings: Mapping[str, Any]) -> dict[str, Any]:
    read_rule_base(session, settings.get("rule_base_id"))
    checked = dict(settings)
    if settings.get("scale"):
        checked["scale"] = str(Scale.parse(settings["scale"]))
    if settings.get("type"):
        checked["type"] = aliases_of(session).type(settings["type"])
    return checked


def _find_row(session: Session, worksheet_id: int, row_id: int) -> FmeaRow:
    row = session.get(FmeaRow, row_id)
    if row is None or row.worksheet_id != worksheet_id:
        raise NotFound("not_found", f"Worksheet {worksheet_id} has no row with the id {row_id}.")
    return row
