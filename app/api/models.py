"""The parts that request and response models share."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Annotated, Any, Generic, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
    field_validator,
    model_validator,
)

from app.services.paging import LARGEST_ID
from app.warnings import as_warning, catalogue, gravest_first

T = TypeVar("T")

MAX_BATCH_ITEMS = 100_000
FIRST_YEAR, LAST_YEAR = 1800, 2200
WITHOUT_NUL = r"^[^\x00]*$"  # Postgres cannot store that character
_STARTS_WITH_DATE = re.compile(r"\d{4}-\d\d-\d\d")


def _refuse_numbers(value: object) -> object:
    # pydantic would read 2015 or 20150101 as seconds since 1970.
    if isinstance(value, datetime) or (isinstance(value, str) and _STARTS_WITH_DATE.match(value)):
        return value
    raise ValueError("Give an ISO 8601 time, such as 2024-05-31 or 2024-05-31T14:00:00Z")


def _to_utc(value: datetime) -> datetime:
    if not FIRST_YEAR <= value.year <= LAST_YEAR:
        raise ValueError(f"The year must be from {FIRST_YEAR} to {LAST_YEAR}")
    return value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)


Name = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200, pattern=WITHOUT_NUL)
]
Text = Annotated[str, StringConstraints(max_length=20_000, pattern=WITHOUT_NUL)]
Timestamp = Annotated[datetime, BeforeValidator(_refuse_numbers), AfterValidator(_to_utc)]
Id = Annotated[int, Field(ge=0, le=LARGEST_ID, examples=[1])]


class RequestModel(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class ResponseModel(BaseModel):
    # JSON has no infinity, and pydantic would send null for it with no word of why.
    model_config = ConfigDict(
        from_attributes=True, allow_inf_nan=False, json_schema_serialization_defaults_required=True
    )

    @field_validator("warnings", mode="before", check_fields=False)
    @classmethod
    def _once_and_gravest_first(cls, warnings: Iterable[object]) -> object:
        return gravest_first(map(as_warning, warnings))


class WarningKind(ResponseModel):
    code: str = Field(description="Stable, for programs.")
    gravity: catalogue.Gravity = Field(
        description="`critical`: do not act on the answer before reading this. `caution`: the "
        "answer is less sure or less complete than it looks. `note`: how it was reached."
    )
    remedy: str | None = Field(None, description="What to do about it, in plain words.")
    method: str | None = Field(None, description="The HTTP method of `route`.")
    route: str | None = Field(None, description="The route that remedies it, if one does.")
    field: str | None = Field(
        None, description="What to set there. Without a `route`, set it in the same request."
    )


class AnalysisWarning(WarningKind):
    message: str = Field(description="What is wrong in this case, in plain words.")
    values: dict[str, Any] = Field(description="What the remedy needs in this case, by field.")

    @model_validator(mode="before")
    @classmethod
    def _fill_from_catalogue(cls, source: object) -> object:
        warning = as_warning(source)
        entry = catalogue.entries().get(warning.code)
        known = vars(entry) if entry else {"gravity": catalogue.gravity_of(warning.code)}
        return known | vars(warning)


class Analysis(ResponseModel):
    unit: str = Field(description="The unit of every time in this answer.")
    warnings: list[AnalysisWarning] = Field(description="Reasons to doubt this answer.")


class Page(ResponseModel, Generic[T]):
    items: list[T]
    next_cursor: str | None = Field(description="Pass as `cursor` for the next page.")


class Batch(RequestModel, Generic[T]):
    items: list[T] = Field(max_length=MAX_BATCH_ITEMS)


class BatchResult(ResponseModel):
    created: int
    updated: int
    unchanged: int
