"""The course of the command."""

import io
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from rich.text import Text
from sqlalchemy import Engine

from app.cli.plan.database import temporary_database
from app.cli.plan.flags import in_flags
from app.cli.plan.outputs import write_outputs
from app.cli.plan.questions import ask, refusal_with_flags
from app.cli.plan.summary import print_summary
from app.cli.terminal import new_console, plain
from app.db.database import new_session
from app.db.transactions import refresh_statistics
from app.errors import InvalidInput
from app.plant_time import plant_time
from app.services.file_plan import FilePlan, PartCosts, plan_import
from app.services.imports.events import import_events
from app.services.imports.options import ImportOptions, Upload
from app.services.imports.report import ImportReport
from app.tabular import MAX_BYTES, clean_text
from app.tabular.limits import check_bytes


@dataclass(frozen=True)
class Request:
    file: Path
    options: ImportOptions
    costs: list[PartCosts]
    as_of: datetime | None
    window_days: float
    rows_shown: int
    outputs: list[Path]


def plan_file(request: Request) -> FilePlan:
    with plant_time(lambda: [request.options.reading.zone()]):
        return _plan_file(request)


def _plan_file(request: Request) -> FilePlan:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a terminal may lack a machine's letters
    with ExitStack() as stack:
        upload = _open(request.file, stack)
        with _step("Starting a temporary database"):
            engine = stack.enter_context(temporary_database())
        imported = _import(engine, upload, request.options)
        session = stack.enter_context(new_session(engine))
        with _step("Fitting lives and making the plan"):
            made = plan_import(session, imported, request.costs, request.as_of, request.window_days)
    if request.outputs:
        with _step(f"Writing {', '.join(map(str, request.outputs))}"):
            write_outputs(made, request.outputs)
    print_summary(request.file, imported, made, request.rows_shown, request.outputs)
    return made


def _open(path: Path, stack: ExitStack) -> Upload:
    name = clean_text(plain(path.name))
    try:
        file = stack.enter_context(path.open("rb"))
        # The import reads its file more than once, which a pipe does not allow.
        source = file if file.seekable() else io.BytesIO(file.read(MAX_BYTES + 1))
        check_bytes(source.seek(0, io.SEEK_END), MAX_BYTES, "The file")
    except OSError as error:
        raise InvalidInput("unreadable_file", f"Cannot read {path}: {error.strerror}.") from None
    return Upload(source, name)


def _import(engine: Engine, upload: Upload, options: ImportOptions) -> ImportReport:
    def read(options: ImportOptions) -> ImportReport:
        with new_session(engine) as session, session.begin():
            report = import_events(session, upload, options)
            refresh_statistics(session)
            return report

    def dry_run(options: ImportOptions) -> ImportReport:
        return read(replace(options, dry_run=True))

    try:
        with _step(f"Reading {upload.filename}"):
            return read(options)
    except InvalidInput as refusal:
        if not (sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()):
            raise refusal_with_flags(options, dry_run, refusal) from None
        options = ask(options, dry_run, refusal)
    try:
        with _step(f"Reading {upload.filename}"):
            return read(options)
    except InvalidInput as refusal:
        raise in_flags(refusal) from None


@contextmanager
def _step(doing: str) -> Iterator[None]:
    """Progress goes to standard error, so that the plan alone can be piped."""
    console = new_console(stderr=True)
    if console.is_interactive:
        with console.status(Text(plain(doing)), spinner="line"):
            yield
    else:
        console.print(f"{plain(doing)}...", soft_wrap=True)
        yield
