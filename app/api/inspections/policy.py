"""The policy that is cheapest in the long run."""

from fastapi import APIRouter
from pydantic import ConfigDict, Field

from app.api.dependencies import READ_ONLY, DbSession, MayWrite
from app.api.inspections.definition import EXAMPLE_SYSTEM, SystemChoice
from app.api.models import Analysis, ResponseModel
from app.api.storing import should_store
from app.methods.inspections.policy import MAX_INSPECTIONS, MIN_INSPECTIONS, Schedule
from app.services.inspections.policy import best_policy
from app.services.inspections.subject import load_subject

router = APIRouter()


class PolicyRequest(SystemChoice):
    model_config = ConfigDict(
        json_schema_extra={"examples": [{"system": EXAMPLE_SYSTEM}, {"system_id": 1}]}
    )

    seed: int = Field(0, ge=0, lt=2**32, description="The same seed gives the same policy.")
    inspections: int | None = Field(
        None,
        ge=MIN_INSPECTIONS,
        le=MAX_INSPECTIONS,
        description="Simulated to price each policy. By default 100,000, fewer for large "
        "systems; at most ten times the default.",
    )
    store: bool | None = Field(
        None,
        description="Make a stored system follow the policy. By default, if the key may write.",
    )


class PricedPolicy(ResponseModel):
    replace_at: dict[str, float] = Field(description="Replace a part found at or past this wear.")
    interval: float | None = Field(description="Null where it is chosen at each inspection.")
    mean_interval: float | None
    cost_rate: float = Field(description="Simulated long-run cost per unit of time.")
    standard_error: float = Field(description="Of that cost rate.")


class PolicyBaselines(ResponseModel):
    """Null where inspection never pays."""

    fixed_interval: PricedPolicy | None = Field(description="Replacing only failed parts.")
    fixed_interval_with_thresholds: PricedPolicy | None


class InspectionPolicy(Analysis, PricedPolicy):
    schedule: Schedule = Field(
        description="`adaptive` takes each interval from /v1/inspections/next; `fixed` is given "
        "where it is clearly cheaper; `never` where inspection does not pay."
    )
    baselines: PolicyBaselines
    adaptive: PricedPolicy | None = Field(description="The best adaptive policy, chosen or not.")
    inspections: int
    seed: int
    stored: bool = Field(description="The stored system now follows this policy.")


@router.post(
    "/policy", summary="Find the replacement thresholds that cost least", openapi_extra=READ_ONLY
)
def inspection_policy(
    session: DbSession, may_write: MayWrite, body: PolicyRequest
) -> InspectionPolicy:
    """Takes a few seconds, for at most 30 components. A read key gets the same answer, and
    changes no stored system."""
    subject = load_subject(session, body.chosen())
    store, notes = should_store(body.store if subject.row else False, may_write)
    found = best_policy(session, subject, body.seed, body.inspections, store)
    return InspectionPolicy.model_validate(vars(found) | {"warnings": (*found.warnings, *notes)})
