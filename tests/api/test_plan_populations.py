import pytest

from tests.plants import day, ok, simulate, store


def test_each_population_sums_up_its_rows(client):
    costs = {"type": "pump", "component": "bearing", "costs": {"planned": 100, "failure": 2000}}
    store(client, *simulate("pump", 5, shape=3, scale=100, days=900), [costs])
    store(client, *simulate("fan", 2, shape=1, scale=200, days=900, component="belt"))
    as_of = {"as_of": day(900)}
    rows = ok(client.get("/v1/plan", params=as_of))["items"]
    pumps, fans = ok(client.get("/v1/plan/populations", params=as_of))["items"]

    bearings = [row for row in rows if row["type"] == "pump"]
    assert (pumps["component"], pumps["parts"], pumps["typical"]) == ("bearing", 5, bearings[0])
    assert pumps["yearly_saving"] == pytest.approx(sum(row["yearly_saving"] for row in bearings))
    assert (fans["component"], fans["parts"], fans["yearly_saving"]) == ("belt", 2, None)


def test_an_empty_plan_has_no_populations(client):
    assert ok(client.get("/v1/plan/populations"))["items"] == []
