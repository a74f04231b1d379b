"""The course of every import: record it, load it, refuse or keep it."""

import hashlib
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime

from sqlalchemy import update
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.equipment import Equipment
from app.db.tables.imports import REPORT_FORMAT, Import, ImportKind
from app.errors import FieldError, InvalidInput
from app.services.batches import MAX_LISTED_ERRORS
from app.services.equipment.locks import claim, create_missing
from app.services.equipment.observation import advance_observed_until
from app.services.imports.headers import distinct_names
from app.services.imports.journal import EquipmentJournal
from app.services.imports.mappings import apply_mapping, save_mappings
from app.services.imports.observation_start import left_without_start
from app.services.imports.options import ImportOptions, Upload
from app.services.imports.report import ImportReport
from app.services.merges import aliases_of
from app.warnings import AnswerWarning
from app.wording import counted, listed

MAX_REJECTED_ROWS = 100_000
_RECORDED = ("rows", "created", "updated", "unchanged", "skipped", "repeated", "columns", "preset")


@dataclass(kw_only=True)
class ImportRun(ImportReport):
    """The report while it is being filled in, and the steps that loaders share."""

    id: int
    session: Session
    # With the saved mapping filled in.
    options: ImportOptions
    journal: EquipmentJournal
    _rejected_rows: set[int | None] = field(default_factory=set)

    def describe(self, headers: Sequence[str], rows: int, columns: Mapping[str, int]) -> None:
        """Call it once the headers are known, so that a dry run shows them whatever follows."""
        self.headers = distinct_names(headers)
        self.rows = rows
        self.columns = {name: self.headers[position] for name, position in columns.items()}

    def warn(self, code: str, message: str, **values: str | float | list[str] | None) -> None:
        self.warnings.append(AnswerWarning(code, message, values))

    def reject(self, errors: Iterable[FieldError]) -> None:
        """Count rows as rejected, each once, with its first fault."""
        for error in errors:
            if error.row not in self._rejected_rows:
                self._rejected_rows.add(error.row)
                self.rejected.append(error)
        if len(self.rejected) > MAX_REJECTED_ROWS:
            raise self._bad_rows("That is too many to skip: check the options and the columns.")

    def check_rows(self) -> None:
        """Refuse the file if it has bad rows that may not be skipped. A dry run carries on."""
        self.rejected.sort(key=lambda error: error.row or 0)
        if self.rejected and self.options.on_error != "skip":
            self.refusal = self._bad_rows("Mend them, or leave them out with on_error=skip.")
            if not self.dry_run:
                raise self.refusal

    def claim_equipment(self, tags: Iterable[str]) -> dict[str, int]:
        """Create and lock the equipment that the file names. Call it once, before other writes."""
        wanted = dict.fromkeys(tags)
        created = create_missing(self.session, wanted)
        ids = claim(self.session, wanted)
        self.journal.watch(ids.values(), created)
        return ids

    def fill_in(self, name: str, values: Mapping[int, str]) -> None:
        """Give claimed equipment a name, type or site where it has none. A stored one stays."""
        if name == "type" and (aliases := aliases_of(self.session)):
            values = {key: aliases.type(value) for key, value in values.items()}
        stored = {key: self.journal.before[key] for key in values}
        blanks = [{"id": key, name: values[key]} for key in values if stored[key][name] is None]
        if blanks:
            self.session.execute(update(Equipment), blanks)
        kept = [row["tag"] for key, row in stored.items() if row[name] not in (None, values[key])]
        if kept and name == "type":
            self.warn(
                "type_kept",
                f"{listed(kept)} already had another type, and kept it. To change a type, edit "
                "the equipment or import it as equipment.",
            )

    def extend_observation(
        self,
        last_records: Mapping[int, datetime],
        may_be_too_late: bool = False,
        only: Collection[int] | None = None,
    ) -> None:
        """Apply `observed_from` and `observed_until`, given each machine's last record.

        The end moves for all claimed equipment, or for `only` these.
        """
        claimed = self.journal.before
        covered = claimed if only is None else only
        end = self.options.end()
        if isinstance(end, datetime):
            ends = dict.fromkeys(covered, min(end, datetime.now(UTC)))
        elif end == "file_end" and last_records:
            ends = dict.fromkeys(covered, max(last_records.values()))
        else:
            ends = dict(last_records)
        advance_observed_until(self.session, ends, close_open=True)
        self.journal.observed_until = ends
        later = [
            row["tag"]
            for key, row in claimed.items()
            if key in ends and row["observed_until"] and row["observed_until"] > ends[key]
        ]
        if later and (self.options.observed_until or may_be_too_late):
            self.warn(
                "observed_until_kept",
                f"The records of {listed(later)} already reach a later date, and an import only "
                "moves that date forward. To move it back, undo the earlier import or edit the "
                "equipment.",
            )
        if start := self.options.start():
            self._observe_from(start)

    def _observe_from(self, start: datetime) -> None:
        claimed = self.journal.before
        self.session.connection().execute(
            update(Equipment)
            .where(among(Equipment.id, claimed), Equipment.observed_from.is_distinct_from(start))
            .values(observed_from=start)
        )
        if moved := [r["tag"] for r in claimed.values() if (r["observed_from"] or start) < start]:
            self.warn(
                "observed_from_moved",
                f"The records of {listed(moved)} used to begin earlier. Lives that ended before "
                f"{start:%Y-%m-%d} no longer count; undo this import if they should.",
            )

    def _bad_rows(self, remedy: str) -> InvalidInput:
        first = self.rejected[0]
        place = f"Row {first.row}" + (f", column {first.column}" if first.column else "")
        return InvalidInput(
            "invalid_rows",
            f"{counted(len(self.rejected), 'row')} cannot be read, so nothing was stored. "
            f"{remedy} {place}: {first.message}",
            self.rejected[: 10 * MAX_LISTED_ERRORS],
        )


def run_import(
    session: Session,
    kind: ImportKind,
    upload: Upload,
    options: ImportOptions,
    load: Callable[[ImportRun], None],
) -> ImportReport:
    """Have `load` read and store the file. A dry run does all the same work and takes it back."""
    options = apply_mapping(session, options)
    options.check()
    with session.begin_nested() as savepoint:
        record = _open_record(session, kind, upload, options)
        run = ImportRun(
            id=record.id,
            dry_run=options.dry_run,
            session=session,
            options=options,
            journal=EquipmentJournal(session, record.id),
        )
        try:
            load(run)
            run.warnings += left_without_start(session, run.journal, options.start())
        except InvalidInput as refusal:
            # Whoever is building a mapping needs the headers and codes found so far.
            if not (options.dry_run and run.headers):
                raise
            run.refusal = refusal
            run.created = run.updated = run.unchanged = 0
            run.rows = max(run.rows, len(run.rejected))
            run.skipped = run.rows - len(run.rejected)
        if options.dry_run:
            savepoint.rollback()
        else:
            _close_record(run, record)
    run.questions.sort(key=lambda question: not question.required)
    if run.refusal:
        run.warn(run.refusal.code, f"The file would be refused. {run.refusal.detail}")
    report = ImportReport(**{name: getattr(run, name) for name in ImportReport.__annotations__})
    report.id = None if options.dry_run else run.id
    return report


def _open_record(
    session: Session, kind: ImportKind, upload: Upload, options: ImportOptions
) -> Import:
    digest = hashlib.sha256()
    upload.file.seek(0)
    while chunk := upload.file.read(1 << 20):
        digest.update(chunk)
    record = Import(
        kind=kind,
        filename=upload.filename,
        size=upload.file.tell(),
        sha256=digest.hexdigest(),
        format=REPORT_FORMAT,
        options=options.stated(),
        report={},
    )
    upload.file.seek(0)
    session.add(record)
    session.flush()
    return record


def _close_record(run: ImportRun, record: Import) -> None:
    run.journal.save()
    record.report = {name: getattr(run, name) for name in _RECORDED} | {
        "rejected_count": len(run.rejected),
        "rejected": [asdict(error) for error in run.rejected[:MAX_LISTED_ERRORS]],
        "warnings": [asdict(warning) for warning in run.warnings],
    }
    if run.options.save_as:
        save_mappings(run.session, {run.options.save_as: run.options})
