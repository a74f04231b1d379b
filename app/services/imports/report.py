"""What an import tells its caller."""

from dataclasses import dataclass, field
from typing import Any

from app.errors import FieldError, WearoutError
from app.services.imports.options import KindOrSkip, Progress
from app.services.imports.overview import Overview
from app.warnings import AnswerWarning

PREVIEW_ROWS = 10
MAX_LISTED_CODES = 200


@dataclass(frozen=True)
class WorkType:
    code: str
    count: int
    kind: KindOrSkip | None
    suggestion: KindOrSkip | None
    samples: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Status:
    code: str
    count: int
    meaning: Progress | None
    samples: list[str]


@dataclass(frozen=True)
class Question:
    """Answered by the option `OPTION=SUBJECT:CHOICE`, or `OPTION=CHOICE` without a subject."""

    option: str
    subject: str | None
    text: str
    choices: list[str]
    suggestion: str | None = None
    required: bool = False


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
    # Of the unchanged rows, those that repeat an earlier one. None where they are not counted.
    repeated: int | None = None
    statuses: list[Status] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    samples: dict[str, list[str]] = field(default_factory=dict)
    sheet: str | None = None
    overview: Overview | None = None
