"""Plants that already replace parts on a schedule. All are simulated, so the truth is known."""

import numpy as np
import pytest
from scipy import integrate

from app.methods.lifetime import CompetingWeibulls, Weibull
from app.methods.plan.inputs import StatedPrior
from app.methods.population.possible import PossibleLives
from app.methods.tasks import Costs, cost_rate, optimal_replacement
from tests.methods.plan.arrays import Plant, codes

COSTS, DAYS = (100, 1000), 1826


def lasting(shape, scale, floor=np.inf):
    return lambda random: min(scale * random.weibull(shape), floor * random.exponential())


def never(random):
    return np.inf


def advice(life, interval=182, count=8, costs=COSTS, slip=0.05, **strategy):
    plant = Plant().scheduled("fan", count, life, interval, slip=slip, until=DAYS)
    return plant.state("fan", costs=costs, **strategy).row("fan-00", as_of=DAYS)


def said(row):
    return " ".join(row.reasons)


@pytest.mark.parametrize("life", [lasting(6, 370, floor=2000), never])
def test_a_schedule_that_hides_wear_out_is_extended_by_a_step_at_most(life):
    row = advice(life, slip=0)
    assert (row.task, row.present_interval, row.provisional) == ("time_based", 182, True)
    assert 182 <= row.interval <= 1.5 * 182 + 1e-9
    assert "now replaced at an age of 182 days" in said(row)
    assert ("interval_may_be_fixed" in codes(row)) == (row.change == "extend")
    assert row.yearly_saving is None


def test_each_step_is_taken_once_the_records_justify_it():
    plant, interval, intervals = Plant().state("fan", costs=(100, 400)), 60, []
    for year in range(4):
        until = 700 * (year + 1)
        start = max((event[1] for event in plant.events), default=0)
        plant.scheduled("fan", 12, never, interval, slip=0, start=start, until=until)
        row = plant.row("fan-00", as_of=until)
        assert (row.change, row.present_interval) == ("extend", pytest.approx(interval, rel=0.01))
        assert f"have reached {row.interval:.3g} days" in said(row)
        intervals.append(interval := row.interval)
    assert intervals == pytest.approx([90, 135, 202, 304], rel=0.1)


def test_schedules_that_are_too_long_are_shortened_and_their_savings_hold():
    plant, truth, costs = Plant(), Weibull(3.5, 330), Costs(*COSTS)
    for seed in range(20):
        plant.scheduled(f"t{seed}", 12, lasting(3.5, 330), 365, seed, until=DAYS)
        plant.state(f"t{seed}", costs=COSTS)
    rows = list({row.type: row for row in plant.rows(as_of=DAYS)}.values())
    assert {(row.change, row.provisional) for row in rows} == {("shorten", False)}
    rates = cost_rate(truth, costs, np.array([row.interval for row in rows]))
    assert rates.mean() < 1.04 * optimal_replacement(truth, costs).cost_rate
    saved = 365.25 * (cost_rate(truth, costs, 365) - rates)
    low, high = np.array([row.saving_over_practice_interval for row in rows]).T
    assert np.mean((low < saved) & (saved < high)) >= 0.75
    assert np.median(high / low) < 1.6


@pytest.mark.parametrize(
    "strategy",
    [
        {"costs": None},
        {"mandatory": True},
        {"consequence": "safety"},
        {"consequence": "environmental", "costs": (100, 90)},
        {"mandatory": True, "prior": StatedPrior(shape=(0.8, 1.1), mean_life=(5000, 9000))},
    ],
)
def test_a_protected_or_unpriced_schedule_is_kept_with_its_dates(strategy):
    row = advice(lasting(1, 3000), **strategy)
    assert (row.task, row.change, row.interval) == ("time_based", "keep", row.present_interval)
    assert row.due_in == pytest.approx(row.interval - row.age)
    assert "already_scheduled" in codes(row)
    assert not row.saving_over_practice


def test_tests_and_checks_stand_beside_a_schedule_and_do_not_stop_it():
    tested = advice(lasting(1, 3000), hidden=True)
    checked = advice(lasting(3.5, 330), 365, pf_interval=30)
    assert (tested.task, tested.change) == ("failure_finding", "keep")
    assert (checked.task, checked.change) == ("on_condition", "keep")


def test_a_safety_schedule_is_shortened_for_wear_and_doubted_for_random_failures():
    worn = advice(lasting(3.5, 330), 365, count=30, costs=None, consequence="safety")
    assert worn.interval == pytest.approx(Weibull(3.5, 330).quantile(0.1), rel=0.15)
    random = advice(lasting(1, 400), count=30, consequence="safety")
    assert (random.change, "risk_above_limit" in codes(random)) == ("keep", True)


def test_a_schedule_is_stopped_only_where_the_records_cover_the_ages_beyond_it():
    covered = Plant().wearing("fan", 40, 0.9, 150).state("fan", costs=COSTS, present_interval=100)
    row = covered.row("fan-00")
    assert (row.task, row.change) == ("run_to_failure", "stop")
    assert "interval_may_be_fixed" in codes(row)
    assert advice(lasting(0.9, 150), 100, count=40).change == "extend"


def test_a_stated_interval_overrules_the_records_and_needs_none():
    assert advice(never, present_interval=91, mandatory=True).interval == 91
    new = Plant(new_on=950).add("fan", [[]] * 5).state("fan", costs=COSTS, present_interval=182)
    assert (new.row("fan-00").change, new.row("fan-00").due_in) == ("keep", 132)
    unstated = Plant().wearing("fan", 20, 1, 200).state("fan", costs=COSTS, mandatory=True)
    row = unstated.row("fan-00")
    assert (row.task, "present_interval_missing" in codes(row)) == ("collect_data", True)
    worn = Plant().wearing("fan", 20, 3, 200).state("fan", costs=COSTS, mandatory=True)
    assert "present_interval_missing" in codes(worn.row("fan-00"))


def test_a_calendar_schedule_is_found_through_slips_skips_and_failures():
    random, plant = np.random.default_rng(0), Plant().wearing("fan", 10, 1, 150)
    for tag in plant.tags:
        days = np.arange(random.uniform(0, 91), 980, 91)
        done = [day + random.normal(0, 5) for day in days if random.random() > 0.1]
        plant = plant.having(*((tag, day, "replacement", "bearing") for day in done if day > 0))
    for row in plant.state("fan").rows():
        last = max(e[1] for e in plant.events if e[0] == row.equipment and e[2] == "replacement")
        assert row.present_interval == pytest.approx(91, rel=0.03)
        assert row.due_in == pytest.approx(last + row.interval - 1000)


def test_scattered_or_long_abandoned_replacements_are_no_schedule():
    scattered = advice(lasting(1, 300), 500, count=20, slip=0.8)
    assert (scattered.present_interval, scattered.change) == (None, None)
    plant = Plant().scheduled("fan", 20, lasting(1, 200), 91, until=400)
    plant.scheduled("fan", 20, lasting(1, 200), np.inf, seed=1, start=400)
    assert plant.row("fan-00").present_interval is None


def test_irregular_planned_work_is_not_dropped_on_ages_that_nobody_has_seen():
    row = advice(lasting(1, 2500), 120, count=40, slip=0.6)
    assert (row.task, "present_interval_missing" in codes(row)) == ("collect_data", True)


def test_checks_are_chosen_and_their_saving_given_net_of_their_cost():
    def row(check):
        plant = Plant().wearing("fan", 30, 1, 300)
        return plant.state("fan", costs=(100, 1000, None, check), pf_interval=20).row("fan-00")

    free, cheap, dear = row(None), row(10), row(50)
    assert (free.saving_is_upper_bound, cheap.saving_is_upper_bound) == (True, False)
    assert cheap.task == "on_condition"
    assert free.yearly_saving - cheap.yearly_saving == pytest.approx(365.25 / 10 * 10)
    assert (dear.task, "cost more than they save" in said(dear)) == ("run_to_failure", True)


def two_modes(paces, named, until=DAYS):
    random, plant = np.random.default_rng(1), Plant().add("fan", [[]] * len(paces))
    for tag, pace in zip(plant.tags, paces, strict=True):
        jams, wear = random.exponential(400, 99), 200 * random.weibull(5, 99)
        for day, worn in zip(np.cumsum(np.minimum(jams, wear)) / pace, wear < jams, strict=True):
            if day < until:
                mode = ["fatigue" if worn else "jam"] * named
                plant.events.append((tag, day, "failure", "bearing", *mode))
    return plant.state("fan", costs=COSTS)


def excess_cost(ages):
    truth = CompetingWeibulls(1, 400, 5, 200)
    best = optimal_replacement(truth, Costs(*COSTS))
    return cost_rate(truth, Costs(*COSTS), np.array(ages)).mean() / best.cost_rate - 1


@pytest.mark.parametrize("named", [False, True])
def test_two_failure_modes_combine_with_unlike_machines(named):
    paces = np.geomspace(0.55, 1.8, 30)
    rows = sorted(two_modes(paces, named).rows(as_of=DAYS), key=lambda row: row.equipment)
    assert excess_cost([row.interval for row in rows] * paces) < 0.04


def test_recorded_modes_are_told_apart_and_the_prevented_one_is_named():
    row = two_modes(np.ones(6), named=True, until=1000).row("fan-00")
    assert "prevents failures by fatigue" in said(row) and "little against jam" in said(row)
    assert "mixed_modes" not in codes(row)
    assert excess_cost([row.interval]) < 0.05


def test_a_life_over_a_floor_agrees_with_quadrature():
    truth = CompetingWeibulls(0.6, 900, 7, 300)
    lives, ages = PossibleLives.of(truth), np.array([20.0, 250.0, np.inf])
    assert lives.restricted_mean(ages) == pytest.approx(truth.restricted_mean(ages), rel=1e-4)
    older, outlasting = (integrate.quad(truth.survival, age, 900)[0] for age in (100, 130))
    hazard = lives.window_hazard(np.array([100.0]), np.array([30.0]), True)
    assert hazard[0] == pytest.approx(np.log(older / outlasting), rel=1e-3)
