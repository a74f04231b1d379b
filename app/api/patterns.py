from typing import Annotated

from fastapi import APIRouter
from pydantic import ConfigDict, Field

from app.api.dependencies import READ_ONLY, DbSession
from app.api.life_data import EXAMPLE_LIVES, EXAMPLE_SCOPE, LifeSourceRequest
from app.api.models import Analysis
from app.methods.patterns import DESCRIPTIONS, Basis, Pattern, classify_lives, classify_model
from app.methods.weibull import fit_weibull
from app.methods.weibull.diagnostics import few_failures

router = APIRouter(prefix="/patterns", tags=["patterns"])

Probabilities = Annotated[
    dict[Pattern, float], Field(description="Of each of the six patterns; they add up to 1.")
]
PATTERN_KEY = "; ".join(f"{name} is {words}" for name, words in DESCRIPTIONS.items()) + "."


class PatternRequest(LifeSourceRequest):
    """Give `lives`, `scope`, `weibull` or `distribution`."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"scope": EXAMPLE_SCOPE},
                {"lives": EXAMPLE_LIVES},
                {"weibull": {"shape": 2.608, "scale": 642.822}},
            ]
        }
    )


class PatternAnswer(Analysis):
    pattern: Pattern = Field(description=PATTERN_KEY)
    description: str = Field(description="The pattern in words.")
    probabilities: Probabilities
    basis: Basis = Field(
        description="What was read: the lives themselves, a Weibull shape, or a stated model."
    )


@router.post("/classify", summary="Name the failure pattern, A to F", openapi_extra=READ_ONLY)
def classify_pattern(session: DbSession, request: PatternRequest) -> PatternAnswer:
    model = request.given_model()
    if model is not None:
        found, unit = classify_model(model), request.unit
        warnings = found.warnings
    else:
        lives = request.load(session)
        data, zero_times = lives.data.without_zero_times()
        found, unit = classify_lives(fit_weibull(data)), lives.unit
        warnings = lives.warnings + zero_times + few_failures(data) + found.warnings
    return PatternAnswer.model_validate(
        vars(found)
        | {"description": DESCRIPTIONS[found.pattern], "unit": unit, "warnings": warnings}
    )
