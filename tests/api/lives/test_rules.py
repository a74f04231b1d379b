"""Each rule that turns events into lives, on histories small enough to work out on paper."""

import pytest

from tests.plants import codes, day, event, every_item, machine, ok, simulate, store

F, S = "failure", "suspension"


@pytest.fixture
def lives(client):
    """The scope's lives as (time, status) or (time, status, entry), and its warnings' codes."""

    def lives(as_of=100, **scope):
        answer = ok(client.get("/v1/lives", params={"as_of": day(as_of)} | scope))
        rows = [
            (round(life["time"], 6), life["status"], round(life["entry"], 6))
            for life in answer["items"]
        ]
        return [row if row[2] else row[:2] for row in rows], codes(answer)

    return lives


def test_failures_and_replacements_renew_and_service_does_not(client, lives):
    history = [(10, "replacement"), (25, "service"), (30, F), (70, "replacement"), (75, F)]
    store(client, [machine("A")], [event("A", at, kind) for at, kind in reversed(history)])
    assert lives() == ([(20, F), (40, S), (5, F), (25, S)], {"first_spans_dropped"})


def test_a_past_as_of_ignores_later_events(client, lives):
    store(client, [machine("A")], [event("A", at) for at in (10, 30, 60)])
    assert lives(as_of=50)[0] == [(20, F), (20, S)]
    assert lives(as_of=30)[0] == [(20, F)]


def test_other_modes_are_suspensions(client, lives):
    modes = {10: "leak", 30: "leak", 45: "wear", 50: None}
    store(client, [machine("A")], [event("A", at, failure_mode=m) for at, m in modes.items()])
    found, doubts = lives(failure_mode="leak")
    assert found == [(20, F), (15, S), (5, S), (50, S)]
    assert "missing_failure_modes" in doubts
    assert "mixed_modes" in lives()[1] - doubts
    assert "unknown_failure_mode" in lives(failure_mode="leaks")[1]


def test_renewals_at_one_instant_are_one_and_failure_wins(client, lives):
    events = [event("A", 10), event("A", 30, "replacement"), event("A", 30), event("A", 30, cost=1)]
    store(client, [machine("A")], events)
    assert lives()[0] == [(20, F), (70, S)]


def test_merging_counts_from_a_breakdowns_first_order(client, lives):
    events = [event("A", 10), event("A", 30, "replacement")]
    store(client, [machine("A")], events + [event("A", at) for at in (32, 34, 36, 38, 60, 61)])
    assert lives(merge_days=3)[0] == [(20, F), (4, F), (4, F), (22, F), (40, S)]


@pytest.mark.parametrize("field", ["observed_until", "retired_at"])
def test_the_running_life_stops_with_observation(client, lives, field):
    store(client, [machine("A")], [event("A", at) for at in (10, 30, 80)])
    store(client, [machine("A", **{field: 50})])
    found, doubts = lives()
    assert found == [(20, F), (20, S)]
    assert "events_after_end" in doubts


def test_a_life_that_crosses_observed_from_enters_late(client, lives):
    store(client, [machine("A", observed_from=40)], [event("A", at) for at in (10, 30, 60)])
    found, doubts = lives()
    assert found == [(30, F, 10), (40, S)]
    assert "before_observed_from" in doubts


@pytest.mark.parametrize(
    ("fields", "first_life"),
    [
        ({}, []),
        ({"commissioned_at": 0}, []),
        ({"commissioned_at": 10}, [(20, F)]),
        ({"commissioned_at": 0, "observed_from": 0}, [(30, F)]),
        ({"commissioned_at": 12, "observed_from": 15}, []),
        ({"commissioned_at": 0, "original_parts": True}, [(30, F, 10)]),
        ({"commissioned_at": 0, "observed_from": 5, "original_parts": True}, [(30, F, 5)]),
        ({"commissioned_at": 35}, []),
    ],
)
def test_the_first_span_counts_only_if_no_renewal_can_hide_in_it(client, lives, fields, first_life):
    events = [event("B", 10, "service"), event("A", 30)]
    store(client, [machine("A", **fields), machine("B")], events)
    found, doubts = lives(equipment="A")
    assert found == [*first_life, (70, S)]
    assert ("first_spans_dropped" in doubts) == (not first_life)


def test_equipment_that_never_failed_is_a_suspension_for_each_component(client, lives):
    equipment = [machine("A"), machine("new", commissioned_at=20), machine("old")]
    store(client, equipment, [event("A", 10, component=name) for name in ("seal", "bearing")])
    assert lives(component="seal")[0] == lives(component="bearing")[0] == [(90, S), (80, S)]


def test_components_apart_merged_and_unnamed(client, lives):
    named = {10: "seal", 20: "bearing", 40: "seal", 45: None, 80: None}
    store(client, [machine("A")], [event("A", at, component=c) for at, c in named.items()])
    assert lives(component="seal")[0] == [(30, F), (60, S)]
    assert lives(without_component=True)[0] == [(35, F), (20, S)]
    merged, doubts = lives()
    assert merged == [(10, F), (20, F), (5, F), (35, F), (20, S)]
    assert "mixed_components" in doubts
    assert lives(component=" SEAL")[0] == lives(component="seal")[0]
    assert "unknown_component" in lives(component="seals")[1]


def test_a_branch_holds_machines_and_not_the_units_above_them(client, lives):
    new = {"commissioned_at": 0, "observed_from": 0}
    equipment = [
        machine("plant", None, **new),
        machine("unit", "unit", parent="plant", **new),
        machine("A", parent="unit", **new),
        machine("fan", "fan", parent="unit", **new),
        machine("elsewhere", **new),
    ]
    store(client, equipment, [event("A", 30, component="seal"), event("elsewhere", 5)])
    assert lives(under="plant") == ([(100, S), (30, F), (70, S)], {"mixed_types"})
    assert lives(under="plant", component="seal")[0] == [(30, F), (70, S)]


def test_unknown_names(client, lives):
    assert lives(type="pmup") == ([], {"no_equipment"})
    assert client.get("/v1/lives?equipment=nothing").json()["code"] == "unknown_equipment"
    assert client.get("/v1/lives?under=nothing").json()["code"] == "unknown_equipment"


def test_pages_join_up(client):
    store(client, *simulate("pump", 5, 2, 100, 1000))
    assert every_item(client, "/v1/lives", limit=7) == every_item(client, "/v1/lives")


def test_silence_is_doubted_unless_the_machine_is_retired_or_still_read(client, lives):
    events = [event("A", at) for at in range(0, 300, 20)] + [
        event("B", at) for at in range(0, 999, 20)
    ]
    store(client, [machine("A"), machine("B")], events)
    assert "silent_equipment" in lives(1000)[1]
    assert "silent_equipment" not in lives(400)[1] | lives(1000, equipment="B")[1]
    reading = {"equipment": "A", "at": day(990), "values": {"vibration": 1}}
    ok(client.post("/v1/readings", json={"items": [reading]}))
    assert "silent_equipment" not in lives(1000)[1]
    store(client, [machine("A", retired_at=300)])
    assert "silent_equipment" not in lives(900)[1]


def test_failures_that_start_late_are_doubted_unless_new_parts_explain_it(client, lives):
    for type, scale, logged_from in ("late", 100, 500), ("young", 700, 0):
        equipment, events = simulate(type, 40, 4, scale, 1000)
        fitted = [event(m["tag"], 0, "replacement", component="bearing") for m in equipment]
        events = [e for e in events if e["at"] > day(logged_from)]
        store(client, [machine(m["tag"], type) for m in equipment], fitted + events)
    assert "failures_logged_late" in lives(1000, type="late")[1]
    assert "failures_logged_late" not in lives(1000, type="young")[1]


def test_a_log_that_starts_late_in_life_still_gives_the_true_shape(client):
    equipment, events = simulate("pump", 60, 3, 200, 3000)
    old = [machine(m["tag"], commissioned_at=0, observed_until=3000) for m in equipment]
    store(client, old, [e for e in events if e["at"] > day(2000)])
    fit = ok(client.post("/v1/weibull/fit", json={"scope": {"type": "pump"}}))
    assert (fit["shape"], fit["scale"]) == pytest.approx((3, 200), rel=0.1)


def test_a_trend_is_reported(client, lives):
    store(client, [machine("A")], [event("A", 100 * (n / 30) ** 0.3) for n in range(30)])
    assert "trend" in lives()[1]


class TestUsageClock:
    def test_a_missing_meter_value_is_interpolated(self, client, lives):
        events = [event("A", 10, usage=100), event("A", 20), event("A", 50, "service", usage=500)]
        store(client, [machine("A", usage_unit="hours")], [*events, event("A", 60, usage=550)])
        assert lives(clock="usage")[0] == [(100, F), (350, F)]
        assert ok(client.get("/v1/lives?clock=usage"))["unit"] == "hours"

    def test_readings_carry_the_meter_but_not_from_after_as_of(self, client, lives):
        store(client, [machine("A")], [event("A", 10), event("A", 30)])
        readings = [
            {"equipment": "A", "at": day(at), "usage": usage, "values": {"x": 1}}
            for at, usage in [(0, 0), (40, 400), (90, 500)]
        ]
        ok(client.post("/v1/readings", json={"items": readings}))
        assert lives(clock="usage")[0] == [(200, F), (200, S)]
        assert lives(as_of=60, clock="usage")[0] == [(200, F), (100, S)]

    def test_a_history_without_dates_starts_at_zero(self, client, lives):
        store(client, [machine("A"), machine("B")], [event("A", usage=u) for u in (590, 700, 800)])
        reading = {"equipment": "B", "usage": 120, "values": {"x": 1}}
        ok(client.post("/v1/readings", json={"items": [reading]}))
        assert lives() == ([(590, F), (110, F), (100, F), (120, S)], set())
        assert lives(clock="calendar") == ([], {"missing_dates", "first_spans_dropped"})

    def test_unless_its_meter_plainly_did_not(self, client, lives):
        store(client, [machine("A")], [event("A", usage=u) for u in (50_000, 50_300, 50_700)])
        assert lives() == ([(300, F), (400, F)], {"first_spans_dropped"})

    def test_observed_from_and_commissioning_are_converted(self, client, lives):
        events = [event(tag, at, usage=10 * at) for tag in "AB" for at in (30, 60)]
        equipment = [
            machine("A", observed_from=40),
            machine("B", observed_from=0, commissioned_at=0),
        ]
        store(client, equipment, events)
        assert lives(clock="usage")[0] == [(300, F, 100), (300, F), (300, F)]

    def test_lives_around_a_meter_that_ran_backwards_are_dropped(self, client, lives):
        meter = {10: 100, 20: 200, 30: 30_000, 40: 400, 50: 500, 65: 650}
        store(client, [machine("A")], [event("A", at, usage=u) for at, u in meter.items()])
        found, doubts = lives(clock="usage")
        assert found == [(100, F), (150, F)]
        assert "meter_ran_backwards" in doubts

    def test_failures_off_the_clock_do_not_become_survival(self, client, lives):
        store(client, [machine("A", commissioned_at=0, observed_from=0)], [event("A", 30)])
        found, doubts = lives(clock="usage")
        assert not found
        assert "missing_usage" in doubts

    def test_estimates_are_declared(self, client, lives):
        events = [event("A", 10, usage=100), event("A", usage=150), event("A", 30, usage=300)]
        store(client, [machine("A")], [*events, event("A", 40)])
        by_meter, by_date = lives(clock="usage"), lives()
        assert by_meter[0] == [(50, F), (150, F), (100, F)]
        assert by_date[0] == [(5, F), (15, F), (10, F), (60, S)]
        assert "usage_extrapolated" in by_meter[1]
        assert "dates_inferred" in by_date[1]

    def test_different_units_are_refused(self, client):
        store(client, [machine("A", usage_unit="hours"), machine("B", usage_unit="km")])
        assert client.get("/v1/lives?clock=usage").json()["code"] == "mixed_usage_units"


@pytest.mark.parametrize(
    ("place", "typed", "kept"),
    [
        (5, 2_000_000, [20, 21, 19, 22]),
        (5, 300_000, [20, 21, 19, 22]),
        (0, 10_000, [21, 19, 22, 18]),
        (5, 230_000, [20, 21, 19, 22, 48]),  # a busy spell
    ],
)
def test_a_mistyped_meter_at_either_end_drops_its_life(client, place, typed, kept):
    meter = [100_000, 120_000, 141_000, 160_000, 182_000, 200_000]
    meter[place] = typed
    events = [event("VAN-1", 100 * n, usage=usage) for n, usage in enumerate(meter)]
    store(client, [machine("VAN-1", observed_until=500)], events)
    answer = ok(client.get("/v1/lives", params={"clock": "usage"}))
    assert [life["time"] / 1000 for life in answer["items"]] == pytest.approx(kept)
    named = [one["message"] for one in answer["warnings"] if one["code"] == "meter_ran_backwards"]
    assert ["VAN-1" in message for message in named] == [True] * (len(kept) == 4)
