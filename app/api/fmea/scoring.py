from dataclasses import replace

from fastapi import APIRouter
from pydantic import ConfigDict, Field

from app.api.dependencies import READ_ONLY, DbSession
from app.api.fmea.ratings import (
    SCALE,
    RankedScores,
    Ratings,
    ScaleText,
    entry_fields,
    ranked_fields,
)
from app.api.fmea.rule_bases import OperatorChoice, OperatorSetting
from app.api.models import AnalysisWarning, Id, RequestModel, ResponseModel
from app.methods.fmea.rule_base import monotony_warnings
from app.methods.fmea.scales import Scale
from app.methods.fmea.study import study
from app.services.fmea.entries import MAX_ROWS, Entry
from app.services.fmea.rule_bases import read_rule_base
from app.services.fmea.scoring import score_entries, with_explanations

router = APIRouter(prefix="/fmea")


class TimelessAnalysis(ResponseModel):
    unit: None = Field(None, description="Null: ratings hold no times.")
    warnings: list[AnalysisWarning] = Field(description="Reasons to doubt this answer.")


class ScoreRequest(RequestModel):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "items": [
                        {"severity": 8, "occurrence": 4, "detection": 1},
                        {"severity": 1, "occurrence": 7, "detection": 7},
                    ]
                }
            ]
        }
    )

    items: list[Ratings] = Field(max_length=MAX_ROWS)
    scale: ScaleText | None = Field(None, description=SCALE)
    rule_base_id: Id | None = Field(None, description="A stored rule base. Else the default.")
    operators: OperatorChoice = Field(OperatorChoice(), description="Overrides the rule base's.")
    explain: bool = Field(False, description="Add the rules that fired, and the reason for a rank.")


class ScoreResult(TimelessAnalysis):
    items: list[RankedScores] = Field(description="In the order they were sent.")
    scale: str
    operators: OperatorSetting


class StudyRequest(RequestModel):
    model_config = ConfigDict(json_schema_extra={"examples": [{}]})

    rule_base_id: Id | None = Field(None, description="A stored rule base. Else the default.")


class StudyTrial(ResponseModel):
    operators: OperatorSetting
    mape: float = Field(description="Symmetric error against the crisp marks, in per cent.")
    categories_changed: int = Field(description="Of the 1,000 triples.")
    falling_steps: int = Field(description="Of 2,700 steps up in a rating: those that lower it.")


class StudyResult(TimelessAnalysis):
    items: list[StudyTrial] = Field(description="All 60 settings, closest to the rules first.")
    current: StudyTrial = Field(description="The setting that the rule base has now.")


@router.post("/score", summary="Score and rank failure modes", openapi_extra=READ_ONLY)
def score_fmea(request: ScoreRequest, session: DbSession) -> ScoreResult:
    """RPN, action priority, rule-base category and fuzzy score, side by side. Stores nothing."""
    rule_base = read_rule_base(session, request.rule_base_id).rule_base
    operators = request.operators.over(rule_base.operators)
    scoring = score_entries(
        [Entry(**entry_fields(item)) for item in request.items],
        Scale.parse(request.scale) if request.scale else None,
        replace(rule_base, operators=operators),
        request.explain,
    )
    rows = with_explanations(scoring) if request.explain else scoring.rows
    return ScoreResult.model_validate(
        {
            "items": [ranked_fields(row) for row in rows],
            "scale": str(scoring.scale),
            "operators": operators,
            "warnings": scoring.warnings,
        }
    )


@router.post("/study", summary="Compare fuzzy settings for a rule base", openapi_extra=READ_ONLY)
def study_fmea_settings(session: DbSession, request: StudyRequest | None = None) -> StudyResult:
    """Scores all 1,000 whole triples under every setting, against the crisp rules."""
    rule_base = read_rule_base(session, request.rule_base_id if request else None).rule_base
    trials = study(rule_base)
    current = next(trial for trial in trials if trial.operators == rule_base.operators)
    return StudyResult.model_validate(
        {"items": trials, "current": current, "warnings": monotony_warnings(rule_base)}
    )
