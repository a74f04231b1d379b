import math

from fastapi import APIRouter
from pydantic import Field

from app.api.dependencies import READ_ONLY, DbSession
from app.api.life_data import Figure, LifeDataRequest
from app.api.models import Analysis, ResponseModel
from app.methods import distributions
from app.methods.lifetime import ModelName
from app.methods.weibull.diagnostics import extrapolation
from app.warnings import AnswerWarning

router = APIRouter(prefix="/distributions", tags=["distributions"])


class FittedDistribution(ResponseModel):
    name: ModelName
    parameters: dict[str, float] = Field(
        description="With `name`, this is a `distribution` for the task and curve routes."
    )
    log_likelihood: float
    aic: float
    aicc: float | None = Field(
        description="Lower is better; a difference under 2 means little. Null for too few lives."
    )
    b10: Figure = Field(description="The age by which 10% have failed.")
    mean_life: Figure


class UnfitDistribution(ResponseModel):
    name: ModelName
    reason: str


class DistributionComparison(Analysis):
    items: list[FittedDistribution] = Field(description="Best first.")
    left_out: list[UnfitDistribution] = Field(description="The models that could not be fitted.")
    failures: int
    suspensions: int


@router.post("/compare", summary="Fit and rank lifetime models", openapi_extra=READ_ONLY)
def compare_distributions(request: LifeDataRequest, session: DbSession) -> DistributionComparison:
    """Exponential, Weibull with two and three parameters, lognormal, gamma, two competing
    Weibulls, a mixture of two, and a Weibull in which only a share of parts can fail."""
    lives = request.load(session)
    with lives.explaining_refusals():
        comparison = distributions.compare_distributions(lives.data)
    items = [
        FittedDistribution.model_validate(
            vars(fit)
            | {
                "name": fit.model.name,
                "parameters": fit.model.parameters,
                "b10": fit.model.quantile(0.1),
                "mean_life": fit.model.mean(),
            }
        )
        for fit in comparison.items
    ]
    best = {"the best model's B10": items[0].b10, "its mean life": items[0].mean_life}
    far = extrapolation(comparison.data, {name: age or math.inf for name, age in best.items()})
    return DistributionComparison.model_validate(
        {
            "unit": lives.unit,
            "warnings": (*lives.warnings, *comparison.warnings, *far, *_endless_lives(items)),
            "items": items,
            "left_out": comparison.left_out,
            "failures": comparison.data.failures,
            "suspensions": comparison.data.suspensions,
        }
    )


def _endless_lives(items: list[FittedDistribution]) -> tuple[AnswerWarning, ...]:
    names = " or ".join(item.name.replace("_", " ") for item in items if item.mean_life is None)
    message = (
        f"There is no finite mean life under the {names} model, by which some parts would never "
        "fail. Nor is there a B10 life where less than 10% would."
    )
    return (AnswerWarning("unbounded", message),) if names else ()
