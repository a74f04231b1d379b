"""The course of every import: read it, then store it, and refuse or keep it."""

import hashlib
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from typing import Any, TypeVar

from sqlalchemy import Executable, Row, update
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.equipment import Equipment
from app.db.tables.imports import REPORT_FORMAT, Import, ImportKind
from app.db.transactions import pause_transaction
from app.errors import FieldError, InvalidInput
from app.plant_time import local_date, plant_time
from app.services.batches import MAX_LISTED_ERRORS
from app.services.equipment.locks import create_missing, lock_equipment, lock_register
from app.services.equipment.observation import advance_observed_until
from app.services.imports.headers import distinct_names
from app.services.imports.journal import EquipmentJournal
from app.services.imports.mappings import apply_mapping, save_mappings
from app.services.imports.memory import give_back_memory, let_go, minding_memory
from app.services.imports.observation_start import left_without_start
from app.services.imports.options import ImportOptions, Upload
from app.services.imports.report import ImportReport
from app.services.jobs import Progress, unfinished_jobs
from app.services.merges import Aliases, aliases_of
from app.stopping import check_stop
from app.warnings import AnswerWarning
from app.wording import counted, listed

MAX_REJECTED_ROWS = 100_000
_RECORDED = ("rows", "created", "updated", "unchanged", "skipped", "repeated", "columns", "preset")
T = TypeVar("T")


@dataclass(kw_only=True)
class ImportRun(ImportReport):
    """The report while it is being filled in, and the steps that loaders share."""

    id: int = 0  # until storing begins
    session: Session
    # With the saved mapping filled in.
    options: ImportOptions
    journal: EquipmentJournal
    size: int  # of the file, in bytes
    aliases: Aliases = field(default_factory=Aliases)  # as they were when reading began
    progress: Progress | None = None
    orders_end: datetime | None = None  # if it is before the file's last date
    _share_done: float = 0
    _consulted: list[tuple[Executable, Sequence[Row[Any]]]] = field(default_factory=list)
    _rejected_rows: set[int | None] = field(default_factory=set)

    def advance(self, share: float) -> None:
        """Say how much of the import is done. It raises if the import is no longer wanted."""
        check_stop()
        self._share_done = max(self._share_done, share)
        if self.progress:
            self.progress(self._share_done)

    def follow(self, upload: Upload, share: float) -> None:
        """Advance as far as the file has been read, where reading all of it is that share."""
        self.advance(share * upload.file.tell() / max(self.size, 1))

    def look_up(self, find: Callable[..., T], *arguments: Any) -> T:
        """Ask the database while reading the file, and leave no transaction open."""
        found = find(self.session, *arguments)
        pause_transaction(self.session)
        return found

    def consult_register(self, query: Executable) -> Sequence[Row[Any]]:
        """For an answer that must still hold when the import is stored. Give it an order."""
        if self.id:
            lock_register(self.session)
        rows = self.look_up(lambda session: session.execute(query).all())
        self._consulted.append((query, rows))
        return rows

    def register_has_changed(self) -> bool:
        """Since it was consulted. If it was, it is locked from here on."""
        if self._consulted:
            lock_register(self.session)
        return any(self.session.execute(query).all() != rows for query, rows in self._consulted)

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
        if self.rejected and self.options.on_error not in ("skip", "blank"):
            self.refusal = self._bad_rows("Mend them, or leave them out with on_error=skip.")
            if not self.dry_run:
                raise self.refusal

    def claim_equipment(self, tags: Iterable[str]) -> dict[str, int]:
        """Create and lock the equipment that the file names. Call it once, before other writes."""
        wanted = dict.fromkeys(tags)
        created = create_missing(self.session, wanted)
        ids = lock_equipment(self.session, among(Equipment.tag, wanted))
        # A later merge waits for these locks, and then moves what the import has stored.
        if len(ids) < len(wanted) or aliases_of(self.session) != self.aliases:
            raise _RegisterChanged
        self.journal.watch(ids.values(), created)
        return ids

    def fill_in(self, name: str, values: Mapping[int, str]) -> None:
        """Give claimed equipment a name, type or site where it has none. A stored one stays."""
        if name == "type":
            values = {key: self.aliases.type(value) for key, value in values.items()}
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

    def observation_ends(
        self, last_records: Mapping[int, datetime], covered: Collection[int]
    ) -> dict[int, datetime]:
        end = self.options.end()
        if isinstance(end, datetime):
            return dict.fromkeys(covered, min(end, datetime.now(UTC)))
        if end == "file_end" and last_records:
            return dict.fromkeys(covered, self.orders_end or max(last_records.values()))
        return dict(last_records)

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
        ends = self.observation_ends(last_records, claimed if only is None else only)
        advance_observed_until(self.session, ends, close_open=True)
        self.journal.observed_until = ends
        later = [
            row["tag"]
            for key, row in claimed.items()
            if key in ends and row["observed_until"] and row["observed_until"] > ends[key]
        ]
        if later and (self.options.observed_until or self.orders_end or may_be_too_late):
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
                f"{local_date(start)} no longer count; undo this import if they should.",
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


class _RegisterChanged(Exception):
    """The file's tags were worked out from equipment or merges that have since changed."""


def read_and_store(
    session: Session,
    kind: ImportKind,
    upload: Upload,
    options: ImportOptions,
    read: Callable[[ImportRun, Upload], T],
    store: Callable[[ImportRun, T], None],
    progress: Progress | None = None,
) -> ImportReport:
    """`read` runs outside any transaction, and `store` is given what it returns.

    A dry run does all the same work and takes it back.
    """
    options = apply_mapping(session, options)
    options.check()
    pause_transaction(session)
    size, digest = _measure(upload)

    def attempt() -> ImportRun:
        upload.file.seek(0)
        run = ImportRun(
            dry_run=options.dry_run,
            session=session,
            options=options,
            journal=EquipmentJournal(session),
            size=size,
            progress=progress,
        )
        run.aliases = run.look_up(aliases_of)
        record = Import(
            kind=kind,
            filename=upload.filename,
            size=size,
            sha256=digest,
            format=REPORT_FORMAT,
            options=options.stated(),
            report={},
        )
        _carry_out(run, record, lambda: read(run, upload), store)
        return run

    zone = options.reading.zone()
    with minding_memory(size), plant_time(lambda: [zone]):
        try:
            run = attempt()
        except _RegisterChanged as change:
            let_go(change)
            lock_register(session)  # so that it cannot happen again
            run = attempt()
    run.questions.sort(key=lambda question: not question.required)
    if run.refusal:
        run.warn(run.refusal.code, f"The file would be refused. {run.refusal.detail}")
    report = ImportReport(**{name: getattr(run, name) for name in ImportReport.__annotations__})
    report.id = None if options.dry_run else run.id
    return report


def run_import(
    session: Session,
    kind: ImportKind,
    upload: Upload,
    options: ImportOptions,
    load: Callable[[ImportRun], None],
) -> ImportReport:
    """For a small file, which `load` both reads and stores."""
    return read_and_store(session, kind, upload, options, lambda *_: None, lambda run, _: load(run))


def _carry_out(
    run: ImportRun, record: Import, read: Callable[[], T], store: Callable[[ImportRun, T], None]
) -> None:
    session, savepoint = run.session, None
    with ExitStack() as storing:
        try:
            content = read()
            give_back_memory(run.size)
            if run.register_has_changed():
                raise _RegisterChanged
            savepoint = storing.enter_context(session.begin_nested())
            session.add(record)
            session.flush()
            run.id = record.id
            store(run, content)
            run.warnings += left_without_start(session, run.journal, run.options.start())
        except InvalidInput as refusal:
            # Whoever is building a mapping needs the headers and codes found so far.
            if not (run.dry_run and run.headers):
                raise
            let_go(refusal)
            run.refusal, run.overview = refusal, None
            run.created = run.updated = run.unchanged = 0
            run.rows = max(run.rows, len(run.rejected))
            run.skipped = run.rows - len(run.rejected)
        if not run.dry_run:
            _close_record(run, record)
        elif savepoint:
            savepoint.rollback()


def _measure(upload: Upload) -> tuple[int, str]:
    digest = hashlib.sha256()
    upload.file.seek(0)
    while chunk := upload.file.read(1 << 20):
        digest.update(chunk)
    return upload.file.tell(), digest.hexdigest()


def _close_record(run: ImportRun, record: Import) -> None:
    run.journal.save(run.id)
    if not run.progress and record.kind != "fmea":
        _warn_of_waiting_files(run, record.kind)
    record.report = {name: getattr(run, name) for name in _RECORDED} | {
        "headers": run.headers,
        "overview": run.overview and run.overview.as_json(),
        "rejected_count": len(run.rejected),
        "rejected": [asdict(error) for error in run.rejected[:MAX_LISTED_ERRORS]],
        "warnings": [asdict(warning) for warning in run.warnings],
    }
    if run.options.save_as:
        save_mappings(run.session, {run.options.save_as: run.options})


def _warn_of_waiting_files(run: ImportRun, kind: ImportKind) -> None:
    if waiting := unfinished_jobs(run.session, f"imports.{kind}"):
        run.warn(
            "earlier_imports_waiting",
            f"Files that were sent before this one are still to be stored, as the jobs "
            f"{listed(waiting)}. Where they hold the same records, their values will win.",
        )
