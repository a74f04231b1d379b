"""An expert's work on an `anfis` model's rules. Each change is a new version of the model."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from sqlalchemy.orm import Session

from app.db.tables.rul import RulModel
from app.errors import Conflict
from app.methods.rul.adoption import is_clearly_worse
from app.methods.rul.anfis import editing
from app.methods.rul.anfis.study import Study
from app.methods.rul.anfis.system import Anfis
from app.methods.rul.anfis.wording import ReadableRule, describe_rules
from app.methods.rul.intervals import calibrate
from app.methods.rul.model import Model
from app.methods.rul.storage import from_bytes
from app.methods.rul.validation import validate
from app.services import jobs
from app.services.rul.models import get_model, trained_model
from app.services.rul.reports import store_trained
from app.warnings import AnswerWarning

_OPTIMISTIC_RANKING = AnswerWarning(
    "optimistic_ranking",
    "These rules were ranked on the same held-out runs that score them, so the best gain is "
    "overstated. Add a rule because it describes something real.",
)


@dataclass(frozen=True)
class OpenRules:
    """A stored `anfis` model with all that is needed to change it."""

    row: RulModel
    report: dict[str, Any]
    model: Model
    system: Anfis
    study: Study

    def changed(self, add: Sequence[editing.NewRule], remove: Sequence[int]) -> tuple[Anfis, Study]:
        fewer = editing.remove_rules(self.system, self.study, remove)
        return editing.add_rules(*fewer, self.model.channels, add)

    def effect(self, rmse: float) -> dict[str, float]:
        before = self.report["validation"]["rmse"]
        return {"rmse_before": before, "rmse_after": rmse, "change": rmse - before}


@dataclass(frozen=True)
class Suggestion:
    rule: ReadableRule
    effect: dict[str, float]


def open_rules(row: RulModel) -> OpenRules:
    model = trained_model(row)
    if model.anfis is None or row.study is None or row.report is None:
        raise Conflict(
            "model_has_no_rules",
            f"Model {row.id} has no rules. Train one with the method `anfis`.",
        )
    return OpenRules(row, row.report, model, model.anfis, from_bytes(Study, row.study))


def change_rules(
    session: Session, model_id: int, add: Sequence[editing.NewRule], remove: Sequence[int]
) -> RulModel:
    parent = open_rules(get_model(session, model_id, keep=True))
    changed = parent.changed(add, remove)
    row = _next_version(parent.row)
    store_version(row, parent, *changed)
    session.add(row)
    session.flush()
    return row


def try_rules(
    session: Session, model_id: int, add: Sequence[editing.NewRule], remove: Sequence[int]
) -> dict[str, Any]:
    """What `change_rules` would give, storing nothing."""
    parent = open_rules(get_model(session, model_id))
    system, study = parent.changed(add, remove)
    horizon = parent.model.horizon
    validation = validate(study.held_out(system, horizon), study.outcomes, horizon)
    worse = is_clearly_worse(validation.rmse, parent.report["validation"]["rmse"])
    warning = AnswerWarning(
        "rules_do_worse",
        "With these rules the model predicts clearly worse on the runs held out, so such a version "
        "would wait to be adopted.",
    )
    return {
        "unit": parent.row.unit,
        "effect": parent.effect(validation.rmse),
        "clearly_worse": worse,
        "validation": validation,
        "rules": describe_rules(system, parent.model.channels),
        "warnings": [warning] if worse else [],
    }


def suggest_rules(session: Session, model_id: int, limit: int) -> dict[str, Any]:
    """Only rules that lower the held-out error are suggested."""
    parent = open_rules(get_model(session, model_id))
    trials = editing.suggest_rules(parent.system, parent.study, parent.model.horizon)
    items = [
        Suggestion(describe_rules(system, parent.model.channels)[-1], parent.effect(rmse))
        for system, rmse in trials[:limit]
        if rmse < parent.report["validation"]["rmse"]
    ]
    none = AnswerWarning("no_helpful_rule", "No single added rule lowers the held-out error.")
    return {
        "unit": parent.row.unit,
        "items": items,
        "warnings": [_OPTIMISTIC_RANKING if items else none],
    }


def request_retuning(session: Session, model_id: int) -> RulModel:
    row = _next_version(open_rules(get_model(session, model_id, keep=True)).row)
    session.add(row)
    session.flush()
    row.job = jobs.enqueue(session, "rul.retune", model_id=row.id)
    session.flush()
    return row


def store_version(row: RulModel, parent: OpenRules, system: Anfis, study: Study) -> None:
    """New rules make new errors, so the figures and the intervals are worked out again."""
    horizon = parent.model.horizon
    held_out = study.held_out(system, horizon)
    figures = asdict(validate(held_out, study.outcomes, horizon))
    calibration = calibrate(held_out, study.outcomes, horizon)
    comparison = [
        entry | figures if entry["method"] == "anfis" else entry
        for entry in parent.report["comparison"]
    ]
    report = parent.report | {
        "validation": figures,
        "comparison": sorted(comparison, key=lambda entry: entry["rmse"]),
        "effect": parent.effect(figures["rmse"]),
    }
    store_trained(row, replace(parent.model, anfis=system, calibration=calibration), study, report)


def _next_version(parent: RulModel) -> RulModel:
    inherited = ("type", "component", "seed", "clock", "unit")
    return RulModel(
        **{name: getattr(parent, name) for name in inherited},
        method="anfis",
        version=parent.version + 1,
        parent_id=parent.id,
    )
