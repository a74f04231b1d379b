"""Plants that break the papers' assumptions. All are simulated, so the truth is known."""

import numpy as np
import pytest

from app.methods.lifetime import Weibull
from app.methods.plan.inputs import PlanRequest, StatedPrior
from app.methods.plan.planner import assess
from app.methods.tasks import Costs, cost_rate, optimal_replacement
from tests.methods.plan.arrays import Plant, codes

COSTS = (100, 1000)


def by_tag(rows):
    return sorted(rows, key=lambda row: row.equipment)


def excess_cost(life, age):
    best = optimal_replacement(life, Costs(*COSTS))
    return cost_rate(life, Costs(*COSTS), age) / best.cost_rate - 1


def test_unlike_machines_get_their_own_chances_and_no_infant_mortality():
    scales = np.array([12, 12, *[150] * 10])
    rows = Plant().wearing("lift", 12, 1, scales).state("lift", costs=COSTS).rows()
    assert {row.equipment for row in rows[:2]} == {"lift-00", "lift-01"}
    assert [row.bad_actor for row in rows] == [True] * 2 + [False] * 10
    assert {(row.task, row.pattern) for row in rows} == {("run_to_failure", "E")}
    chances = [row.failure_probability for row in by_tag(rows)]
    assert np.abs(chances + np.expm1(-30 / scales)).mean() < 0.06


def test_unlike_machines_that_wear_each_get_their_own_age():
    scales = np.geomspace(60, 400, 15)
    rows = by_tag(Plant().wearing("pump", 15, 3, scales).state("pump", costs=COSTS).rows())
    excess = [excess_cost(Weibull(3, s), row.interval) for s, row in zip(scales, rows, strict=True)]
    assert np.mean(excess) < 0.1
    assert f"own age for replacement is {rows[0].interval:.3g}" in " ".join(rows[0].reasons)


def test_true_early_failures_are_still_found():
    rows = Plant().wearing("card", 40, 0.6, 150).state("card", costs=COSTS).rows()
    assert {(row.task, row.pattern, row.orders_merged) for row in rows} == {
        ("run_to_failure", "F", 0)
    }


def test_follow_up_orders_are_merged_unless_the_request_says_otherwise():
    plant, random = (
        Plant().wearing("pump", 20, 3, 150).state("pump", costs=COSTS),
        np.random.default_rng(1),
    )
    again = [(tag, day + random.uniform(0.2, 4), *rest) for tag, day, *rest in plant.events[::3]]
    plant = plant.having(*(event for event in again if event[1] < 1000))
    merged, apart = by_tag(plant.rows()), by_tag(plant.rows(merge_days=0))
    assert merged[0].orders_merged == pytest.approx(len(again), abs=2)
    assert excess_cost(Weibull(3, 150), merged[0].interval) < 0.03
    assert "follow_ups_merged" in codes(merged[0]) - codes(apart[0])
    assert [row.key for row in merged] == [row.key for row in apart]


@pytest.fixture
def ageing():
    random = np.random.default_rng(2)
    return Plant().add("press", 150 * np.sqrt(random.exponential(1, (10, 120)).cumsum(axis=1)))


def test_an_ageing_machine_is_overhauled_by_its_real_age(ageing):
    ageing.state("press", costs=(100, 1000, 16_000))
    row = ageing.row("press-00")
    assert (row.process, row.trend, row.pattern, row.age) == ("repairable", "worsening", None, 1000)
    assert (row.task, row.interval) == ("time_based", pytest.approx(150 * 4, rel=0.08))
    assert row.failures_a_year == pytest.approx(365 * 2 * 1000 / 150**2, rel=0.12)
    assert row.expected_failures == pytest.approx((1030**2 - 1000**2) / 150**2, rel=0.12)
    coming_year = 1000 * (1365**2 - 1000**2) / 150**2
    with_overhauls = 365 * (16_000 + 1000 * 4**2) / 600
    assert row.saving_over_practice == pytest.approx(coming_year - with_overhauls, rel=0.25)
    overhauled = ageing.having(("press-00", 999.9, "replacement", "bearing")).row("press-00")
    assert (overhauled.overdue, overhauled.age) == (False, pytest.approx(0.1))


def test_without_the_cost_of_an_overhaul_its_worth_is_given(ageing):
    row = ageing.state("press", costs=COSTS).row("press-00")
    assert (row.task, row.due_at) == ("collect_data", None)
    assert "overhaul_cost_missing" in codes(row)
    assert row.overhaul_pays_below == pytest.approx(1000 * (1000 / 150) ** 2, rel=0.25)


def test_the_strategy_can_say_what_a_repair_does(ageing):
    row = ageing.state("press", repair="renews").row("press-00")
    assert (row.process, row.pattern, "trend" in codes(row)) == ("renewal", None, True)
    steady = Plant().wearing("fan", 5, 1, 100).state("fan", repair="minimal").row("fan-00")
    assert (steady.process, steady.trend, steady.age) == ("repairable", "none", 1000)


def test_only_an_attribute_that_matters_is_used():
    models = np.array(["1", "2", "3"] * 20)
    plant = Plant().wearing("pump", 60, 2.5, np.where(models == "3", 180, 300))
    for number, tag in enumerate(plant.tags):
        plant.attributes[tag] = {"model": models[number], "floor": float(number % 7), "tag": tag}
    first, _, third, *_ = by_tag(plant.rows())
    assert third.relative_rate / first.relative_rate == pytest.approx(0.6**-2.5, rel=0.3)
    assert "bearing parts of model 3 last 4" in first.reasons[0]
    assert "floor" not in first.reasons[0]
    assert not third.bad_actor


def test_recent_failures_count_more_where_rates_drift():
    random, days = np.random.default_rng(3), np.arange(3000)
    phases = np.linspace(0, 2 * np.pi, 16, endpoint=False)[:, None]
    rates = 0.03 * np.exp(1.5 * np.sin(days / 130 + phases))
    plant = Plant().add(
        "truck", [days[random.random(3000) < rate] + 0.5 for rate in rates], until=3000
    )
    rows = by_tag(plant.rows(as_of=3000))
    chances = [row.failure_probability for row in rows]
    truth = -np.expm1(-30 * rates[:, -1])
    by_whole_record = -np.expm1(-30 * np.array([row.own_failures for row in rows]) / 3000)
    assert np.abs(chances - truth).mean() < 0.8 * np.abs(by_whole_record - truth).mean()
    assert {row.pattern for row in rows} <= {None, "E"}
    assert "recent failures count more" in rows[0].reasons[0]


def plant_of(shape, seed, types=60):
    random, plant, lives = np.random.default_rng(seed), Plant(), {}
    for number in range(types):
        life = Weibull(shape * np.exp(random.normal(0, 0.15)), random.uniform(300, 1200))
        name, count = f"t{number:02}", random.choice([1, 2, 3, 8])
        plant.wearing(name, count, life.shape, life.scale, seed + number).state(name, costs=COSTS)
        lives[name] = life
    return plant, lives


@pytest.mark.parametrize(("shape", "replaced"), [(3, (0.9, 1)), (0.9, (0, 0.1))])
def test_thin_evidence_borrows_what_the_plant_shows(shape, replaced):
    plant, lives = plant_of(shape, seed=100)
    rows = list({row.type: row for row in plant.rows()}.values())
    thin = [row for row in rows if row.failures < 5]
    assert all(row.provisional and "provisional" in codes(row) for row in thin)
    assert replaced[0] <= np.mean([row.task == "time_based" for row in thin]) <= replaced[1]
    truth = [lives[row.type].failure_probability(row.age, 30) for row in rows]
    low, high = np.array([row.failure_probability_interval for row in rows]).T
    assert np.mean((low <= truth) & (truth <= high)) >= 0.82


def test_a_stated_prior_decides_alone_and_safety_takes_its_cautious_end():
    prior = StatedPrior(shape=(2.5, 4), mean_life=(1500, 3000))
    assert Plant().add("fan", [[]]).state("fan", costs=COSTS).row("fan-00").task == "collect_data"
    priced = Plant().add("fan", [[]]).state("fan", costs=COSTS, prior=prior).row("fan-00")
    assert (priced.task, priced.provisional) == ("time_based", True)
    assert excess_cost(Weibull(3.2, 2370), priced.interval) < 0.05
    usual, harmful = (
        Plant().add("fan", [[]]).state("fan", prior=prior, consequence=consequence).row("fan-00")
        for consequence in ("operational", "safety")
    )
    assert usual.interval == pytest.approx(Weibull(3.2, 2370).quantile(0.1), rel=0.1)
    assert harmful.interval < 0.75 * usual.interval
    assert harmful.risk == pytest.approx(100 * harmful.failure_probability_interval[1])


def test_failures_at_an_unknown_age_count_towards_the_rate():
    days = np.random.default_rng(5).exponential(20_000, 400)
    plant = Plant(new_on=np.nan).add("main", days[:, None])
    rows = plant.rows()
    assert (rows[0].failures, rows[0].failures_recorded) == (0, (days < 1000).sum())
    unfailed = [row.failure_probability for row in rows if row.age is None]
    assert np.mean(unfailed) == pytest.approx(30 / 20_000, rel=0.35)


def test_the_penalty_of_moving_a_job_matches_a_simulation():
    plant = Plant().wearing("pump", 30, 3, 200).state("pump", costs=COSTS)
    (advice,) = assess(plant.history(), plant.strategies, (), (), PlanRequest()).advice.values()
    part, best = advice.models.take([0]), np.array([advice.interval])
    life = part.populations.life(0)
    lives = life.scale * np.random.default_rng(6).weibull(life.shape, 400_000)
    lives, rate = lives[lives > 40], float(cost_rate(life, Costs(*COSTS), advice.interval))

    def net_cost(age):
        return np.mean(np.where(lives < age, 1000, 100) - rate * np.minimum(lives, age))

    for age in (45.0, 130.0):
        penalty = part.shift_penalty(Costs(*COSTS), np.array([40.0]), best, np.array([age]))
        assert penalty[0] == pytest.approx(net_cost(age) - net_cost(advice.interval), rel=0.05)


def poisson_days(random, rates):
    return [np.flatnonzero(random.random(len(rate)) < rate) + 0.5 for rate in rates]


def test_a_machine_is_compared_with_its_like_today():
    random, improving = np.random.default_rng(0), 0.06 * np.exp(-np.arange(3000) / 900)
    days = poisson_days(random, [improving * rate for rate in [4, *[1] * 14]])
    rows = by_tag(Plant(new_on=np.nan).add("lift", days, until=3000).rows(as_of=3000))
    assert np.mean([row.relative_rate for row in rows if not row.stale]) == pytest.approx(
        1, abs=0.05
    )
    assert rows[0].relative_rate > 2
    assert [row.bad_actor for row in rows] == [True] + [False] * 14


def test_a_rise_that_machines_of_all_ages_share_by_date_is_not_ageing():
    days = poisson_days(np.random.default_rng(1), [np.linspace(0, 0.06, 1000)] * 12)
    row = Plant(new_on=np.nan).add("truck", days).state("truck", costs=COSTS).row("truck-00")
    assert (row.process, row.task) == ("renewal", "run_to_failure")


def test_a_pattern_on_the_border_of_infant_mortality_is_not_stated():
    plant = Plant().wearing("lift", 20, 0.92, 40, seed=3, until=1500)
    assert "F" not in {plant.row("lift-00", as_of=day).pattern for day in range(900, 1500, 100)}


def test_where_chances_saturate_the_most_failures_come_first():
    rows = Plant().wearing("lift", 8, 1, np.geomspace(9, 3, 8)).rows()
    assert min(row.failure_probability for row in rows) > 0.9
    counts = [row.expected_failures for row in rows]
    assert [row.risk for row in rows] == counts == sorted(counts, reverse=True)
