import pytest

from tests.plants import codes, day, event, machine, ok, simulate, store


@pytest.fixture
def summary(client):
    def summary(as_of=100, **query):
        return ok(client.get("/v1/fleet/summary", params={"as_of": day(as_of)} | query))

    return summary


@pytest.fixture
def three_pumps(client):
    events = [
        event("A", 10, component="seal", downtime_hours=12, cost=100),
        event("A", 10, component="seal", downtime_hours=12, cost=50),
        event("A", 60, component="bearing", downtime_hours=48, cost=200),
        event("B", 30, component="seal", downtime_hours=96, cost=10),
        event("B", 70, "service", downtime_hours=24, cost=5),
        event("C", 80, "replacement", component="seal", cost=900),
        event("C", 150, component="seal", cost=9000),
    ]
    store(client, [machine(tag, observed_from=0) for tag in "ABC"], events)


def test_figures_worked_on_paper(three_pumps, summary):
    found = summary()
    assert found["totals"] == pytest.approx(
        {
            "machines": 3,
            "observed_days": 300,
            "failures": 3,
            "downtime_hours": 192,
            "cost": 1265,
            "mtbf": 292 / 3,
            "mttr_hours": 168 / 3,
            "availability": 292 / 300,
        }
    )
    assert found["types"] == [found["totals"] | {"type": "pump"}]
    for measure, order in ("failures", "AB"), ("downtime", "BA"), ("cost", "CAB"):
        assert "".join(row["equipment"] for row in found[f"worst_by_{measure}"]) == order


def test_a_period_and_a_component(three_pumps, summary):
    recent, seals = summary(since=day(50))["totals"], summary(component="seal")["totals"]
    assert (recent["observed_days"], recent["failures"], recent["cost"]) == (150, 1, 1105)
    assert (seals["failures"], seals["downtime_hours"], seals["cost"]) == (2, 120, 1060)


def test_what_is_not_recorded_is_null_and_not_perfect(client, summary):
    assert codes(summary()) == {"no_equipment"}
    store(client, [machine("A")], [event("A", 10), event("A", 50)])
    found = summary()
    assert [found["totals"][name] for name in ("availability", "mttr_hours", "cost")] == [None] * 3
    assert {"downtime_missing", "cost_missing", "thin_evidence"} <= codes(found)
    store(client, events=[event("A", 60, downtime_hours=1e6)])
    assert summary()["totals"]["availability"] is None
    assert {"downtime_incomplete", "downtime_exceeds_time"} <= codes(summary())


def test_spares_count_every_failure_that_the_window_then_held(client, summary):
    equipment, events = simulate("pump", 40, 2.5, 60, 800)
    store(client, equipment, events)
    (spares,) = summary(500, window_days=300)["spares"]
    came = sum(e["at"] > day(500) for e in events)
    assert came > 4 * spares["parts"]
    assert spares["expected_failures"] == pytest.approx(came, rel=0.08)
    assert spares["replacements_due"] == 40


def test_components_and_months_divide_the_same_records(three_pumps, summary):
    found = summary()
    losses = {
        c["component"]: (c["failures"], c["downtime_hours"], c["cost"]) for c in found["components"]
    }
    assert losses == {"seal": (2, 120, 1060), "bearing": (1, 48, 200)}
    for figure in ("failures", "downtime_hours", "cost"):
        assert sum(month[figure] or 0 for month in found["months"]) == found["totals"][figure]
    assert found["months"][0]["month"] == f"{day(10)[:7]}-01"

    narrowed = summary(equipment="A", since=day(20))
    assert [c["component"] for c in narrowed["components"]] == ["bearing"]
    assert [month["cost"] for month in narrowed["months"]] == [200]
