import numpy as np
import pytest
from scipy import stats

from tests.life_samples import lives
from tests.plants import codes, event, machine, ok, simulate, store

FAILURES = [410, 655, 720, 880, 935, 1040, 1190, 1420, 560, 990, 1100, 1300]
LIVES = lives(FAILURES, [800, 800, 1500])


def fit(client, **body):
    return client.post("/v1/weibull/fit", json=body)


def curves(client, **body):
    return ok(client.post("/v1/weibull/curves", json=body))


def column(points, field):
    return np.array([point[field] for point in points])


def test_every_figure_follows_from_the_fit_that_scipy_finds(client):
    questions = {"b_lives": [50], "reliability_at": [0, 700], "age": 900, "window": 100}
    answer = ok(fit(client, lives=LIVES, unit="hours", **questions))
    shape, _, scale = stats.weibull_min.fit(
        stats.CensoredData(FAILURES, right=[800, 800, 1500]), floc=0
    )
    life, remaining = stats.weibull_min(shape, scale=scale), answer["remaining_life"]
    pairs = [
        (answer["shape"], shape),
        (answer["scale"], scale),
        (answer["b10"], life.ppf(0.1)),
        (answer["mean_life"], life.mean()),
        (answer["b_lives"][0]["life"], life.median()),
        (answer["reliability"][1]["value"], life.sf(700)),
        (remaining["median"], life.isf(life.sf(900) / 2) - 900),
        (remaining["interval"][0], life.isf(life.sf(900) * 0.975) - 900),
        (remaining["mean"], life.expect(lb=900, conditional=True) - 900),
        (remaining["failure_probability"], 1 - life.sf(1000) / life.sf(900)),
    ]
    found, expected = zip(*pairs, strict=True)
    assert found == pytest.approx(expected, rel=1e-5)
    assert answer["reliability"][0] == {"time": 0, "value": 1, "bounds": [1, 1]}
    assert (answer["failures"], answer["suspensions"]) == (12, 3)
    assert (answer["unit"], answer["warnings"]) == ("hours", [])


@pytest.mark.parametrize(
    ("cumulative", "shape", "scale"),
    [
        ("590 700 800 850 900 1987 3567 3723 4563 8076 9887", 0.6669, 792.7518),
        ("1000 1920 2390 3001 3812 5025 5712 5951 6297 6793 6998 7810 8462 8899 9400",
         2.0644, 719.8793),
    ],
)  # fmt: skip
def test_ihs_gives_aguilar_and_cerradas_table(client, cumulative, shape, scale):
    gaps = np.diff([0, *map(int, cumulative.split())])
    answer = ok(fit(client, lives=lives(gaps, [50]), method="ihs"))
    assert (round(answer["shape"], 4), round(answer["scale"], 4)) == (shape, scale)
    assert {"unit_dependent", "suspensions_ignored"} <= codes(answer)


def test_no_failures_and_a_known_shape_give_lower_bounds_only(client):
    running = [{"time": 500, "status": "suspension", "count": 8}]
    questions = {"reliability_at": [500], "age": 500, "window": 10}
    answer = ok(fit(client, lives=running, fixed_shape=2, confidence=0.9, **questions))
    assert (answer["scale"], answer["b10"], answer["remaining_life"]["median"]) == (None,) * 3
    assert answer["bounds"]["scale"] == [pytest.approx(500 * np.sqrt(8 / np.log(10))), None]
    # The success-run formula: eight survivors show this reliability at 90% confidence.
    assert answer["reliability"][0]["bounds"] == pytest.approx([0.1 ** (1 / 8), 1])
    assert "no_failures" in codes(answer)


def test_zero_times_are_set_aside_not_nudged(client):
    answer = ok(fit(client, lives=LIVES + lives([0, 0], [0])))
    assert answer["shape"] == ok(fit(client, lives=LIVES))["shape"]
    assert (answer["dead_on_arrival"], codes(answer)) == (2, {"zero_times"})


def test_a_failure_found_at_a_first_inspection_is_counted_from_entry(client):
    def shape(after):
        found = {"time": 600, "entry": 300, "after": after, "count": 5}
        return ok(fit(client, lives=[*LIVES, found]))["shape"]

    assert shape(0) == shape(300) != shape(400)


def test_figures_far_outside_the_ages_observed_are_flagged(client):
    young = [*lives([20, 35, 60]), {"time": 70, "status": "suspension", "count": 3000}]
    assert "extrapolation" in codes(ok(fit(client, lives=young)))
    assert codes(ok(fit(client, lives=LIVES, reliability_at=[9000]))) == {"extrapolation"}
    late = [life | {"entry": 400} for life in LIVES]
    assert codes(ok(fit(client, lives=late, b_lives=[0.01]))) == {"extrapolation"}


def test_a_figure_too_large_for_a_number_is_null_with_a_reason(client):
    answer = ok(fit(client, lives=lives([1e-99, 1e-99, 1e99, 1e99])))
    assert answer["mean_life"] is None
    assert "unbounded" in codes(answer)


@pytest.mark.parametrize(
    ("body", "code", "remedy"),
    [
        ({}, "invalid_request", "exactly one of"),
        ({"lives": LIVES, "scope": {"type": "pump"}}, "invalid_request", "exactly one of"),
        ({"scope": {}, "unit": "hours"}, "invalid_request", "clock"),
        ({"lives": LIVES, "window": 5}, "invalid_request", "`age`"),
        ({"lives": lives([-1, 4])}, "invalid_request", "lives.0.time"),
        ({"lives": [*LIVES, {"time": 5, "entry": 6}]}, "invalid_lives", "lives.15"),
        ({"lives": [{"time": 5, "after": 6}]}, "invalid_lives", "`after`"),
        ({"lives": [{"time": 5, "after": 2, "status": "suspension"}]}, "invalid_lives", "`after`"),
        ({"lives": lives([], [5, 9])}, "no_finite_estimate", "fixed_shape"),
        ({"lives": lives([5, 5], [9]), "method": "rank_x"}, "no_finite_estimate", "two different"),
        ({"lives": lives([1, 5, 9]), "method": "ihs"}, "method_not_applicable", "time of 1"),
        ({"lives": lives([5, 9]), "bias_correction": True}, "method_not_applicable", "three"),
        ({"lives": [{"time": 9, "entry": 2}, *LIVES], "method": "rank_y"},
         "method_not_applicable", "mle"),
        ({"scope": {"type": "pump"}}, "no_lives", "No equipment"),
    ],
)  # fmt: skip
def test_a_refusal_names_its_cause(client, body, code, remedy):
    response = fit(client, **body)
    assert (response.status_code, response.json()["code"]) == (422, code)
    assert remedy in response.json()["detail"]


def test_a_scope_is_fitted_in_days(client):
    store(client, *simulate("pump", 20, shape=3, scale=200, days=1500))
    answer = ok(fit(client, scope={"type": "pump", "component": "bearing"}))
    assert [answer["shape"], answer["scale"]] == pytest.approx([3, 200], rel=0.15)
    assert (answer["unit"], answer["suspensions"], answer["warnings"]) == ("days", 20, [])


def test_a_trend_in_the_store_is_found_and_is_flagged_on_every_fit(client):
    ages = 1000 * (np.arange(1, 30) / 30) ** (1 / 3)
    ageing = machine("P-1", commissioned_at=0, observed_from=0, observed_until=1000)
    store(client, [ageing], [event("P-1", age) for age in ages])
    body = {"scope": {"equipment": "P-1"}}
    for route in ("weibull/fit", "weibull/curves", "distributions/compare", "trends/test"):
        answer = ok(client.post(f"/v1/{route}", json=body))
        assert [warning["code"] for warning in answer["warnings"]].count("trend") == 1
    assert (answer["trend"], answer["unit"], answer["failures"]) == ("worsening", "days", 29)
    assert answer["power_law"]["shape"] == pytest.approx(3, rel=0.1)


@pytest.mark.parametrize("bounds_method", ["fisher", "likelihood_ratio"])
def test_curves_lie_within_their_bounds_and_the_line_spans_the_points(client, bounds_method):
    answer = curves(client, lives=LIVES, bounds_method=bounds_method)
    plot, fitted = answer["probability_plot"], answer["parameters"]
    life = stats.weibull_min(fitted["shape"], scale=fitted["scale"])
    for series, truth in (
        (plot["line"], life.cdf),
        (answer["reliability"], life.sf),
        (answer["hazard"], lambda time: life.pdf(time) / life.sf(time)),
    ):
        assert column(series, "value") == pytest.approx(truth(column(series, "time")))
        assert all(point["lower"] <= point["value"] <= point["upper"] for point in series)
    times = column(plot["line"], "time")
    assert column(plot["line"], "y") == pytest.approx(
        fitted["shape"] * np.log(times / fitted["scale"])
    )
    assert times[0] < min(FAILURES) < max(FAILURES) < times[-1]
    assert list(column(answer["kaplan_meier"], "value")[:2]) == pytest.approx([1, 14 / 15])


def test_a_stated_model_has_curves_without_bounds(client):
    answer = curves(client, weibull={"shape": 0.5, "scale": 100}, times=[0, 100])
    assert column(answer["reliability"], "value") == pytest.approx([1, np.exp(-1)])
    assert answer["hazard"] == [{"time": 100, "value": 0.005, "lower": None, "upper": None}]
    assert answer["kaplan_meier"] == answer["probability_plot"]["points"] == []


def test_every_compared_model_can_be_drawn(client):
    two_populations = lives([*FAILURES, 31, 44, 52, 58, 67, 80], [1500, 2500])
    items = ok(client.post("/v1/distributions/compare", json={"lives": two_populations}))["items"]
    assert items[0]["name"] == "weibull_mixture"
    for item in items:
        distribution = {"name": item["name"], "parameters": item["parameters"]}
        (point,) = curves(client, distribution=distribution, times=[item["b10"]])["reliability"]
        assert point["value"] == pytest.approx(0.9)
        size = len(item["parameters"])
        penalty = 2 * size + 2 * size * (size + 1) / (20 - size - 1)
        assert item["aicc"] == pytest.approx(penalty - 2 * item["log_likelihood"])


def test_curves_of_many_lives_are_thinned(client):
    answer = curves(client, lives=[life | {"count": 10**9} for life in LIVES])
    assert len(answer["probability_plot"]["points"]) == 1000


def test_curves_say_what_late_entry_does_to_kaplan_meier(client):
    late = [{"time": 300, "entry": 200}, *(life | {"entry": 350} for life in LIVES)]
    assert codes(curves(client, lives=late)) == {"conditional_on_entry", "empty_risk_set"}


@pytest.mark.parametrize("route", ["weibull/fit", "weibull/curves", "distributions/compare"])
def test_a_refusal_names_the_components_on_record_when_the_scope_misspells_one(client, route):
    pump = {"tag": "P-1", "type": "pump", "commissioned_at": "2020-01-01"}
    ok(client.put("/v1/equipment", json={"items": [pump | {"observed_from": "2020-01-01"}]}))
    event = {"equipment": "P-1", "at": "2021-01-01", "kind": "failure", "component": "bearing"}
    ok(client.post("/v1/events", json={"items": [event]}))
    scope = {"type": "pump", "component": "baering"}
    problem = client.post(f"/v1/{route}", json={"scope": scope}).json()
    assert problem["code"] == "no_finite_estimate"
    assert "bearing" in problem["detail"]
