"""The answer to an import."""

from datetime import datetime
from typing import Any

from pydantic import Field

from app.api.models import AnalysisWarning, ResponseModel
from app.api.problems import ProblemError
from app.services.imports.options import KindOrSkip, Progress
from app.services.imports.overview import Reason


class RejectedRow(ResponseModel):
    row: int | None = Field(description="As a spreadsheet or an editor counts, header included.")
    column: str | None = Field(description="Null if the row is broken as a whole.")
    message: str


class WorkType(ResponseModel):
    code: str = Field(description="As the file has it; empty for rows without one.")
    count: int
    kind: KindOrSkip | None = Field(description="What it is read as. Null: not mapped yet.")
    suggestion: KindOrSkip | None = Field(description="What it often means. Check it.")
    samples: list[str] = Field(
        [], exclude_if=lambda samples: not samples, description="Some of its descriptions, if any."
    )


class OrderStatus(ResponseModel):
    code: str = Field(description="As the file has it; empty for rows without one.")
    count: int
    meaning: Progress | None = Field(description="Null: not understood, and stored as done.")
    samples: list[str] = Field(description="Some of its orders' descriptions.")


class ImportQuestion(ResponseModel):
    """Answer it with `OPTION=SUBJECT:CHOICE`, or with `OPTION=CHOICE` if it has no subject."""

    option: str = Field(description="Such as `map`, `kinds`, `statuses` or `date_order`.")
    subject: str | None = Field(description="The field, work type or status that it is about.")
    text: str = Field(description="The question, for a person.")
    choices: list[str] = Field(
        description="For `map`, the likely columns, best first; any of `headers` will do."
    )
    suggestion: str | None = Field(description="The likeliest choice. Check it.")
    required: bool = Field(description="Whether the file is refused without an answer.")


class ImportRefusal(ResponseModel):
    code: str
    detail: str
    errors: list[ProblemError]


class LeftOutRows(ResponseModel):
    reason: Reason = Field(
        description="Rows `outside_period` are stored, but analyses ignore them."
    )
    rows: int
    cost: float | None


class ImportOverview(ResponseModel):
    """Of the whole file, new or not. Counts of orders are null for other files."""

    lines: list[str] = Field(description="The rest in a few sentences, to show a person first.")
    machines: int
    types: dict[str, int] = Field(description="The machines of each type, most first.")
    start: datetime | None = Field(description="When the records begin.")
    end: datetime | None
    failures: int | None = Field(description="Orders. One breakdown may have several.")
    replacements: int | None
    services: int | None
    cost: float | None
    downtime_hours: float | None
    left_out: list[LeftOutRows]


class ImportOutcome(ResponseModel):
    overview: ImportOverview | None = Field(
        None, description="Null if a question is still open, and in imports by earlier versions."
    )
    rows: int = Field(description="The sum of the four counts and the number of rejected rows.")
    created: int
    updated: int
    unchanged: int = Field(description="Stored already, or repeated in the file.")
    repeated: int | None = Field(
        None, description="Of the unchanged, those repeated in the file. Null if not counted."
    )
    skipped: int = Field(description="Left out on purpose, such as cancelled orders.")
    rejected: list[RejectedRow]
    columns: dict[str, str] = Field(description="The header that each field was read from.")
    preset: str | None = Field(description="The source that was recognised, if any.")
    warnings: list[AnalysisWarning]


class ImportResult(ImportOutcome):
    id: int | None = Field(description="For reading or undoing the import. Null in a dry run.")
    dry_run: bool
    headers: list[str] = Field(description="All the file's columns, as `map` names them.")
    fields: list[str] = Field(description="The fields that `map` can name.")
    work_types: list[WorkType] = Field(description="The codes found, commonest first.")
    statuses: list[OrderStatus] = Field([], description="The statuses found, commonest first.")
    questions: list[ImportQuestion] = Field(
        [], description="What the file leaves open, with the required ones first."
    )
    samples: dict[str, list[str]] = Field({}, description="Some values of each column.")
    sheet: str | None = Field(None, description="The sheet that was read, in a workbook.")
    preview: list[dict[str, Any]] = Field(description="The first rows, as they are stored.")
    refusal: ImportRefusal | None = Field(
        description="In a dry run, the error that the real import would give."
    )
