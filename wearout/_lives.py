"""Analyses of lives and of failure histories."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from app.api import distributions, patterns, tasks, trends
from app.api.life_data import UNSTATED_UNIT, LifeDataRequest
from app.api.weibull import fit as weibull_route
from app.methods import trends as trend_methods
from app.methods import weibull as weibull_methods
from app.methods.population.life import fitted_life
from app.methods.tasks import Strategy, recommend_for_lives, recommend_for_model
from app.methods.weibull.curves import fitted_curves
from app.plots.chart import Chart
from app.plots.costs import replacement_cost_chart
from app.plots.life import cumulative_failures_chart, hazard_chart, probability_chart
from app.warnings import AnswerWarning, as_warning
from wearout._inputs import NO_DATABASE, checked, invalid, is_table, numbers, records
from wearout._results import Result

_SUBJECT = "the lives given"


def fit_weibull(
    failures: Any,
    suspensions: ArrayLike = (),
    *,
    method: str = "mle",
    confidence: float = 0.95,
    bounds_method: str = "fisher",
    fixed_shape: float | None = None,
    bias_correction: bool = False,
    b_lives: ArrayLike = (),
    reliability_at: ArrayLike = (),
    age: float | None = None,
    window: float | None = None,
    unit: str | None = None,
) -> Result:
    """Fit a Weibull life, with confidence bounds.

    Args:
        failures: The ages at failure. Or a table of lives, with the column `time` and any of
            `status` ("failure" or "suspension"), `count`, `entry` (the age when observation
            began) and `after` (the last age seen working, for a failure found at an inspection).
        suspensions: The ages of parts that still work, or were removed before they failed.
        method: "mle", "rank_x", "rank_y", or Aguilar and Cerrada's "ihs".
        confidence: The level of the two-sided bounds.
        bounds_method: "fisher", or "likelihood_ratio", which is sounder with few failures.
        fixed_shape: A shape known from similar parts. Only the scale is then fitted.
        bias_correction: Reduce the shape by the bias that "mle" has with few failures.
        b_lives: Percentages failed, for which to give the age.
        reliability_at: Ages at which to give the reliability.
        age: A working part's age, for its `remaining_life`.
        window: A span from `age`, for that part's chance of failing within it.
        unit: A label for the ages. Nothing is converted.

    Returns:
        `shape`, `scale`, `b10`, `mean_life`, `bounds` and the rest of `POST /v1/weibull/fit`.
        It plots on Weibull paper.

    Examples:
        >>> fit = wearout.fit_weibull([590, 110, 100, 50, 50, 1087, 1580, 156, 840, 3513, 1811],
        ...                           method="ihs")
        >>> round(fit.shape, 4), round(fit.scale, 2)
        (0.6669, 792.75)
    """
    request = checked(
        weibull_route.WeibullFitRequest,
        lives=_lives(failures, suspensions),
        method=method,
        confidence=confidence,
        bounds_method=bounds_method,
        fixed_shape=fixed_shape,
        bias_correction=bias_correction,
        b_lives=numbers("b_lives", b_lives).tolist(),
        reliability_at=numbers("reliability_at", reliability_at).tolist(),
        age=age,
        window=window,
        unit=unit,
    )
    answer = weibull_route.fit_weibull(request, NO_DATABASE)

    def chart(_: Any) -> Chart:
        fit = request.fit(request.load(NO_DATABASE))
        unit = _in_words(request.unit)
        return probability_chart(_SUBJECT, unit, fit, fitted_curves(fit), _warnings(answer))

    shown = ["shape", "scale", "b10", "mean_life", "failures", "suspensions"]
    shown += ["b_lives", "reliability", "remaining_life"]
    return Result("Weibull fit", answer.model_dump(), shown, chart=chart)


def compare_distributions(
    failures: Any, suspensions: ArrayLike = (), *, unit: str | None = None
) -> Result:
    """Fit eight life distributions, and rank them by AICc.

    Args:
        failures: The ages at failure, or a table of lives, as for `fit_weibull`.
        suspensions: The ages of parts that have not failed.
        unit: A label for the ages.

    Returns:
        `rows`, the best first, and the models `left_out`. It has no plot.

    Examples:
        >>> found = wearout.compare_distributions([5, 18, 31, 47, 66, 89, 118, 158, 221, 350])
        >>> found.rows[0].name
        'exponential'
    """
    request = checked(LifeDataRequest, lives=_lives(failures, suspensions), unit=unit)
    answer = distributions.compare_distributions(request, NO_DATABASE).model_dump()
    columns = ["name", "aicc", "b10", "mean_life"]
    return Result("Life distributions, the best first", answer, columns=columns)


def classify_pattern(
    failures: Any = (),
    suspensions: ArrayLike = (),
    *,
    weibull: tuple[float, float] | None = None,
    unit: str | None = None,
) -> Result:
    """Name the failure pattern, A to F.

    Args:
        failures: The ages at failure, or a table of lives, as for `fit_weibull`.
        suspensions: The ages of parts that have not failed.
        weibull: A known (shape, scale), in place of lives.
        unit: A label for the ages.

    Returns:
        `pattern`, its `description`, and the `probabilities` of all six. Given lives, it plots
        the failure rate against age.

    Examples:
        >>> wearout.classify_pattern(weibull=(2.608, 642.822)).pattern
        'C'
    """
    request = checked(patterns.PatternRequest, **_source(failures, suspensions, weibull), unit=unit)
    answer = patterns.classify_pattern(NO_DATABASE, request)

    def chart(_: Any) -> Chart:
        data = request.load(NO_DATABASE).data
        fit, life = weibull_methods.fit_weibull(data), fitted_life(data)
        found = None if life.shortfall else life.classification
        unit, model = _in_words(request.unit), life.model or fit.model
        return hazard_chart(_SUBJECT, unit, fit, model, found, None, life.warnings)

    shown = ["pattern", "description"]
    return Result("Failure pattern", answer.model_dump(), shown, chart=None if weibull else chart)


def recommend_task(
    failures: Any = (),
    suspensions: ArrayLike = (),
    *,
    weibull: tuple[float, float] | None = None,
    costs: tuple[float, float] | None = None,
    age: float = 0,
    consequence: str | None = None,
    max_failure_probability: float | None = None,
    pf_interval: float | None = None,
    hidden: bool = False,
    max_unavailability: float | None = None,
    present_interval: float | None = None,
    unit: str | None = None,
) -> Result:
    """Choose a part's maintenance task and its interval.

    Args:
        failures: The ages at failure, or a table of lives, as for `fit_weibull`.
        suspensions: The ages of parts that have not failed.
        weibull: A known (shape, scale), in place of lives.
        costs: Those of a planned replacement and of a failure: (planned, failure).
        age: The part's age now.
        consequence: The worst that a failure does, such as "safety". By default "operational".
        max_failure_probability: The accepted chance of wearing out before a planned replacement.
            By default 0.1.
        pf_interval: The time from a detectable fault to failure.
        hidden: A failure goes unnoticed in normal running.
        max_unavailability: The share of time that a hidden function may be failed.
        present_interval: The age at which the part is replaced now.
        unit: A label for the ages.

    Returns:
        `task`, `interval`, `due_in`, `reasons` and the rest of `POST /v1/tasks/recommend`. Given
        costs, it plots the cost against the age of replacement.

    Examples:
        >>> advice = wearout.recommend_task(weibull=(2.608, 642.822), costs=(400, 5000))
        >>> advice.task, round(advice.interval, -1)
        ('time_based', 210.0)
    """
    request = checked(
        tasks.TaskRequest,
        **_source(failures, suspensions, weibull),
        costs=_pair("costs", costs, "planned", "failure"),
        age=age,
        consequence=consequence,
        max_failure_probability=max_failure_probability,
        pf_interval=pf_interval,
        hidden=hidden,
        max_unavailability=max_unavailability,
        present_interval=present_interval,
        unit=unit,
    )
    answer = tasks.recommend_task(NO_DATABASE, request)

    def chart(_: Any) -> Chart:
        if costs is None or answer.model is None:
            raise invalid("The plot of costs needs `costs`, and enough failures for a life model.")
        strategy, unit = Strategy(**request.stated_strategy()), _in_words(request.unit)
        if model := request.given_model():
            found, longest = recommend_for_model(model, strategy, unit), float(model.quantile(0.99))
        else:
            data = request.load(NO_DATABASE).data
            found, longest = recommend_for_lives(data, strategy, unit), float(data.time.max())
        return replacement_cost_chart("the part", unit, found, age or None, longest)

    shown = ["task", "interval", "due_in", "pattern"]
    return Result("Maintenance task", answer.model_dump(), shown, chart=chart)


def analyse_trend(histories: Any, *, confidence: float = 0.95, unit: str | None = None) -> Result:
    """Test whether repaired machines fail faster or slower as they age.

    Args:
        histories: A table with a row for each machine, including those that never failed:
            `failures` (a list of its ages at failure, not of the times between), `end` (its age
            when observation ended) and, if it was not watched from new, `start`.
        confidence: The level of the test and of the bounds.
        unit: A label for the ages.

    Returns:
        `trend`, `p_value`, the Crow-AMSAA `power_law` and the rest of `POST /v1/trends/test`. It
        plots the cumulative failures.

    Examples:
        >>> ages = [410, 700, 905, 1030, 1090, 1120, 1150, 1175, 1190]
        >>> wearout.analyse_trend([{"failures": ages, "end": 1200}]).p_value < 0.05
        True
    """
    request = checked(
        trends.TrendRequest,
        histories=records("histories", histories),
        confidence=confidence,
        unit=unit,
    )
    answer = trends.test_trend(request, NO_DATABASE)

    def chart(_: Any) -> Chart:
        fleet = request.load(NO_DATABASE)[0]
        analysis, unit = trend_methods.analyse_trend(fleet, confidence), _in_words(request.unit)
        return cumulative_failures_chart("the machines", unit, fleet, analysis, _warnings(answer))

    shown = ["trend", "p_value", "machines", "failures"]
    return Result("Trend of failures", answer.model_dump(), shown, chart=chart)


def _lives(failures: Any, suspensions: ArrayLike) -> list[dict[str, Any]]:
    if is_table(failures):
        rows = records("failures", failures)
        if any("status" in row for row in rows) and not all("status" in row for row in rows):
            raise invalid("Some lives have no `status`. Give each 'failure' or 'suspension'.")
    else:
        rows = _rows("failures", failures, "failure")
    if not (rows := rows + _rows("suspensions", suspensions, "suspension")):
        raise invalid("There are no lives. Give the ages at failure in `failures`.")
    return rows


def _rows(name: str, given: ArrayLike, status: str) -> list[dict[str, Any]]:
    ages = numbers(name, given)
    if (ages < 0).any():
        raise invalid(f"`{name}` has a negative age at position {np.argmax(ages < 0)}.")
    if name == "suspensions" and len(ages) > 1 and set(ages) == {0, 1}:
        raise invalid("`suspensions` takes the ages of unfailed parts, not flags of 0 and 1.")
    return [{"time": age, "status": status} for age in ages.tolist()]


def _source(failures: Any, suspensions: ArrayLike, weibull: Any) -> dict[str, Any]:
    if weibull is None:
        return {"lives": _lives(failures, suspensions)}
    if np.size(failures) or np.size(suspensions):
        raise invalid("Give lives or `weibull`, not both.")
    return {"weibull": _pair("weibull", weibull, "shape", "scale")}


def _pair(name: str, given: Sequence[float] | None, *fields: str) -> Mapping[str, float] | None:
    if given is None or isinstance(given, Mapping):
        return given
    if np.shape(given) != (len(fields),):
        raise invalid(f"Give `{name}` as ({', '.join(fields)}).")
    return dict(zip(fields, given, strict=True))


def _in_words(unit: str) -> str:
    return "time units" if unit == UNSTATED_UNIT else unit


def _warnings(answer: Any) -> list[AnswerWarning]:
    return [as_warning(warning) for warning in answer.warnings]
