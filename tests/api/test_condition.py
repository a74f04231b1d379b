"""The condition state over HTTP, on simulated readings."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from app.services.condition import states
from app.services.plan import sources
from tests.rul_fleet import post

START = datetime(2024, 1, 1, 6, tzinfo=UTC)


def hour(number):
    return (START + timedelta(hours=float(number))).isoformat().replace("+00:00", "Z")


def noisy(levels, seed=0):
    return levels * np.random.default_rng(seed).normal(1, 0.03, len(levels))


def steps(*pairs):
    """(level, readings), in turn."""
    return noisy(np.concatenate([np.full(count, float(level)) for level, count in pairs]))


def send(client, tag="P-1", every=1, **channels):
    post(client, "equipment", [{"tag": tag, "type": "pump"}], "PUT")
    rows = np.column_stack(list(channels.values())).tolist()
    items = [
        {"equipment": tag, "at": hour(n * every), "values": dict(zip(channels, row, strict=True))}
        for n, row in enumerate(rows)
    ]
    post(client, "readings", items)


def condition(client, at, tag="P-1"):
    answer = client.get("/v1/condition", params={"equipment": tag, "as_of": hour(at)})
    assert answer.status_code == 200, answer.text
    return answer.json()["items"][0]


def set_limits(client, channel, **limits):
    post(client, "condition/limits", [{"type": "pump", "channel": channel, **limits}], "PUT")


def renew(client, at, component=None, tag="P-1", kind="replacement"):
    post(
        client, "events", [{"equipment": tag, "at": hour(at), "kind": kind, "component": component}]
    )


def codes(answer):
    return [warning["code"] for warning in answer["warnings"]]


def test_it_says_which_channel_moved_how_far_and_since_when(client):
    send(client, vibration=steps((2, 100), (3, 20), (6, 20)), pressure=steps((8, 140)))
    assert [condition(client, at)["state"] for at in (3, 90, 115)] == ["unknown", "normal", "watch"]
    found = condition(client, 140)
    moved, steady = found["channels"]
    assert (found["state"], found["since"], moved["moved_at"]) == ("alarm", hour(120), hour(100))
    assert (moved["channel"], steady["state"]) == ("vibration", "normal")
    assert (moved["baseline"], moved["ratio"]) == pytest.approx((2, 3), rel=0.05)
    assert condition(client, 140 + 24 * 60)["state"] == "alarm"
    forgotten = condition(client, 140 + 24 * 200)
    assert (forgotten["state"], codes(forgotten)) == ("unknown", ["condition_out_of_date"])


def test_a_renewal_restarts_the_baseline_unless_it_is_of_another_part(client):
    send(client, vibration=steps((2, 60), (6, 60)))
    renew(client, 80, "seal")
    assert condition(client, 79)["state"] == "alarm"
    assert codes(condition(client, 80)) == ["no_baseline_yet"]
    assert condition(client, 120)["state"] == "normal"
    set_limits(client, "vibration", component="bearing")
    assert condition(client, 120)["state"] == "alarm"


def test_only_what_the_plan_takes_for_a_renewal_ends_an_alarm(client):
    send(client, vibration=steps((2, 100), (6, 20)))
    order = {"equipment": "P-1", "at": hour(110), "component": "seal", "external_id": "1"}
    for kind, renews, is_renewed in (("failure", False, False), ("service", True, True)):
        post(client, "events", [order | {"kind": kind, "renews": renews}])
        rows = client.get("/v1/plan", params={"as_of": hour(119)}).json()["items"]
        assert any(row["renewed_at"] for row in rows) == is_renewed
        states = {condition(client, 119)["state"], *(row["condition"] for row in rows)}
        assert states == {"normal" if is_renewed else "alarm"}


def test_stops_and_regimes_raise_no_alarm_and_hide_none(client):
    speed = np.tile([0, 0, 0, 900, 900, 3000, 3000, 900], 30).astype(float)
    vibration = noisy(speed / 500) * np.where((np.arange(240) >= 160) & (speed < 1000), 3, 1)
    send(client, speed=speed, vibration=vibration + 0.01)
    assert {condition(client, at)["state"] for at in range(150, 158)} == {"normal"}
    assert condition(client, 239)["state"] == "alarm"  # though quieter than at full speed
    stopped = condition(client, 234)
    assert (stopped["state"], stopped["stopped"]) == ("alarm", True)
    send(client, "P-2", speed=steps((900, 60), (3000, 5)), vibration=steps((2, 60), (7, 5)))
    faster = condition(client, 70, "P-2")
    assert (faster["state"], codes(faster)) == ("unknown", ["new_regime"])


def test_a_stop_is_told_from_a_dead_or_frozen_sensor(client):
    dead = steps((2, 60), (0, 20))
    send(client, "off", vibration=dead, temperature=steps((70, 60), (20, 20)))
    send(client, "dead", vibration=dead, temperature=steps((70, 80)))
    send(client, "frozen", vibration=np.append(dead[:60], np.full(20, 2.0)))
    found = [condition(client, 80, tag) for tag in ("off", "dead", "frozen")]
    assert [(one["state"], one["stopped"], codes(one)) for one in found] == [
        ("normal", True, []),
        ("normal", False, ["sensor_dropped_out"]),
        ("unknown", False, ["sensor_frozen"]),
    ]


def test_limits_judge_what_a_baseline_cannot(client):
    send(client, liner=np.arange(40.0), oil=steps((4, 35), (0, 5)), flow=steps((9, 40)))
    found = condition(client, 30)
    assert (found["state"], codes(found)) == ("normal", ["no_limits"])
    set_limits(client, "liner", watch_above=20, alarm_above=50)
    set_limits(client, "oil", alarm_below=1)
    assert condition(client, 30)["since"] == hour(20)
    oil = condition(client, 40)["channels"][0]
    assert (oil["channel"], oil["state"], oil["cause"]) == ("oil", "alarm", "limit")

    crossed = {"type": "pump", "channel": "oil", "watch_above": 5, "alarm_above": 4}
    assert client.put("/v1/condition/limits", json={"items": [crossed]}).status_code == 422
    assert client.delete("/v1/condition/limits?type=pump&channel=oil").json() == {"deleted": 1}
    (kept,) = client.get("/v1/condition/limits?type=pump").json()["items"]
    assert (kept["channel"], kept["alarm_above"]) == ("liner", 50)


def test_readings_known_only_by_the_meter(client):
    post(client, "equipment", [{"tag": "P-1", "type": "pump"}], "PUT")
    values = steps((9, 30), (2, 40), (6, 10))
    post(
        client,
        "readings",
        [{"equipment": "P-1", "usage": n, "values": {"rms": v}} for n, v in enumerate(values)],
    )
    post(client, "events", [{"equipment": "P-1", "usage": 29, "kind": "failure"}])
    found = condition(client, 0)
    assert (found["state"], found["since_usage"]) == ("alarm", 70)
    assert client.get("/v1/plots/condition?equipment=P-1").status_code == 200


def test_the_plan_loads_only_the_ends_of_a_long_record(client, monkeypatch):
    send(client, vibration=steps((2, 2500), (6, 1500)))
    loaded, judge = [], states.judge
    monkeypatch.setattr(
        states, "judge", lambda feeds: loaded.append(len(feeds.values)) or judge(feeds)
    )
    (row,) = client.get("/v1/plan", params={"as_of": hour(4000)}).json()["items"]
    assert row["condition"] == "alarm" and "or earlier" in row["reasons"][0]
    assert sum(loaded) <= 1000
    assert condition(client, 4000)["since"] == hour(2500)


def test_an_alarm_tops_the_plan_on_one_row_whatever_the_filter(client):
    send(client, "P-2", vibration=steps((2, 100), (6, 10)))
    send(client, "P-1", vibration=steps((2, 110)))
    post(client, "equipment", [{"tag": "P-3", "type": "pump"}], "PUT")
    for at, component in ((-900, "seal"), (-500, "seal"), (-700, "bearing")):
        renew(client, at, component, "P-2", "failure")

    def plan(at, **filters):
        return client.get("/v1/plan", params={"as_of": hour(at), **filters}).json()["items"]

    before = {(row["equipment"], row["component"]): row for row in plan(90)}
    top, *rest = plan(110)
    assert (top["equipment"], top["component"], top["task"]) == ("P-2", "seal", "on_condition")
    assert (top["due_at"], top["due_in"], codes(top)[0]) == (hour(110), 0, "condition_alarm")
    assert (top["key"], top["basis"]) == (
        before["P-2", "seal"]["key"],
        before["P-2", "seal"]["basis"],
    )
    assert "vibration reads" in top["reasons"][0]
    conditions = {row["equipment"]: row["condition"] for row in rest}
    assert conditions == {"P-1": "normal", "P-2": "alarm", "P-3": None}
    assert all(row["due_at"] is None for row in [*rest, *plan(110, component="bearing")])
    set_limits(client, "vibration", component="Bearing")
    assert plan(110)[0]["component"] == "bearing"


def test_the_list_puts_the_worst_first_and_the_plot_shows_the_limits(client):
    send(client, "P-1", vibration=steps((2, 50)))
    send(client, "P-2", vibration=steps((2, 40), (6, 10)))
    set_limits(client, "vibration", watch_above=4)
    listed = client.get("/v1/condition", params={"as_of": hour(50)}).json()
    assert [item["equipment"] for item in listed["items"]] == ["P-2", "P-1"]
    assert listed["counts"] == {"unknown": 0, "normal": 1, "watch": 0, "alarm": 1}
    plot = client.get("/v1/plots/condition", params={"equipment": "P-2", "as_of": hour(50)})
    assert all(text in plot.text for text in ("vibration: alarm", "Baseline", "Watch limit"))
    refused = client.get("/v1/plots/condition?equipment=P-2&channel=heat")
    assert refused.json()["code"] == "unknown_channel"
    renew(client, 60, tag="P-2")
    assert "before the last renewal" in client.get("/v1/plots/condition?equipment=P-2").text


def test_one_machine_that_breaks_a_loader_does_not_fail_the_plan(client, monkeypatch):
    post(client, "equipment", [{"tag": f"P-{n}", "type": "pump"} for n in range(5)], "PUT")
    odd = client.get("/v1/equipment").json()["items"][3]

    def loader(session, ids, as_of):
        return [1 / 0] if odd["id"] in ids else []

    monkeypatch.setattr(sources, "LOADERS", [loader])
    rows = client.get("/v1/plan").json()["items"]
    assert len(rows) == 5
    assert [row["equipment"] for row in rows if "evidence_failed" in codes(row)] == [odd["tag"]]


def test_a_channels_unit_is_shown_and_outlasts_limits_that_are_sent_without_it(client):
    send(client, vibration=np.full(30, 9.0))
    channel = {"type": "pump", "channel": "vibration"}
    post(client, "condition/limits", [channel | {"unit": "mm/s"}], "PUT")
    other = {"type": "pump", "channel": "temperature", "unit": "K"}
    for items in ([channel | {"alarm_above": 8}], [channel | {"alarm_above": 7.1}, other]):
        post(client, "condition/limits", items, "PUT")
    (found,) = condition(client, 30)["channels"]
    assert found["unit"] == "mm/s"
    assert "reads 9 mm/s, and has been at or above its alarm limit of 7.1 mm/s" in found["reason"]
    post(client, "condition/limits", [channel | {"unit": None}], "PUT")
    assert condition(client, 30)["channels"][0]["unit"] is None
