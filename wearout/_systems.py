"""Failure modes, trees of parts, and systems that are inspected."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from app.api import trees
from app.api.fmea import scoring
from app.api.fmea.ratings import Ratings
from app.api.inspections import analyses
from app.db.tables.trees import StoredTree
from app.methods.fmea.scales import RATINGS, Scale
from app.methods.inspections.advice import advise
from app.plots.chart import Canvas, Chart
from app.plots.costs import inspection_cost_chart
from app.plots.fmea import risk_matrix_chart
from app.plots.trees import tree_chart
from app.services.inspections.subject import load_subject
from app.services.trees.assessment import LeafSources, assess_stored
from app.services.trees.store import calibrated
from app.warnings import as_warning
from wearout._inputs import NO_DATABASE, checked, numbers, records
from wearout._results import Result

_MOST_URGENT_ROWS = 5


def score_fmea(
    rows: Any, *, scale: str | None = None, operators: Mapping[str, str] | None = None
) -> Result:
    """Score and rank failure modes by Puente's fuzzy rules, beside RPN and action priority.

    Args:
        rows: A table with the columns `severity`, `occurrence` and `detection`. Its other
            columns, such as the failure mode's name, are kept.
        scale: The range of the ratings, such as "1-5". By default 1 to 10.
        operators: Other fuzzy operators, as `POST /v1/fmea/score` takes them.

    Returns:
        `rows` in the order given, each with its `rank`, `rpn`, `action_priority`, `category`,
        `fuzzy_score` and `explanation`. It plots the risk matrix.

    Examples:
        >>> scored = wearout.score_fmea({"mode": ["leak", "noise"], "severity": [8, 1],
        ...                              "occurrence": [4, 7], "detection": [1, 7]})
        >>> [(row.mode, row.rpn, row.rank) for row in scored.rows]
        [('leak', 32.0, 1), ('noise', 49.0, 2)]
    """
    given = records("rows", rows)
    items = [{name: row[name] for name in Ratings.model_fields if name in row} for row in given]
    request = checked(
        scoring.ScoreRequest, items=items, scale=scale, operators=operators, explain=True
    )
    found = scoring.score_fmea(request, NO_DATABASE)
    answer = found.model_dump()
    answer["items"] = [own | scores for own, scores in zip(given, answer["items"], strict=True)]
    labels = [name for row in given[:1] for name in row if name not in Ratings.model_fields][:2]

    def chart(_: Any) -> Chart:
        ranked = sorted(enumerate(answer["items"], 1), key=lambda pair: pair[1]["rank"])
        urgent = [
            f"Rank {row['rank']}. "
            + (": ".join(str(row[name]) for name in labels if name in row) or f"Row {number}")
            for number, row in ranked[:_MOST_URGENT_ROWS]
        ]
        ratings = np.reshape([[row[name] for name in RATINGS] for row in answer["items"]], (-1, 3))
        categories = [item.category for item in found.items]
        warnings = [as_warning(warning) for warning in found.warnings]
        return risk_matrix_chart(
            "the failure modes", Scale.parse(found.scale), ratings, categories, urgent, warnings
        )

    columns = [*labels, "rank", "rpn", "action_priority", "category", "fuzzy_score"]
    return Result("Failure modes", answer, columns=columns, chart=chart)


def assess_tree(
    nodes: Mapping[str, Mapping[str, float]],
    reliabilities: Mapping[str, float],
    *,
    root: str | None = None,
    widths: Mapping[str, float] | None = None,
    calibration: str = "whole",
) -> Result:
    """Judge a system from its parts, by Ciftcioglu's fuzzy neural tree.

    Args:
        nodes: For each node, the weight of each of its inputs. An input that is no node is a leaf.
        reliabilities: Each leaf's, from 0 to 1.
        root: The node at the top, whose weights add to 1. By default the first.
        widths: Those of any nodes. The others are trained.
        calibration: Where all leaves at r should give r: at the root ("whole"), or at each of its
            inputs ("branch").

    Returns:
        The root's `value`, which is a possibility and not a probability, every one of the `nodes`,
        their `widths`, each leaf's `sensitivity` and the `weakest_path`. It plots the tree.

    Examples:
        >>> nodes = {"cooling": {"pumping": 0.6, "fan": 0.4}, "pumping": {"a": 0.6, "b": 0.6}}
        >>> wearout.assess_tree(nodes, {"a": 0.95, "b": 0.7, "fan": 0.9}).weakest_path
        ['cooling', 'pumping', 'b']
    """
    root, widths = root or next(iter(nodes), ""), widths or {}
    definition = checked(
        trees.TreeRequest,
        name="system",
        root=root,
        nodes=[
            {"name": name, "inputs": dict(nodes.get(name, {})), "width": widths.get(name)}
            for name in {**nodes, **widths}
        ],
        calibration=calibration,
    ).definition()
    leaves = checked(trees.AssessRequest, reliabilities=dict(reliabilities)).reliabilities
    stored = StoredTree(**calibrated(NO_DATABASE, definition))
    tree, found = assess_stored(NO_DATABASE, stored, LeafSources(leaves))
    answer = trees.TreeAssessment.model_validate(vars(found) | {"unit": ""})
    return Result(
        "Fuzzy neural tree",
        answer.model_dump(exclude={"unit", "assumed"}) | {"widths": stored.widths},
        ["value", "weakest_path"],
        chart=lambda _: tree_chart(root, tree, found, Canvas(), []),
    )


def next_inspection(
    components: Any,
    *,
    inspection_cost: float,
    downtime_cost: float,
    wear: Mapping[str, float] | None = None,
    shock_rate: float = 0,
    required: int | None = None,
    min_reliability: float | None = None,
    reliability_at: ArrayLike = (),
    unit: str = "days",
) -> Result:
    """Find the cheapest time to inspect a wearing system next, by Yousefi's model.

    Args:
        components: A table with the columns `name`, `wear_limit`, `gamma_shape`, `gamma_rate` and
            `replacement_cost`, and any others of a component in `POST /v1/inspections/next`.
        inspection_cost: Of one inspection of the whole system.
        downtime_cost: For each unit of time that the system is down.
        wear: The present wear, by component. One left out is new.
        shock_rate: Shocks in a unit of time. Each strikes all components.
        required: How many components must work. By default all.
        min_reliability: The least acceptable chance of running until the inspection.
        reliability_at: Times from now at which to give the system's `reliability`.
        unit: That of every time and rate.

    Returns:
        `action`, `interval`, `cost_rate`, `survival_probability` and the rest of the route's
        answer. It plots the cost against the interval.

    Examples:
        >>> jaw = {"name": "jaw", "wear_limit": 40, "gamma_shape": 0.5, "gamma_rate": 1.2,
        ...        "replacement_cost": 2500}
        >>> found = wearout.next_inspection([jaw], inspection_cost=300, downtime_cost=4000,
        ...                                 wear={"jaw": 22})
        >>> found.action, found.survival_probability > 0.95
        ('inspect', True)
    """
    system = {
        "components": records("components", components),
        "costs": {"inspection": inspection_cost, "downtime": downtime_cost},
        "shock_rate": shock_rate,
        "required": required,
        "unit": unit,
    }
    request = checked(
        analyses.NextInspectionRequest,
        system=system,
        wear=None if wear is None else dict(wear),
        min_reliability=min_reliability,
        reliability_at=numbers("reliability_at", reliability_at).tolist(),
    )
    answer = analyses.next_inspection(NO_DATABASE, request)

    def chart(_: Any) -> Chart:
        subject = load_subject(NO_DATABASE, request.chosen(), request.wear)
        advice = advise(subject.definition.system, subject.wear, min_reliability)
        warnings = [as_warning(warning) for warning in answer.warnings]
        return inspection_cost_chart("the system", unit, advice, [], warnings)

    shown = ["action", "interval", "cost_rate", "survival_probability", "replace", "reliability"]
    return Result("Next inspection", answer.model_dump(), shown, chart=chart)
