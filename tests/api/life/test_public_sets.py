"""The public life data sets and the hard cases, through HTTP."""

from collections import defaultdict

import numpy as np
import pytest

from tests.life_samples import hard_cases, public_sets
from tests.plants import codes, ok


@pytest.fixture(scope="module")
def sets(shared_data):
    return public_sets(shared_data)


@pytest.fixture(scope="module")
def cases(shared_data):
    return hard_cases(shared_data)


def fit(client, lives, **options):
    return ok(client.post("/v1/weibull/fit", json={"lives": lives} | options))


def compare(client, lives):
    answer = ok(client.post("/v1/distributions/compare", json={"lives": lives}))
    return {item["name"]: item for item in answer["items"]}


def assert_matches(answer, expected, name):
    found = [answer[key] for key in ("shape", "scale", "log_likelihood")]
    found += answer["bounds"]["shape"] + answer["bounds"]["scale"]
    wanted = [expected[key] for key in ("shape", "scale", "loglik")]
    assert found == pytest.approx(wanted + expected["shape_95"] + expected["scale_95"], 1e-6), name


def test_every_life_set_gives_its_exact_fit_and_bounds(client, sets):
    life_sets = {name: each for name, each in sets.items() if "weibull_mle" in each}
    assert len(life_sets) >= 24
    for name, each in life_sets.items():
        answer = fit(client, each["rows"])
        assert_matches(answer, each["weibull_mle"], name)
        assert answer["failures"] == each["failures"]
        assert answer["failures"] + answer["suspensions"] == each["n"]
        curves = ok(client.post("/v1/weibull/curves", json={"lives": each["rows"]}))
        assert curves["probability_plot"]["points"]


def test_every_repair_history_gives_its_trend_figures(client, sets):
    recurrent = [each for each in sets.values() if each["kind"] == "recurrent"]
    assert len(recurrent) >= 4
    for each in recurrent:
        machines = defaultdict(lambda: {"failures": []})
        for row in each["rows"]:
            if row["event"] == "end":
                machines[row["unit"]]["end"] = row["time"]
            else:
                machines[row["unit"]]["failures"].append(row["time"])
        answer = ok(client.post("/v1/trends/test", json={"histories": list(machines.values())}))
        assert answer["laplace"] == pytest.approx(each["laplace_u"])
        found = [answer["power_law"][key] for key in ("shape", "scale", "log_likelihood")]
        assert found == pytest.approx([each["power_law"][k] for k in ("beta", "scale", "loglik")])
        mcf = {f"{point['time']:g}": point["value"] for point in answer["mcf"]}
        for age, mean in each.get("mcf", {}).items():
            assert mcf[age] == pytest.approx(mean)


def test_meeker_and_escobars_bearing_cage_b10_bounds(client, sets):
    answer = fit(client, sets["bearing_cage"]["rows"], bounds_method="likelihood_ratio")
    assert [answer["b10"], *answer["bounds"]["b10"]] == pytest.approx([3903, 2093, 22144], 1e-3)
    assert codes(answer) == {"few_failures", "extrapolation"}


def test_the_reliability_packages_automotive_bounds(client, sets):
    answer = fit(client, sets["automotive"]["rows"], confidence=0.8, reliability_at=[100_000])
    (point,) = answer["reliability"]
    assert [point["value"], *point["bounds"]] == pytest.approx([0.492, 0.3383, 0.6287], abs=1e-4)


def test_weibulltools_rank_regression_of_shock_absorbers(client, sets):
    answer = fit(client, sets["shock_absorbers"]["rows"], method="rank_x")
    assert [np.log(answer["scale"]), 1 / answer["shape"]] == pytest.approx([10.2595802, 0.3632051])


@pytest.mark.parametrize(
    ("name", "model", "parameters"),
    [
        ("alloy_t7987", "weibull_3p", [1.3202, 93.2642, 92.9928]),
        ("turbine_wheels", "lognormal", [3.6999, np.exp(-0.3287)]),
        ("integrated_circuits_lfp", "defective_weibull", [0.00674445, 0.495976, 28.3672]),
        ("defective_sample", "defective_weibull", [0.12482, 1.30109, 170.983]),
    ],
)
def test_published_fits_of_other_families(client, sets, name, model, parameters):
    found = compare(client, sets[name]["rows"])[model]["parameters"]
    assert list(found.values()) == pytest.approx(parameters, rel=1e-4)


def test_aarsets_bathtub_is_called_mixed_and_two_modes_fit_it_best(client, sets):
    assert codes(fit(client, sets["aarset"]["rows"])) == {"poor_fit", "mixed_modes"}
    assert next(iter(compare(client, sets["aarset"]["rows"]))) == "competing_weibulls"


@pytest.mark.parametrize("route", ["weibull/fit", "weibull/curves", "distributions/compare"])
def test_device_gs_two_modes_are_suspected_although_one_weibull_fits(client, sets, route):
    for name, suspected in (("device_g", True), ("device_g_surge", False)):
        answer = ok(client.post(f"/v1/{route}", json={"lives": sets[name]["rows"]}))
        assert ("possibly_mixed_modes" in codes(answer)) == suspected


def test_hard_cases_with_a_fit_get_it_from_both_routes(client, cases):
    with_fit = {name: case for name, case in cases.items() if "loglik" in case["expected"]}
    assert len(with_fit) >= 6
    for name, case in with_fit.items():
        assert_matches(fit(client, case["input"]), case["expected"], name)
        weibull = compare(client, case["input"])["weibull"]
        assert weibull["log_likelihood"] == pytest.approx(case["expected"]["loglik"])


def test_only_failure_is_the_longest_time(client, cases):
    case = cases["only_failure_is_the_longest_time"]
    refusal = client.post("/v1/weibull/fit", json={"lives": case["input"]})
    assert (refusal.status_code, refusal.json()["code"]) == (422, "no_finite_estimate")
    scale = fit(client, case["input"], fixed_shape=2)["scale"]
    assert scale == pytest.approx(case["expected"]["scale_if_shape_2"])
    for shape, height in case["expected"]["profile_loglik_by_shape"].items():
        answer = fit(client, case["input"], fixed_shape=float(shape))
        assert answer["log_likelihood"] == pytest.approx(height)


def test_failure_at_time_zero(client, cases):
    case = cases["failure_at_time_zero"]
    answer = fit(client, case["input"])
    assert_matches(answer, case["expected"]["fit_without_zero"], case["id"])
    assert answer["dead_on_arrival"] == 1


def test_unsorted_ties_and_suspensions(client, cases):
    lives, expected = (cases["unsorted_ties_and_suspensions"][key] for key in ("input", "expected"))
    plot = ok(client.post("/v1/weibull/curves", json={"lives": lives}))["probability_plot"]
    for field, key in (("time", "times"), ("rank", "adjusted_ranks"), ("probability", "positions")):
        assert [point[field] for point in plot["points"]] == pytest.approx(expected[key])
    for method, key in (("rank_x", "rrx"), ("rank_y", "rry")):
        answer = fit(client, lives, method=method)
        assert {name: answer[name] for name in expected[key]} == pytest.approx(expected[key])


@pytest.mark.parametrize("method", ["mle", "rank_x", "rank_y"])
def test_fixed_shape_inverted(client, cases, method):
    case = cases["fixed_shape_inverted"]
    answer = fit(client, case["input"], method=method, **case["options"])
    scale = case["expected"]["scale_mle" if method == "mle" else "scale_rank_regression"]
    assert (answer["shape"], answer["scale"]) == (4, pytest.approx(scale))


def test_small_defective_fraction(client, cases):
    case = cases["small_defective_fraction"]
    assert "extrapolation" in codes(fit(client, case["input"]))
    best = next(iter(compare(client, case["input"]).values()))
    found = [*best["parameters"].values(), best["log_likelihood"]]
    assert found == pytest.approx(list(case["expected"]["defective_fraction_model"].values()), 1e-5)
    assert (best["b10"], best["mean_life"]) == (None, None)
