import pytest

from tests.plants import codes, day, event, every_item, machine, ok, simulate, store


def backtest(client, **query):
    return ok(client.get("/v1/backtest", params=query))


def test_age_beats_a_constant_rate_only_where_parts_wear_out(client):
    store(client, *simulate("wearing", 60, 4, 200, 1000))
    store(client, *simulate("random", 60, 1, 200, 1000))
    wearing, random = (backtest(client, type=type) for type in ("wearing", "random"))
    assert wearing["comparison"]["better"] == "life_model"
    assert wearing["life_model"]["auc"] > 0.75 > 0.6 > wearing["constant_rate"]["auc"]
    assert wearing["life_model"]["predicted_failures"] == pytest.approx(
        wearing["failures"], rel=0.2
    )
    assert random["comparison"]["better"] == "neither"
    assert [window["parts"] for window in wearing["windows"]] == [60] * 6


def test_the_forecast_is_the_plan_of_that_day(client):
    equipment, events = simulate("pump", 20, 3, 200, 1000)
    store(client, equipment, [*events, event("pump-00", 720, component="seal")])
    found = backtest(client, as_of=day(700), window_days=50)
    plan = every_item(client, "/v1/plan", as_of=day(700), window_days=50)
    chances = sum(row["failure_probability"] for row in plan)
    assert found["life_model"]["predicted_failing_parts"] == pytest.approx(chances)
    before = sum(e["at"] <= day(700) for e in events)
    assert found["constant_rate"]["predicted_failures"] == pytest.approx(before / 700 * 50)
    assert found["failures"] == sum(day(700) < e["at"] <= day(750) for e in events)
    assert found["unscored_failures"] == 1
    assert {"few_outcomes", "unscored_failures"} <= codes(found)


def test_a_log_that_stopped_long_ago_is_scored_on_all_its_machines(client):
    """Ending each machine at its own last failure would score only those about to fail."""
    equipment, events = simulate("pump", 30, 3, 200, 1000)
    store(client, [machine(m["tag"]) for m in equipment], events)
    assert [window["parts"] for window in backtest(client)["windows"]] == [30] * 6


def test_a_window_without_records_is_refused(client):
    assert client.get("/v1/backtest").json()["code"] == "nothing_to_backtest"
    store(client, *simulate("pump", 5, 3, 200, 1000))
    late = client.get("/v1/backtest", params={"as_of": day(990)}).json()
    assert f"as_of={day(970)[:19]}" in late["detail"]
    assert client.get("/v1/backtest", params={"as_of": day(5)}).status_code == 422
    assert len(backtest(client, as_of=day(900), windows=10)["windows"]) == 3


def test_a_forecast_that_missed_says_so(client):
    equipment, events = simulate("pump", 20, 1, 200, 1000)
    worse = [e for e in simulate("pump", 20, 1, 20, 1000, seed=1)[1] if e["at"] > day(900)]
    store(client, equipment, events + worse)
    assert "count_far_off" in codes(backtest(client, as_of=day(900), window_days=90))
    assert "count_far_off" not in codes(backtest(client, as_of=day(800), window_days=90))
