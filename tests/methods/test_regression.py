"""Weibull regression, frailty and imperfect repair, against peers and published values."""

import csv

import numpy as np
import pandas as pd
import pytest
from lifelines import WeibullAFTFitter
from surpyval import WeibullFrailty

from app.errors import InvalidInput
from app.methods.lifetime import LifeData
from app.methods.regression.analysis import fit_regression
from app.methods.regression.fit import fit_groups
from app.methods.regression.likelihood import Likelihood
from app.methods.regression.sample import Exposures, Sample, Units
from app.methods.repairs.fit import fit_repairs
from app.methods.repairs.overhaul import Ageing
from app.methods.trends import Fleet, History


def simulated_lives(size=300):
    random = np.random.default_rng(0)
    duty, maker = random.uniform(0, 2, size), random.choice(["B", "A", "C"], size)
    life = np.exp(5 - 0.5 * duty + 0.4 * (maker == "C")) * random.weibull(2, size)
    entry, end = random.uniform(0, 30, size), random.uniform(40, 250, size)
    lives = pd.DataFrame({"time": np.minimum(life, end), "failed": life < end, "entry": entry})
    return lives.assign(duty=duty, maker=maker)[life > entry]


def regress(lives, *names):
    data = LifeData.of(lives["time"], lives["failed"], entry=lives["entry"])
    return fit_regression(data, {name: lives[name].tolist() for name in names})


def codes(found):
    return {warning.code for warning in found.warnings}


def test_regression_with_censoring_and_late_entry_matches_lifelines():
    lives = simulated_lives()
    found = regress(lives, "duty", "maker")
    peer = WeibullAFTFitter().fit(
        lives, "time", "failed", entry_col="entry", formula="duty + maker"
    )
    table = peer.summary.loc["lambda_"]
    for ours, theirs in {"duty": "duty", "maker=B": "maker[T.B]", "maker=C": "maker[T.C]"}.items():
        expected = table.loc[theirs, ["coef", "coef lower 95%", "coef upper 95%"]].tolist()
        coefficient = found.coefficients[ours]
        assert [coefficient.estimate, *coefficient.bounds] == pytest.approx(expected, abs=1e-3)
    assert found.intercept == pytest.approx(table.loc["Intercept", "coef"], abs=1e-3)
    assert found.log_likelihood == pytest.approx(peer.log_likelihood_, abs=1e-4)


def test_the_insulator_strings_match_their_reference_fit(shared_data):
    with (shared_data / "life/insulator_strings.csv").open() as file:
        lives = pd.DataFrame(csv.DictReader(file)).astype(float).rename(columns={"event": "failed"})
    found = regress(lives, "pHCl", "pH2SO4", "HNO3")
    estimates = [found.shape, found.intercept, *(c.estimate for c in found.coefficients.values())]
    assert estimates == pytest.approx([2.1743, 3.9260, -2.0286, 1.3758, -1.7688], abs=1e-3)
    assert found.log_likelihood == pytest.approx(-12108.461, abs=1e-3)


def test_covariates_that_can_show_nothing_are_named_and_left_out():
    lives = simulated_lives()
    plain = regress(lives, "duty")
    padded = regress(
        lives.assign(load=3 * lives["duty"] + 1, site="X", n=4.0), *["duty", "load", "site", "n"]
    )
    assert codes(padded) == {"collinear_covariates", "constant_covariate"}
    assert padded.coefficients["duty"].estimate == pytest.approx(
        plain.coefficients["duty"].estimate
    )

    unfailed = regress(lives.assign(failed=lives["failed"] & (lives["maker"] != "A")), "maker")
    assert (list(unfailed.coefficients), codes(unfailed)) == (
        ["maker=C"],
        {"level_without_failures"},
    )
    with pytest.raises(InvalidInput, match="separate the failures"):
        regress(lives.assign(broke=lives["failed"] * 1.0), "broke")


def frail_sample(seed, groups=1):
    random, machines = np.random.default_rng(seed), 30 * groups
    duty, unit = random.normal(0, 1, (machines, 1)), np.arange(machines).repeat(6)
    rate = (random.gamma(2, 0.5, machines) * np.exp(0.5 * duty[:, 0]))[unit]
    life = 100 * (random.exponential(1, len(unit)) / rate) ** (1 / 1.8)
    units = Units(np.arange(machines) // 30, duty, np.zeros(machines), np.zeros(machines))
    lives = Exposures(unit, 0 * life, np.minimum(life, 150), life < 150, np.ones(len(unit)))
    return Sample(groups, units, lives)


def test_groups_fitted_together_each_match_surpyvals_frailty():
    sample = frail_sample(1, groups=3)
    fits = fit_groups(sample, frailty=True)
    for group, (log_shape, log_scale, slope, log_k) in enumerate(fits.parameters):
        own = sample.only(np.arange(3) == group)
        lives, duty = own.lives, own.units.covariates[own.lives.unit]
        peer = WeibullFrailty.fit(lives.exit, duty, (~lives.failed) * 1, groups=lives.unit)
        ours = [*np.exp([log_scale, log_shape, -log_k]), -slope * np.exp(log_shape)]
        assert ours == pytest.approx([*peer.dist_params, peer.theta, *peer.beta], rel=1e-3)


def test_the_derivatives_match_differences_at_unknown_ages_too():
    sample = frail_sample(2)
    sample.units.unaged_time[:], sample.units.unaged_failures[::2] = 70, 1
    sample.lives.entry[::3] = sample.lives.exit[::3] / 2
    likelihood, point = Likelihood(sample, frailty=True), np.array([[0.4, 4.5, 0.2, 0.3]])
    found = likelihood.at(point)
    for column, step in enumerate(1e-5 * np.eye(4)):
        above, below = likelihood.at(point + step), likelihood.at(point - step)
        assert (above.value - below.value) / 2e-5 == pytest.approx(found.gradient[:, column], 1e-5)
        assert (above.gradient - below.gradient) / 2e-5 == pytest.approx(
            found.hessian[:, column], 1e-4
        )


def test_kijima_on_proschans_air_conditioner_matches_the_reference():
    gaps = "50 44 102 72 22 39 3 15 197 188 79 88 46 5 5 36 22 139 210 97 30 23 13 14"
    ages = np.cumsum([int(gap) for gap in gaps.split()])
    found = fit_repairs(Fleet.of([History(ages, ages[-1])]))
    figures = [found.shape, found.scale / 100, found.age_kept, found.log_likelihood]
    assert figures == pytest.approx([1.1976, 0.8427, 0.1344, -123.6347], abs=1e-3)
    assert (found.rejected, found.age_kept_bounds) == ([], (0, 1))


def failure_ages(random, shape, age_kept, count):
    age = 0.0
    for hazard in random.exponential(1, count):
        age += ((age_kept * age) ** shape + hazard) ** (1 / shape) - age_kept * age
        yield age


@pytest.mark.parametrize(
    ("age_kept", "rejected"), [(0, ["minimal"]), (0.2, ["perfect", "minimal"]), (1, ["perfect"])]
)
def test_a_simulated_kind_of_repair_is_found(age_kept, rejected):
    random = np.random.default_rng(3)
    runs = [list(failure_ages(random, 3, age_kept, 12)) for _ in range(25)]
    found = fit_repairs(Fleet.of([History(ages, ages[-1]) for ages in runs]))
    assert found.rejected == rejected
    assert found.age_kept_bounds[0] <= age_kept <= found.age_kept_bounds[1]
    assert found.shape_bounds[0] < 3 < found.shape_bounds[1]


def test_the_cheapest_overhaul_after_imperfect_repairs_matches_a_simulation():
    random, machine = np.random.default_rng(4), Ageing(2.5, 0.3)
    failures = np.sort([age for _ in range(1500) for age in failure_ages(random, 2.5, 0.3, 60)])
    ages = np.linspace(0.5, 8, 100)
    counts = np.searchsorted(failures, ages) / 1500
    assert machine.failures_by(ages) == pytest.approx(counts, rel=0.04, abs=0.04)  # 1,500 machines
    best = machine.cheapest_age(10)
    assert np.interp(best, ages, (10 + counts) / ages) < 1.01 * ((10 + counts) / ages).min()
    assert machine.overhaul_worth(np.array([best]))[0] == pytest.approx(10, rel=0.15)


@pytest.mark.parametrize(
    ("values", "meaning"),
    [
        ([0, 1], "Parts last 80% longer with x than without"),
        ([40, 65], "Parts last 80% longer where x is 65 than where it is 40"),
        ([1] * 8 + [2, 3], "Parts last 80% longer for each 1 more of x"),
    ],
)
def test_an_effect_is_told_in_steps_that_the_covariate_can_take(values, meaning):
    steps = np.unique(values, return_inverse=True)[1]
    times = np.outer(1.8**steps, [70, 90, 100, 115, 130]).ravel()
    fit = fit_regression(LifeData.of(times, times > 0), {"x": np.repeat(values, 5).tolist()})
    assert fit.coefficients["x"].meaning == f"{meaning}."
