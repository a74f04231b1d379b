"""A trained model's report: what users read of it, stored beside its arrays."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Any

from app.db.tables.rul import RulModel
from app.methods.rul.anfis.study import Study
from app.methods.rul.anfis.wording import describe_inputs, describe_rules
from app.methods.rul.diagnostics import adds_little_to_age, diagnose_model
from app.methods.rul.model import Model
from app.methods.rul.storage import to_bytes
from app.services.rul.adoption import Standings
from app.warnings import AnswerWarning

REPORT_FORMAT = 1


def store_trained(
    row: RulModel, model: Model, study: Study | None, report: Mapping[str, Any]
) -> None:
    """`report` gives the figures; what follows from the model itself is added here."""
    system, channels = model.anfis, model.channels
    row.report = {
        **report,
        "format": REPORT_FORMAT,
        "horizon": model.horizon,
        "channels": list(channels) if model.uses_readings else [],
        "regime_channels": list(model.regime_channels),
        "inputs": [asdict(own) for own in describe_inputs(system, channels)] if system else [],
        "rules": [asdict(rule) for rule in describe_rules(system, channels)] if system else [],
    }
    row.arrays = to_bytes(model)
    row.study = to_bytes(study) if study else None
    row.trained_at = datetime.now(UTC)


def model_warnings(row: RulModel, standings: Standings) -> list[AnswerWarning]:
    """They hold for every prediction that the model makes."""
    if row.report is None:
        return []
    data = row.report["data"]
    return [
        *diagnose_model(data["failed_runs"], data["unfailed_runs"], *_errors(row.report)),
        *(AnswerWarning(**stored) for stored in row.report["data_warnings"]),
        *standings.warnings_on(row.id),
    ]


def no_better_than_age(row: RulModel) -> bool:
    return row.report is not None and adds_little_to_age(*_errors(row.report))


def _errors(report: Mapping[str, Any]) -> tuple[float, float]:
    """The model's held-out error, and that of age alone if any readings were tried against it."""
    errors = {entry["method"]: entry["rmse"] for entry in report["comparison"]}
    return report["validation"]["rmse"], errors["age"] if len(errors) > 1 else math.inf
