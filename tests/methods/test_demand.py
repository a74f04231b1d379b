from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from app.methods.demand.budget import make_budget
from app.methods.demand.futures import Fitted, simulate
from app.methods.demand.outlook import Outlook
from app.methods.demand.spares import questions_of, size_stock, stock_for
from app.methods.plan.inputs import PlanRequest, StatedSpares
from app.methods.plan.planner import assess
from app.methods.population.possible import PossibleLives
from tests.methods.plan.arrays import Plant, codes, inspection, prediction

PARTS, FIVE_YEARS = 25, np.arange(1.0, 6)


def yearly(shape, scale, ends=FIVE_YEARS, floor_rate=0.0, **columns):
    """The mean failures and planned jobs of one part in each period."""
    parts = Fitted(np.zeros(PARTS, int), **{k: np.full(PARTS, v) for k, v in columns.items()})
    lives = PossibleLives(*(np.full((PARTS, 40), v) for v in (shape, scale, 1.0, floor_rate)))
    futures = simulate(parts, lives, np.asarray(ends), repeats=100)
    return futures.failures.mean(axis=1)[0] / PARTS, futures.planned_jobs.mean(axis=1)[0] / PARTS


def outlook_of(plant, as_of=1000, evidence=()):
    return Outlook(assess(plant.history(as_of), plant.strategies, (), evidence, PlanRequest()))


def spare_of(outlook, days):
    (question,) = questions_of(outlook, StatedSpares(days))
    return size_stock(outlook, question)


def test_poisson_demand_of_3_needs_7_as_in_repyability():
    assert stock_for(3, 3, 0.95) == (7, pytest.approx(0.96649, abs=5e-6))


@pytest.mark.parametrize("level", [0.5, 0.95, 0.9999])
@pytest.mark.parametrize(
    "demand",
    [stats.nbinom(0.5, 0.8), stats.nbinom(1.5, 0.3), stats.binom(12, 0.4), stats.poisson(4e4)],
)
def test_the_stock_is_the_quantile_of_scipys_distribution(demand, level):
    stock, achieved = stock_for(*demand.stats(), level)
    assert stock == demand.ppf(level) + 1
    assert achieved == pytest.approx(demand.cdf(stock - 1))


def test_certain_demand_needs_just_one_more():
    assert stock_for(0, 0, 0.95) == (1, 1)
    assert stock_for(8, 0, 0.95, sure=8) == (9, 1)
    assert stock_for(8, 0, 0.95, sure=4) == (9, pytest.approx(1))


@pytest.mark.parametrize(
    ("age", "interval", "costs"),
    [
        (0.0, 2.3, [7.97, 54.23, 126.11, 40.71, 141.01]),
        (0.0, 3.6, [7.97, 54.23, 134.29, 195.93, 41.19]),
        (0.5, np.inf, [25.69, 91.62, 177.58, 244.45, 262.05]),
        (2.2, np.inf, [162.46, 240.37, 269.6, 248.65, 216.1]),
    ],
)
def test_yearly_costs_match_relife(age, interval, costs):
    """ReLife 3.0.0's `expected_net_present_value`, undiscounted, in 5,000 steps."""
    failures, jobs = yearly(3.0, 5.0, age=age, interval=interval)
    assert 1000 * failures + 100 * jobs == pytest.approx(costs, rel=0.02)


def test_an_unknown_age_gives_the_long_run_rate_from_the_start():
    life = stats.weibull_min(3, scale=5)
    assert yearly(3.0, 5.0, age=np.nan)[0] == pytest.approx([1 / life.mean()] * 5, rel=0.03)
    ages = np.linspace(0, 4, 4001)
    cycle = np.trapezoid(life.sf(ages) * np.exp(-0.2 * ages), ages)
    jobs = sum(yearly(3.0, 5.0, floor_rate=0.2, age=np.nan, interval=4.0))
    assert jobs == pytest.approx([1 / cycle] * 5, rel=0.04)


def test_a_failure_puts_off_a_job_by_age_but_not_one_by_the_calendar():
    assert yearly(1.0, 1.0, age=0.3, interval=1.0, by_calendar=True)[1].tolist() == [1] * 5
    by_age = yearly(1.0, 1.0, age=0.3, interval=1.0)[1]
    assert by_age[0] == pytest.approx(np.exp(-0.7), rel=0.01)


def test_minimal_repairs_follow_the_power_law_until_an_overhaul():
    failures, overhauls = yearly(2.0, 1.0, age=1.0, interval=4.0, age_kept=1.0, ends=[1, 2, 3.0, 5])
    assert failures == pytest.approx([3, 5, 7, 4], rel=0.01)
    assert overhauls.tolist() == [0, 0, 1, 0]


def test_a_life_of_moments_still_ends_with_the_right_count():
    parts, lives = Fitted(np.zeros(1, int), np.zeros(1)), np.ones((1, 40))
    futures = simulate(parts, PossibleLives.weibulls(lives, lives * 1e-5), FIVE_YEARS, 5)
    assert futures.failures.mean() == pytest.approx(1e5, rel=0.03)


@pytest.mark.parametrize("failures", [0, 1, 3])
def test_few_failures_give_nearly_the_stock_of_a_jeffreys_prior(failures):
    days = [[day] for day in np.linspace(0, 1000, failures + 2)[1:-1]]
    plant = Plant(new_on=np.nan).add("pump", days + [[]] * (10 - failures)).state("pump")
    spare = spare_of(outlook_of(plant), 365)
    jeffreys = stats.nbinom(failures + 0.5, 10_000 / (10_000 + 10 * 365))
    assert spare.stock == jeffreys.ppf(0.95) + 1
    assert spare.demand == pytest.approx(jeffreys.mean(), abs=0.12)
    assert "provisional" in codes(spare)


def test_a_fleet_of_one_age_has_a_wave_of_renewals():
    plant = Plant().wearing("pump", 40, 6, 1300, until=3000).state("pump", costs=(100, 2000))
    plant = plant.having(*((tag, 2999, "replacement", "bearing") for tag in plant.tags))
    budget = make_budget(outlook_of(plant, 3000), [], 3)
    jobs = [year.planned_jobs for year in budget.years]
    assert jobs[0] == 0
    assert jobs[1] > 30
    assert "pump bearing peak in year 2" in " ".join(budget.reasons)


def test_a_schedule_that_is_kept_costs_the_same_as_now_and_a_new_one_less():
    plant = Plant().wearing("pump", 30, 3, 300).state("pump", costs=(100, 2000))
    last = make_budget(outlook_of(plant), [], 5).years[-1]
    assert last.planned_jobs_under_present_practice == 0
    long_run = 30 * 365.25 * 2000 / stats.weibull_min(3, scale=300).mean()
    assert last.cost_under_present_practice == pytest.approx(long_run, rel=0.08)
    assert last.cost < long_run / 2
    kept = replace(plant, strategies=[])
    kept.state("pump", costs=(100, 2000), present_interval=40, mandatory=True)
    for year in make_budget(outlook_of(kept), [], 2).years:
        assert year.cost == year.cost_under_present_practice
        assert year.planned_jobs == pytest.approx(30 * 365.25 / 40, rel=0.12)


def test_readings_that_foretell_failures_raise_the_stock():
    plant = Plant().wearing("pump", 20, 1, 900)
    dying = [prediction("rul_model", number, 999, 10) for number in range(1, 6)]
    usual, warned = (spare_of(outlook_of(plant, evidence=seen), 30) for seen in ((), dying))
    assert warned.demand == pytest.approx(5 + usual.demand, abs=0.4)
    assert warned.stock >= usual.stock + 4


def test_an_inspection_that_is_due_takes_no_spare():
    sound = [inspection(number, 999, 400) for number in range(1, 6)]
    outlook = outlook_of(Plant().wearing("pump", 20, 1, 900), evidence=sound)
    assert spare_of(outlook, 365).planned_jobs == 0


def test_checks_are_priced_and_said_to_catch_everything():
    plant = Plant().wearing("pump", 20, 1, 300)
    plant.state("pump", costs=(100, 2000, None, 5), pf_interval=60)
    budget = make_budget(outlook_of(plant), [], 1)
    (year,) = budget.years
    assert year.routine_cost == pytest.approx(20 * 5 * 365.25 / 30)
    assert (year.failures, year.planned_jobs) == (0, year.failures_under_present_practice)
    assert "saving_is_upper_bound" in codes(budget)


def test_ageing_that_is_carried_far_beyond_the_records_is_said():
    plant = Plant().add("press", [1000 * np.linspace(0.02, 0.99, 30) ** 0.4] * 4)
    outlook = outlook_of(plant.state("press", repair="minimal"))
    assert "ageing_extrapolated" in codes(make_budget(outlook, [], 5))
    assert "ageing_extrapolated" not in codes(make_budget(outlook, [], 1))
    assert "repairs_take_spares" in codes(spare_of(outlook, 30))


@pytest.mark.parametrize(("shape", "doubted"), [(1, True), (4, False)])
def test_frequent_failures_without_wear_may_be_repairs(shape, doubted):
    spare = spare_of(outlook_of(Plant().wearing("digger", 5, shape, 40)), 30)
    assert ("repairs_take_spares" in codes(spare)) is doubted
