"""The files that the command writes."""

import os
import secrets
import shutil
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from app.cli.plan.signals import uninterrupted
from app.errors import InvalidInput
from app.methods.history.clocks import CALENDAR_UNIT
from app.services.file_plan import FilePlan
from app.services.plan.export import export_plan
from app.services.report.page import render_report
from app.warnings import gravest_first


def _report(made: FilePlan) -> bytes:
    report = replace(made.report, warnings=gravest_first([*made.report.warnings, *made.about_file]))
    return render_report(report).encode()


def _workbook(made: FilePlan) -> bytes:
    outline = replace(made.plan.outline, warnings=[*made.plan.outline.warnings, *made.about_file])
    return export_plan(replace(made.plan, outline=outline), "xlsx", made.report.demand)


def _json(made: FilePlan) -> bytes:
    from app.api.plan import PlanAnswer  # slow to load, and seldom needed

    page = {"items": list(made.plan.rows()), "next_cursor": None, "unit": CALENDAR_UNIT}
    return PlanAnswer.model_validate(vars(made.plan.outline) | page).model_dump_json().encode()


# The files for people also say how the export was read. Those for programs are the route's own.
_FORMATS: dict[str, Callable[[FilePlan], bytes]] = {
    ".html": _report,
    ".xlsx": _workbook,
    ".csv": lambda made: export_plan(made.plan, "csv"),
    ".json": _json,
}


def check_outputs(paths: Sequence[Path], inputs: Sequence[Path]) -> None:
    """Before any work is done, or any question answered."""
    for path in paths:
        target = _target(path)
        if path.suffix.lower() not in _FORMATS:
            raise _refusal(path, f"its name must end in one of {', '.join(_FORMATS)}")
        if not os.access(target.parent, os.W_OK | os.X_OK) or not target.parent.is_dir():
            raise _refusal(path, f"{target.parent} is not a folder that you may write to")
        if not os.path.lexists(target):
            continue
        if not (target.is_file() and os.access(target, os.W_OK)):
            raise _refusal(path, "it is not a file that you may replace")
        for source in inputs:
            with suppress(OSError):
                if target.samefile(source):
                    raise _refusal(path, "that is a file to be read. Choose another name")


def write_outputs(made: FilePlan, paths: Sequence[Path]) -> None:
    write_whole({path: _FORMATS[path.suffix.lower()](made) for path in paths})


def write_whole(contents: Mapping[Path, bytes]) -> None:
    """A file takes its name only once all are written, so an earlier one survives a full disk."""
    drafts = {
        path: _target(path).with_name(f".wearout-{secrets.token_hex(8)}") for path in contents
    }
    with uninterrupted():
        try:
            for path, draft in drafts.items():
                with draft.open("xb") as file:
                    with suppress(OSError):
                        shutil.copymode(path, draft)
                    file.write(contents[path])
                    file.flush()
                    os.fsync(file.fileno())
            for path, draft in drafts.items():
                draft.replace(_target(path))
        except OSError as error:
            raise _refusal(path, error.strerror or "the disk refused it") from None
        finally:
            for draft in drafts.values():
                with suppress(OSError):
                    draft.unlink()


def _target(path: Path) -> Path:
    """A link is written through, not replaced."""
    return Path(os.path.realpath(path))


def _refusal(path: Path, cause: str) -> InvalidInput:
    return InvalidInput("invalid_option", f"Cannot write {path}: {cause}.")
