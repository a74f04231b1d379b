from dataclasses import replace
from datetime import datetime
from typing import Annotated

from fastapi import APIRouter
from pydantic import ConfigDict, Field

from app.api.dependencies import DbSession, Paging
from app.api.fmea.smooth_sets import SmoothSets, as_objects
from app.api.models import AnalysisWarning, Id, Name, Page, RequestModel, ResponseModel
from app.methods.fmea.rule_base import (
    Category,
    Label,
    Rule,
    RuleBase,
    SmoothMemberships,
    build_rule_base,
    monotony_warnings,
)
from app.methods.mamdani import Aggregation, Defuzzifier, Norm, Operators
from app.services.fmea import rule_bases
from app.services.fmea.rule_bases import NamedRuleBase
from app.warnings import AnswerWarning

router = APIRouter(prefix="/fmea/rule-bases")

Points = Annotated[
    list[Annotated[float, Field(ge=-2000, le=2000)]], Field(min_length=3, max_length=4)
]


class OperatorChoice(RequestModel):
    """An operator left out stays as it is; the default's are min, min, max, mean_of_maxima."""

    conjunction: Norm | None = Field(None, description="Joins a rule's three conditions.")
    implication: Norm | None = Field(None, description="Clips or scales a rule's conclusion.")
    aggregation: Aggregation | None = Field(None, description="Adds up the rules' conclusions.")
    defuzzifier: Defuzzifier | None = Field(None, description="Turns their sum into the score.")

    def over(self, operators: Operators) -> Operators:
        return replace(operators, **self.model_dump(exclude_none=True))


class FmeaRule(RequestModel):
    """A condition left out covers every label."""

    severity: Label | None = None
    occurrence: Label | None = None
    detection: Label | None = None
    category: Category


class MembershipSets(RequestModel):
    """Three points make a triangle, four a trapezoid. A variable left out keeps the default's."""

    severity: dict[Label, Points] | None = Field(None, description="On 1 to 10.")
    occurrence: dict[Label, Points] | None = Field(None, description="On 1 to 10.")
    detection: dict[Label, Points] | None = Field(None, description="On 1 to 10.")
    risk: dict[Category, Points] | None = Field(None, description="On 0 to 1,000.")


class RuleBaseRequest(RequestModel):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "name": "Severity decides",
                    "rules": [
                        {"severity": "very_low", "category": "very_low"},
                        {"severity": "low", "category": "low"},
                        {"severity": "medium", "category": "medium"},
                        {"severity": "high", "category": "high"},
                        {"severity": "very_high", "category": "very_high"},
                    ],
                    "operators": {"defuzzifier": "centroid"},
                }
            ]
        }
    )

    name: Name
    rules: list[FmeaRule] | None = Field(
        None,
        max_length=1000,
        description="Must settle all 125 combinations of labels. Else the default's rules.",
    )
    memberships: MembershipSets = MembershipSets()
    smooth_memberships: SmoothSets | None = Field(
        None,
        description="Curves that take the place of these labels' points. Left out, stored ones "
        "stay; an empty object removes them.",
    )
    operators: OperatorChoice = OperatorChoice()

    def build(self, stored: SmoothMemberships | None = None) -> RuleBase:
        return build_rule_base(
            None if self.rules is None else [Rule(**rule.model_dump()) for rule in self.rules],
            self.memberships.model_dump(exclude_none=True),
            self.operators.over(Operators()),
            stored if self.smooth_memberships is None else self.smooth_memberships.curves(),
        )


class OperatorSetting(ResponseModel):
    conjunction: Norm
    implication: Norm
    aggregation: Aggregation
    defuzzifier: Defuzzifier


class StoredRule(ResponseModel):
    severity: Label
    occurrence: Label
    detection: Label
    category: Category


class RuleBaseSummary(ResponseModel):
    id: int
    name: str
    created_at: datetime


class RuleBaseDetail(ResponseModel):
    id: int | None = Field(description="Null for the default.")
    name: str
    rules: list[StoredRule] = Field(description="All 125, written out.")
    memberships: dict[str, dict[str, list[float]]] = Field(
        description="For a label with a smooth set, the trapezoid that is most like it."
    )
    smooth_memberships: dict[str, dict[str, dict[str, str | float]]] = Field(
        description="By variable and label, each curve's `shape` and parameters."
    )
    operators: OperatorSetting
    warnings: list[AnalysisWarning]


def _detail(named: NamedRuleBase, *warnings: AnswerWarning) -> RuleBaseDetail:
    return RuleBaseDetail.model_validate(
        {
            "id": named.id,
            "name": named.name,
            "rules": named.rule_base.rules(),
            "memberships": named.rule_base.memberships(),
            "smooth_memberships": as_objects(named.rule_base.smooth_memberships()),
            "operators": named.rule_base.operators,
            "warnings": [*warnings, *monotony_warnings(named.rule_base)],
        }
    )


@router.post("", status_code=201, summary="Store a team's own rules and membership functions")
def create_rule_base(request: RuleBaseRequest, session: DbSession) -> RuleBaseDetail:
    """Refuses gaps and contradictions, and warns where a worse rating would lower the risk."""
    return _detail(rule_bases.create_rule_base(session, request.name, request.build()))


@router.get("", summary="List stored rule bases")
def list_rule_bases(session: DbSession, page: Paging) -> Page[RuleBaseSummary]:
    return Page[RuleBaseSummary].model_validate(rule_bases.list_rule_bases(session, page))


@router.get("/default", summary="Read the default rule base, to start your own from")
def read_default_rule_base() -> RuleBaseDetail:
    return _detail(rule_bases.DEFAULT)


@router.get("/{id}", summary="Read a rule base")
def read_rule_base(id: Id, session: DbSession) -> RuleBaseDetail:
    return _detail(rule_bases.read_rule_base(session, id))


@router.put("/{id}", summary="Replace a rule base")
def replace_rule_base(id: Id, request: RuleBaseRequest, session: DbSession) -> RuleBaseDetail:
    """Worksheets that use it are scored by the new rules from now on."""
    stored = rule_bases.read_rule_base(session, id).rule_base
    rule_base = request.build(stored.smooth_memberships())
    replaced = rule_bases.replace_rule_base(session, id, request.name, rule_base)
    if request.smooth_memberships is not None:
        return _detail(replaced)
    sent = request.memberships.model_dump(exclude_none=True)
    return _detail(replaced, *rule_bases.unused_points_warnings(rule_base, sent))


@router.delete("/{id}", status_code=204, summary="Delete a rule base that no worksheet uses")
def delete_rule_base(id: Id, session: DbSession) -> None:
    rule_bases.delete_rule_base(session, id)
