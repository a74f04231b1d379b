"""Which task follows from which evidence and strategy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.methods.lifetime import CompetingWeibulls, LifeData, Weibull, WeibullMixture
from app.methods.tasks import Costs, Strategy, recommend_for_lives, recommend_for_model

DEAR = Costs(planned=1, failure=10)
CHEAP = Costs(planned=1, failure=1)
BATHTUB = CompetingWeibulls(0.5, 4000, 7, 1000)


def for_shape(shape, **strategy):
    return recommend_for_model(Weibull(shape, 1000), Strategy(**strategy), "days")


def for_lives(data, **strategy):
    return recommend_for_lives(data, Strategy(**strategy), "days")


def typical_lives(model, size):
    return LifeData.of(model.quantile((np.arange(size) + 0.5) / size))


def codes(found):
    return {warning.code for warning in found.warnings}


@pytest.mark.parametrize(
    ("shape", "strategy", "task"),
    [
        (0.6, {}, "on_condition"),
        (1.0, {}, "on_condition"),
        (1.4, {}, "on_condition"),
        (2.6, {}, "time_based"),
        (5.0, {}, "time_based"),
        (1.0, {"costs": DEAR}, "run_to_failure"),
        (1.0, {"costs": DEAR, "pf_interval": 30}, "on_condition"),
        (1.4, {"costs": DEAR}, "time_based"),
        (2.6, {"costs": DEAR}, "time_based"),
        (2.0, {"costs": Costs(1, 1.3)}, "run_to_failure"),
        (5.0, {"costs": CHEAP}, "run_to_failure"),
        (1.0, {"costs": CHEAP, "pf_interval": 30}, "run_to_failure"),
        (1.0, {"consequence": "non_operational"}, "run_to_failure"),
        (5.0, {"consequence": "non_operational"}, "run_to_failure"),
        (5.0, {"consequence": "non_operational", "costs": DEAR}, "time_based"),
        (5.0, {"costs": DEAR, "pf_interval": 30}, "on_condition"),
        (1.0, {"consequence": "safety"}, "redesign"),
        (0.6, {"consequence": "environmental", "costs": CHEAP}, "redesign"),
        (1.0, {"consequence": "safety", "pf_interval": 30, "costs": CHEAP}, "on_condition"),
        (5.0, {"consequence": "safety", "costs": CHEAP}, "time_based"),
        (1.0, {"hidden": True, "consequence": "safety"}, "failure_finding"),
    ],
)
def test_task_for_a_known_weibull(shape, strategy, task):
    assert for_shape(shape, **strategy).task == task


@given(
    st.floats(0.01, 50),
    st.builds(
        Strategy,
        costs=st.none() | st.builds(Costs, st.floats(1e-9, 1e15), st.floats(1e-9, 1e15)),
        max_failure_probability=st.floats(1e-9, 0.999),
        pf_interval=st.none() | st.floats(1e-9, 1e15),
        max_unavailability=st.none() | st.floats(1e-9, 0.999),
        consequence=st.sampled_from(["safety", "environmental", "operational", "non_operational"]),
        hidden=st.booleans(),
    ),
)
def test_the_rules_that_nothing_may_break(shape, strategy):
    found = recommend_for_model(Weibull(shape, 1000), strategy, "days")

    assert found.task != "time_based" or shape > 1.15
    assert found.task != "run_to_failure" or not strategy.is_critical
    if found.task == "time_based" and strategy.is_critical:
        assert found.model.cdf(found.interval) <= strategy.max_failure_probability * (1 + 1e-9)
    if found.task == "time_based" and strategy.costs and not strategy.is_critical:
        assert found.replacement.cost_rate < found.run_to_failure_cost_rate


def test_max_age_is_where_the_accepted_share_has_failed():
    found = for_shape(2, max_failure_probability=0.05)

    assert found.interval == found.max_age == pytest.approx(1000 * np.sqrt(-np.log(0.95)))
    assert "226 days" in found.reasons[1]


def test_safety_caps_the_cheapest_age_but_may_go_below_the_cap():
    capped = for_shape(3, costs=Costs(1, 2), consequence="safety")
    cheaper_sooner = for_shape(3, costs=Costs(1, 100), consequence="safety")

    assert capped.interval == capped.max_age < capped.replacement.age
    assert cheaper_sooner.interval == cheaper_sooner.replacement.age < cheaper_sooner.max_age


def test_the_check_interval_is_half_the_pf_interval_and_is_never_guessed():
    assert for_shape(1, pf_interval=60).interval == 30
    assert for_shape(1).interval is None
    assert "pf_interval_missing" in codes(for_shape(1))


def test_an_old_hidden_part_that_wears_out_is_due_for_a_test_sooner():
    wearing, random = (for_shape(shape, hidden=True) for shape in (4, 1))

    assert wearing.due_in(900) < wearing.due_in(0) / 10
    assert random.due_in(900) == pytest.approx(random.interval, rel=1e-6)


def test_failure_finding_says_what_it_assumed():
    stated = for_shape(1, hidden=True, max_unavailability=0.001)

    assert stated.interval == pytest.approx(2, rel=0.01)
    assert not stated.warnings
    assert codes(for_shape(4, hidden=True)) == {
        "unavailability_assumed",
        "interval_shortens_with_age",
    }


@pytest.mark.parametrize(
    "data",
    [
        LifeData.of([]),
        LifeData.of([0, 0]),
        LifeData.of([100, 200], failed=[False, False]),
        LifeData.of([1000, 1003, 1010, 1020]),
        LifeData.of([50] * 20),
        LifeData.of([10, 35, 60, 95, 150, 280]),
        # The shape is near 2, but its lower bound is below 1.
        LifeData.of([30, 55, 70, 85, 98, 100], [1, 1, 1, 1, 1, 0], count=[1, 1, 1, 1, 1, 20]),
    ],
)
def test_thin_evidence_gives_no_age(data):
    found = for_lives(data, costs=DEAR, consequence="safety")

    assert found.task == "collect_data"
    assert found.interval is found.max_age is found.replacement is found.urgency(10) is None
    assert "thin_evidence" in codes(found)


def test_tasks_that_need_no_life_model_do_not_wait_for_one():
    never_failed = LifeData.of([1000], failed=[False], count=[23])

    tested = for_lives(never_failed, hidden=True, max_unavailability=0.01)

    assert for_lives(LifeData.of([]), pf_interval=10).task == "on_condition"
    assert tested.task == "failure_finding"
    assert tested.interval == pytest.approx(2 * 0.01 * 23_000 / np.log(10), rel=0.02)
    assert "cautious_interval" in codes(tested)


def test_d_is_replaced_only_once_its_rise_is_beyond_doubt():
    model = Weibull(1.35, 1000)

    assert for_lives(typical_lives(model, 15), costs=Costs(1, 30)).replacement is None
    assert for_lives(typical_lives(model, 300), costs=Costs(1, 30)).task == "time_based"


def test_random_failures_seldom_get_a_schedule():
    rng = np.random.default_rng(0)
    tasks = [for_lives(LifeData.of(rng.exponential(size=40)), costs=DEAR).task for _ in range(200)]

    assert tasks.count("time_based") / len(tasks) < 0.08


def test_a_bathtub_is_scheduled_by_its_wear_out_part():
    found = for_lives(typical_lives(BATHTUB, 300))

    assert (found.pattern, found.task) == ("A", "time_based")
    assert found.max_age == pytest.approx(BATHTUB.modes[1].quantile(0.1), rel=0.02)
    assert found.urgency(1).time_based < 0.2
    assert "early_failures" in codes(found)


def test_early_failures_above_a_safety_limit_call_for_redesign():
    lives = typical_lives(BATHTUB, 300)

    assert for_lives(lives, consequence="safety").task == "redesign"
    assert for_lives(lives, consequence="safety", max_failure_probability=0.45).task == "time_based"


def test_random_failures_before_wear_out_do_not_pull_the_age_forward():
    truth = CompetingWeibulls(1, 2000, 9, 1000)

    found = for_lives(typical_lives(truth, 300), costs=DEAR)

    assert found.pattern == "B"
    best = recommend_for_model(truth, Strategy(DEAR), "days").interval
    assert found.interval == pytest.approx(best, rel=0.02)


def test_a_weak_population_does_not_set_the_age_of_the_strong():
    found = recommend_for_model(WeibullMixture(0.2, 2, 40, 6, 1000), Strategy(), "days")

    assert found.task == "time_based"
    assert found.interval == pytest.approx(Weibull(6, 1000).quantile(0.1))


def test_an_age_far_beyond_the_lives_is_flagged():
    ages = Weibull(3, 1000).quantile((np.arange(40) + 0.5) / 40_000)
    data = LifeData.of([*ages, 100], failed=[1] * 40 + [0], count=[1] * 40 + [39_960])

    assert "extrapolation" in codes(for_lives(data))
