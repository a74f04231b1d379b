"""Whatever records the API accepts, every analysis of them answers or refuses by name."""

import random

import pytest

from tests.plants import day, event, machine, store

AMOUNTS = [0, 1e-320, 1e-9, 1, 7, 500, 1e15]
DAYS = [-80_000, 0, 1e-9, 1, 500, 1000, 60_000]
ODD_PRIORS = [
    {"shape": [29, 30], "mean_life": [1e-9, 2e-9]},
    {"shape": [0.1, 0.11], "mean_life": [1, 1e15]},
]


def odd_plant(chance):
    """Mostly ordinary values, with gaps and extremes among them."""
    gaps, extremes = chance.choice([0, 0.1, 0.9]), chance.choice([0, 0.05, 0.5])

    def value(usual, odd):
        return (
            None
            if chance.random() < gaps
            else chance.choice(odd)
            if chance.random() < extremes
            else usual
        )

    dates = ("commissioned_at", "observed_from", "observed_until", "retired_at")
    equipment, events, sided = [], [], chance.random() < 0.3
    for tag in "ABCD":
        moments = zip(dates, sorted(chance.choices(DAYS, k=4)), strict=True)
        stated = {name: at for name, at in moments if chance.random() < 0.2}
        type, original = chance.choice(["pump", "pump", None]), chance.random() < 0.3
        known = {"size": chance.choice(AMOUNTS), "maker": chance.choice("XY")}
        equipment.append(machine(tag, type, original_parts=original, attributes=known, **stated))
        for number in range(chance.choice([0, 1, 12, 12])):
            at = 80 * number + chance.uniform(0, 40)
            usage, at = value(10 * at, AMOUNTS), value(at, DAYS)
            kind = chance.choice(["failure"] * 4 + ["replacement", "service"])
            fields = {name: value(5, AMOUNTS) for name in ("cost", "downtime_hours")}
            fields["position"] = chance.choice(["left", None]) if sided else None
            usage = 1 if at is None and usage is None else usage
            events.append(
                event(tag, at, kind, usage=usage, component=value("seal", ["x"]), **fields)
            )
    strategy = {
        "type": "pump",
        "costs": chance.choice(
            [
                None,
                {"planned": 1, "failure": 9, "overhaul": 50},
                {"planned": 1e-6, "failure": 1e12, "overhaul": 1e-9},
            ]
        ),
        "repair": chance.choice(["auto", "auto", "renews", "minimal"]),
        "prior": chance.choice([None, None, *ODD_PRIORS]),
        "consequence": chance.choice(["operational", "operational", "safety"]),
        "setup_cost": 1e-7,
        "hidden": chance.random() < 0.3,
        "pf_interval": chance.choice([None, None, 1e-6, 1e12]),
    }
    return equipment, events, [strategy]


@pytest.mark.parametrize("seed", range(12))
def test_odd_records_never_break_an_analysis(client, seed):
    chance = random.Random(seed)
    store(client, *odd_plant(chance))
    for path in ("lives", "plan", "fleet/summary", "backtest", "work-packages"):
        for clock in ({}, {"clock": "usage"}, {"clock": "calendar"}):
            query = clock | {"as_of": day(chance.choice([1000, 700, *DAYS]))}
            query["merge_days"] = chance.choice([0, 0, 50])
            response = client.get(f"/v1/{path}", params=query)
            assert response.status_code in (200, 422), (path, query)
            assert response.json().get("code") != "invalid_request"
