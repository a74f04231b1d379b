"""A worksheet's row, in requests and in answers."""

from typing import Annotated

from pydantic import AfterValidator, ConfigDict, Field

from app.api.fmea.ratings import RankedScores, Rating, Ratings, RatingsAfter
from app.api.models import RequestModel, ResponseModel, Text

RowText = Annotated[Text, AfterValidator(lambda text: text.strip() or None)]


class RowTexts(RequestModel):
    system: RowText | None = Field(None, description="The levels above the item.")
    item: RowText | None = Field(None, description="The part: name it as events' `component`.")
    function: RowText | None = None
    failure_mode: RowText | None = Field(None, description="Name it as events' `failure_mode`.")
    effect: RowText | None = None
    cause: RowText | None = None
    controls: RowText | None = Field(None, description="What prevents or detects it today.")
    action: RowText | None = Field(None, description="What is recommended.")
    owner: RowText | None = Field(None, description="Who answers for the action.")


class NewRow(Ratings, RowTexts):
    pass


class RowChanges(RowTexts):
    """Fields left out stay; null clears a text, or the ratings after the action."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"owner": "Reliability team"}]})

    # Optional but never null. A plain default would be published, and clients would send it.
    severity: Rating = Field(default_factory=float)
    occurrence: Rating = Field(default_factory=float)
    detection: Rating = Field(default_factory=float)
    after: RatingsAfter | None = Field(None, description="Replaces all three.")


class ObservedOccurrence(ResponseModel):
    failures: int = Field(description="Stored failures of this mode, on the worksheet's type.")
    machine_years: float = Field(description="How long that type was observed, in all.")
    rate: float = Field(description="Failures per machine and year.")
    rate_interval: tuple[float, float] = Field(description="90%.")
    suggested_occurrence: int = Field(description="On the worksheet's scale.")
    disagrees: bool = Field(description="Whether the row's rating is clearly too low or too high.")


class UnlistedFailures(ResponseModel):
    item: str | None = Field(description="The component, stored or inferred.")
    failure_mode: str | None = Field(description="Null for failures recorded without one.")
    observed: ObservedOccurrence


class StoredTexts(ResponseModel):
    id: int
    system: str | None
    item: str | None
    function: str | None
    failure_mode: str | None
    effect: str | None
    cause: str | None
    controls: str | None
    action: str | None
    owner: str | None


class WorksheetRow(RankedScores, StoredTexts):
    observed: ObservedOccurrence | None = Field(
        description="Null unless failures of this mode are stored."
    )
