"""Ratings and their scores, as the routes for scoring and for worksheets both spell them."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from app.api.models import Name, RequestModel, ResponseModel
from app.methods.fmea.rule_base import Category, Label
from app.methods.fmea.scales import RATINGS
from app.services.fmea.entries import AFTER
from app.services.fmea.scoring import ScoredRow

SCALE = (
    "The range the team rates on: such as `1-5` or `0-100`, or `1-4,1-5,1-5` for severity, "
    "occurrence and detection in turn. Else 1-10."
)


def _no_flags(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("Give a number")
    return value


Rating = Annotated[float, Field(ge=0, le=100), BeforeValidator(_no_flags)]
ScaleText = Annotated[
    Name, BeforeValidator(lambda value: str(value) if type(value) is int else value)
]


class RatingsAfter(RequestModel):
    """A rating left out did not change."""

    severity: Rating | None = None
    occurrence: Rating | None = None
    detection: Rating | None = None


class Ratings(RequestModel):
    severity: Rating = Field(description="How bad the effect is.")
    occurrence: Rating = Field(description="How often the cause arises.")
    detection: Rating = Field(description="How hard it is to notice in time: high is worse.")
    after: RatingsAfter | None = Field(None, description="The ratings after the action.")


def entry_fields(request: RequestModel) -> dict[str, Any]:
    """The fields that a request gave, under the names that `Entry` has for them."""
    fields = request.model_dump(exclude_unset=True)
    if "after" in fields:
        after = fields.pop("after") or {}
        fields |= {name: after.get(rating) for name, rating in zip(AFTER, RATINGS, strict=True)}
    return fields


class Scores(ResponseModel):
    severity: float
    occurrence: float
    detection: float
    rpn: float = Field(description="The product of the ratings, on the team's own scale.")
    action_priority: Literal["H", "M", "L"] = Field(description="AIAG-VDA: high, medium or low.")
    category: Category = Field(description="What the rule base concludes.")
    fuzzy_score: float = Field(description="From 0 to 1,000.")
    fuzzy_category: Category = Field(description="The category that holds the fuzzy score.")


class ScoresAfter(Scores):
    rpn_change: float = Field(description="After less before: negative if the action helps.")
    fuzzy_score_change: float
    category_change: int = Field(description="In steps of the nine categories.")


class FiredFmeaRule(ResponseModel):
    severity: Label
    occurrence: Label
    detection: Label
    category: Category
    strength: float = Field(description="From 0 to 1.")


class RankedScores(Scores):
    rank: int = Field(description="1 is the most urgent. Ties share a rank.")
    explanation: str | None = Field(
        description="Why it has that rank, in plain words. Always given for a worksheet's rows, "
        "and otherwise with `explain`."
    )
    after: ScoresAfter | None = Field(description="Null unless the row was rated again.")
    rules: list[FiredFmeaRule] | None = Field(description="With `explain`: the rules that fired.")


def ranked_fields(row: ScoredRow) -> dict[str, Any]:
    after = row.after and (
        dict(zip(RATINGS, row.after.ratings, strict=True)) | vars(row.after) | vars(row.after.score)
    )
    rules = [vars(fired.rule) | vars(fired) for fired in row.rules] if row.rules else None
    return vars(row.entry) | vars(row) | vars(row.score) | {"after": after, "rules": rules}
