"""An expert's work on the rules of an `anfis` model."""

from typing import Annotated, Self

from fastapi import APIRouter, Path, Query
from pydantic import ConfigDict, Field, model_validator

from app.api.dependencies import READ_ONLY, DbSession
from app.api.models import Analysis, Id, Name, RequestModel, ResponseModel
from app.api.rul.models import Level
from app.api.rul.reports import QueuedRulModel, RuleEffect, RulModel, RulRule, RulValidation, shown
from app.methods.rul.anfis.editing import MAX_RULES, RULES_TRIED, NewRule
from app.methods.rul.anfis.wording import Consequent, Label
from app.services.rul import rules

router = APIRouter(prefix="/models/{id}")


class StatedConsequent(RequestModel):
    """Share of life used = intercept + the sum of coefficient * (input - its healthy value)."""

    intercept: float = Field(ge=-100, le=100, description="0.9 alone says 90% of life is used.")
    coefficients: dict[Name, Level] = Field(default_factory=dict, max_length=10)


class ExpertRule(RequestModel):
    when: dict[Name, Label] = Field(
        max_length=10, description="A label for each of the model's `inputs`, `age` included."
    )
    then: StatedConsequent | None = Field(
        None, description="Left out, each input brings its coefficient from its label's base rule."
    )


class RuleChange(RequestModel):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"add": [{"when": {"vibration": "high", "temperature": "high", "age": "normal"}}]}
            ]
        }
    )

    add: list[ExpertRule] = Field(default_factory=list, max_length=MAX_RULES)
    remove: list[Id] = Field(
        default_factory=list, max_length=MAX_RULES, description="The ids of added rules."
    )

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not self.add and not self.remove:
            raise ValueError("Give rules to `add`, ids to `remove`, or both")
        return self

    def new_rules(self) -> list[NewRule]:
        return [
            NewRule(rule.when, Consequent(**dict(rule.then)) if rule.then else None)
            for rule in self.add
        ]


class RuleTrial(Analysis):
    effect: RuleEffect
    clearly_worse: bool = Field(description="Than this model, so it would wait to be adopted.")
    validation: RulValidation
    rules: list[RulRule]


class RuleSuggestion(ResponseModel):
    rule: RulRule = Field(description="To take it, send its `when` in `add`.")
    effect: RuleEffect


class RuleSuggestions(Analysis):
    items: list[RuleSuggestion] = Field(description="Best first.")


@router.post("/rules", summary="Add and remove rules, as a new model version", status_code=201)
def change_rul_rules(session: DbSession, id: Id, change: RuleChange) -> RulModel:
    """The answer is the new model, with the change's `effect`. The plan takes it at once, unless
    it validates clearly worse: then it `awaits_adoption`."""
    return shown(session, rules.change_rules(session, id, change.new_rules(), change.remove))


@router.delete(
    "/rules/{rule_id}", summary="Remove an added rule, as a new model version", status_code=201
)
def remove_rul_rule(
    session: DbSession, id: Id, rule_id: Annotated[int, Path(ge=1, lt=2**31, examples=[4])]
) -> RulModel:
    return shown(session, rules.change_rules(session, id, [], [rule_id]))


@router.post("/rules/evaluate", summary="Cross-validate a change of rules", openapi_extra=READ_ONLY)
def evaluate_rul_rules(session: DbSession, id: Id, change: RuleChange) -> RuleTrial:
    """Stores nothing."""
    return RuleTrial.model_validate(rules.try_rules(session, id, change.new_rules(), change.remove))


@router.get("/rules/suggestions", summary="Rank the rules that would help most if added")
def suggest_rul_rules(
    session: DbSession,
    id: Id,
    limit: Annotated[int, Query(ge=1, le=RULES_TRIED, description="The most to give.")] = 10,
) -> RuleSuggestions:
    return RuleSuggestions.model_validate(rules.suggest_rules(session, id, limit))


@router.post("/retune", summary="Tune all rules together, as a new model version", status_code=202)
def retune_rul_model(session: DbSession, id: Id) -> QueuedRulModel:
    """It uses the runs that the model was trained on, and leaves stated consequents alone."""
    return QueuedRulModel.model_validate(rules.request_retuning(session, id))
