"""Readings files that mix places or hold no-reading codes. The values are simulated."""

from datetime import date, timedelta

import numpy as np
import pytest

from tests.plants import codes, ok

NOISE = np.random.default_rng(0).normal(1, 0.02, 40)


def send(client, header, cells, days_apart=7):
    days = [date(2024, 1, 1) + timedelta(days=days_apart * n) for n in range(len(cells))]
    text = "\n".join([f"Asset,Date,{header}", *map("T-1,{},{}".format, days, cells)])
    report = ok(client.post("/v1/imports/readings", content=text))
    (machine,) = ok(client.get("/v1/condition", params={"as_of": f"{days[-1]}T12:00Z"}))["items"]
    return report, machine


def in_turn(first, second):
    places = [(first, 20)] * 12 + [(second, 140), (first, 20)] * 6 + [(second, 140)] * 4
    return [
        f"{name},{level * noise:.2f}" for (name, level), noise in zip(places, NOISE, strict=False)
    ]


@pytest.mark.parametrize(
    ("header", "places"),
    [
        ("Compartment", ("Sump", "Swing")),
        ("Component name", ("Sump", "Swing")),
        ("Where", ("Motor DE", "Motor NDE")),
        ("Position", ("A", "B")),
    ],
)
def test_places_read_on_different_days_have_channels_of_their_own(client, header, places):
    _, machine = send(client, f"{header},Level", in_turn(*places))
    assert {one["channel"] for one in machine["channels"]} == {f"{p} Level" for p in places}
    assert machine["state"] == "normal"


@pytest.mark.parametrize(("header", "doubted"), [("Kennung", True), ("Bearing status", False)])
def test_a_column_that_may_be_a_verdict_parts_no_channel(client, header, doubted):
    report, machine = send(client, f"{header},Level", in_turn("A", "B"))
    assert machine["state"] == "alarm"
    assert ("points_mixed" in codes(report)) == doubted


def test_a_machine_whose_sensor_jumped_to_full_scale_is_said_to_be_unwatched(client):
    _, machine = send(client, "Temperature", [*(55 * NOISE), *[3276.7] * 4], days_apart=1)
    (warning,) = machine["warnings"]
    assert (machine["state"], warning["code"]) == ("unknown", "sensor_no_reading")
    assert "since 2024-02-10" in warning["message"] and "unwatched" in warning["message"]
