"""What an import tells its caller."""

from dataclasses import dataclass, field
from typing import Any

from app.errors import FieldError, WearoutError
from app.services.imports.options import KindOrSkip
from app.warnings import AnswerWarning

PREVIEW_ROWS = 10


@dataclass(frozen=True)
class WorkType:
    code: str
    count: int
    kind: KindOrSkip | None
    suggestion: KindOrSkip | None


@dataclass
class ImportReport:
    """Every row is counted once: created, updated, unchanged, skipped or rejected."""

    id: int | None = None
    dry_run: bool = False
    rows: int = 0
    created: int = 0
    updated: int = 0
    unchanged: int = 0
    skipped: int = 0
    rejected: list[FieldError] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    warnings: list[AnswerWarning] = field(default_factory=list)
    headers: list[str] = field(default_factory=list)
    fields: list[str] = field(default_factory=list)
    preset: str | None = None
    work_types: list[WorkType] = field(default_factory=list)
    preview: list[dict[str, Any]] = field(default_factory=list)
    # Why the file would be refused. Only a dry run returns this; a real one raises it.
    refusal: WearoutError | None = None
