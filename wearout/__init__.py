"""Wearout's methods and plan, for scripts and notebooks. No service has to run."""

from importlib import import_module
from typing import TYPE_CHECKING

from app.errors import InvalidInput, WearoutError

if TYPE_CHECKING:
    from wearout._lives import (
        analyse_trend,
        classify_pattern,
        compare_distributions,
        fit_weibull,
        recommend_task,
    )
    from wearout._plan import plan
    from wearout._readings import RulModel, fit_wear, simulate_runs, train_rul
    from wearout._results import Plot, Result
    from wearout._systems import assess_tree, next_inspection, score_fmea

__all__ = [
    "InvalidInput",
    "Plot",
    "Result",
    "RulModel",
    "WearoutError",
    "analyse_trend",
    "assess_tree",
    "classify_pattern",
    "compare_distributions",
    "fit_wear",
    "fit_weibull",
    "next_inspection",
    "plan",
    "recommend_task",
    "score_fmea",
    "simulate_runs",
    "train_rul",
]

# A module is loaded when one of its names is first used, so that the import itself is quick.
_NAMES_BY_MODULE = {
    "_lives": (
        "analyse_trend",
        "classify_pattern",
        "compare_distributions",
        "fit_weibull",
        "recommend_task",
    ),
    "_plan": ("plan",),
    "_readings": ("RulModel", "fit_wear", "simulate_runs", "train_rul"),
    "_results": ("Plot", "Result"),
    "_systems": ("assess_tree", "next_inspection", "score_fmea"),
}


def __getattr__(name: str) -> object:
    for module, names in _NAMES_BY_MODULE.items():
        if name in names:
            return getattr(import_module(f"wearout.{module}"), name)
    raise AttributeError(f"module 'wearout' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
