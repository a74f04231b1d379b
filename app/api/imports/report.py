"""The answer to an import."""

from typing import Any

from pydantic import Field

from app.api.models import AnalysisWarning, ResponseModel
from app.api.problems import ProblemError
from app.services.imports.options import KindOrSkip


class RejectedRow(ResponseModel):
    row: int | None = Field(description="As a spreadsheet or an editor counts, header included.")
    column: str | None = Field(description="Null if the row is broken as a whole.")
    message: str


class WorkType(ResponseModel):
    code: str = Field(description="As the file has it; empty for rows without one.")
    count: int
    kind: KindOrSkip | None = Field(description="What it is read as. Null: not mapped yet.")
    suggestion: KindOrSkip | None = Field(description="What it often means. Check it.")


class ImportRefusal(ResponseModel):
    code: str
    detail: str
    errors: list[ProblemError]


class ImportOutcome(ResponseModel):
    rows: int = Field(description="The sum of the four counts and the number of rejected rows.")
    created: int
    updated: int
    unchanged: int = Field(description="Stored already, or repeated in the file.")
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
    preview: list[dict[str, Any]] = Field(description="The first rows, as they are stored.")
    refusal: ImportRefusal | None = Field(
        description="In a dry run, the error that the real import would give."
    )
