"""An FMEA file into a worksheet: a new one, the one it made before, or one that it revises."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from sqlalchemy import func, select, update
from sqlalchemy.orm import Session

from app.db.tables.fmea import FmeaRevision, FmeaRow, FmeaWorksheet
from app.methods.fmea.scales import default_scale_warnings
from app.services.fmea import revisions, worksheets
from app.services.fmea.entries import IDENTITY, Entry
from app.services.fmea.sheets.reading import RatedSheet, read_sheet
from app.services.imports.options import ImportOptions, Upload
from app.services.imports.report import ImportReport
from app.services.imports.run import ImportRun, run_import
from app.services.merges import aliases_of
from app.wording import counted, listed

# Makes two simultaneous imports of one file find each other.
_IMPORT_LOCK = int.from_bytes(b"fmea")

Settings = dict[str, Any]


@dataclass(frozen=True)
class Destination:
    """Which worksheet the rows go to. A saved mapping does not hold this."""

    name: str | None = None
    worksheet_id: int | None = None


def import_fmea(
    session: Session, upload: Upload, options: ImportOptions, destination: Destination
) -> tuple[ImportReport, int | None]:
    """The report and the worksheet's id, which a dry run has only if the worksheet exists."""
    worksheet_id = destination.worksheet_id

    def load(run: ImportRun) -> None:
        nonlocal worksheet_id
        known = None if worksheet_id is None else worksheets.find_worksheet(session, worksheet_id)
        stored_scale = worksheets.scale_of(known) if known and known.scale else None
        sheet = read_sheet(run, upload, stored_scale)

        session.execute(select(func.pg_advisory_xact_lock(_IMPORT_LOCK)))
        session.expire_all()
        fingerprint = revisions.fingerprint(run.options.type, destination.name, _as_sent(sheet))
        aliases = aliases_of(session)
        type = aliases.type(run.options.type)
        stated = {"name": destination.name, "type": type, "scale": sheet.scale}
        settings: Settings = {name: str(value) for name, value in stated.items() if value}
        settings["detection_assumed"] = sheet.detection_assumed
        if worksheet_id is None:
            worksheet_id = revisions.imported_as(session, fingerprint, settings.get("scale"))
        if worksheet_id is None:
            entries = worksheets.with_merged_items(aliases, type, sheet.entries)
            worksheet, before = _create(run, upload, settings, entries), None
            worksheet_id = None if run.dry_run else worksheet.id
        else:
            worksheet = worksheets.find_worksheet(session, worksheet_id, lock=True)
            before = revisions.snapshot(session, worksheet)
            entries = worksheets.with_merged_items(aliases, type or worksheet.type, sheet.entries)
            (_revise if known else _repeat)(run, worksheet, settings, entries)
        run.warnings.extend(worksheets.detection_warnings(worksheet))
        if worksheet.scale is None:
            run.warnings.extend(default_scale_warnings([entry.ratings for entry in entries]))
        if (after := revisions.snapshot(session, worksheet)) != before:
            revision = FmeaRevision(import_id=run.id, worksheet_id=worksheet.id)
            revision.fingerprint, revision.before, revision.after = fingerprint, before, after
            session.add(revision)
            session.flush()

    report = run_import(session, "fmea", upload, options, load)
    return report, worksheet_id


def _as_sent(sheet: RatedSheet) -> list[Entry]:
    """Without an assumed detection, which depends on the scale and not on the file."""
    return [replace(e, detection=-1) if sheet.detection_assumed else e for e in sheet.entries]


def _create(
    run: ImportRun, upload: Upload, settings: Settings, entries: Sequence[Entry]
) -> FmeaWorksheet:
    type = settings.get("type")
    of_type = select(FmeaWorksheet.id).where(FmeaWorksheet.type == type).order_by(FmeaWorksheet.id)
    if type and (others := run.session.scalars(of_type).all()):
        run.warn(
            "other_worksheets",
            f"The type {type!r} has other worksheets ({listed(others)}), and the plan takes each "
            "item's worst row among them all. If this file is a new version of one, undo this "
            "import and send it as a revision of that worksheet.",
        )
    name = (upload.filename or (f"FMEA of {type}" if type else "FMEA"))[:200]
    run.created = len(entries)
    return worksheets.create_worksheet(run.session, {"name": name} | settings, entries)


def _repeat(
    run: ImportRun, worksheet: FmeaWorksheet, settings: Settings, entries: Sequence[Entry]
) -> None:
    """The same rows again: edits made since stay, and only a scale not stated before is taken."""
    if worksheet.scale is None and "scale" in settings:
        worksheets.update_worksheet(run.session, worksheet.id, {"scale": settings["scale"]})
        run.updated = len(entries)
    else:
        run.unchanged = len(entries)
    if list(worksheets.load_entries(run.session, worksheet.id).values()) != list(entries):
        run.warn(
            "worksheet_differs",
            f"This file was imported before, into worksheet {worksheet.id}, whose rows now differ "
            "from it and were left alone. To overwrite them, send it as a revision of that "
            "worksheet.",
            worksheet_id=worksheet.id,
        )


def _revise(
    run: ImportRun, worksheet: FmeaWorksheet, settings: Settings, entries: Sequence[Entry]
) -> None:
    stored = worksheets.load_entries(run.session, worksheet.id)
    unmatched = dict(zip(_keys(list(stored.values())), stored, strict=True))
    # A file without detections does not wipe those that the team has given.
    keeps_detection = settings["detection_assumed"]
    new, changed = [], []
    for key, entry in zip(_keys(entries), entries, strict=True):
        row_id = unmatched.pop(key, None)
        if row_id is None:
            new.append(entry)
            continue
        if keeps_detection:
            entry = replace(entry, detection=stored[row_id].detection)
        if stored[row_id] != entry:
            changed.append(vars(entry) | {"id": row_id})
    if changed:
        run.session.execute(update(FmeaRow), changed)
    assumed = keeps_detection and (worksheet.detection_assumed or bool(new))
    worksheets.update_worksheet(
        run.session, worksheet.id, settings | {"detection_assumed": assumed}
    )
    worksheets.add_rows(run.session, worksheet.id, new)
    run.created, run.updated = len(new), len(changed)
    run.unchanged = len(entries) - len(new) - len(changed)
    if unmatched:
        run.warn(
            "rows_not_in_file",
            f"Kept {counted(len(unmatched), 'stored row')} that the file does not have (ids "
            f"{listed(unmatched.values())}). Delete any that were dropped or reworded.",
        )


def _keys(entries: Sequence[Entry]) -> Iterator[tuple[tuple[str | None, ...], int]]:
    """Rows with the same texts pair off in order."""
    seen: Counter[tuple[str | None, ...]] = Counter()
    for entry in entries:
        identity = tuple(getattr(entry, name) for name in IDENTITY)
        seen[identity] += 1
        yield identity, seen[identity]
