"""Small plants, built through the API. Days count from 1 January 2020."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

START = datetime(2020, 1, 1, tzinfo=UTC)


def day(number):
    return (START + timedelta(days=float(number))).isoformat()


def day_number(timestamp):
    return (datetime.fromisoformat(timestamp) - START) / timedelta(days=1)


def ok(response):
    assert response.is_success, response.text
    return response.json()


def codes(answer):
    return {warning["code"] for warning in answer["warnings"]}


def assert_fit(client, scope, failures, suspensions, shape, scale):
    fit = ok(client.post("/v1/weibull/fit", json={"scope": scope}))
    assert (fit["failures"], fit["suspensions"], fit["unit"]) == (failures, suspensions, "days")
    assert (fit["shape"], fit["scale"]) == pytest.approx((shape, scale), rel=1e-4)
    return codes(fit)


def machine(tag, type="pump", **fields):
    """Dates are given as day numbers."""
    dates = {k: day(v) for k, v in fields.items() if k.endswith(("_at", "_from", "_until"))}
    return {"tag": tag, "type": type} | fields | dates


def event(tag, at=None, kind="failure", **fields):
    return {"equipment": tag, "at": None if at is None else day(at), "kind": kind} | fields


def store(client, equipment=(), events=(), strategies=()):
    ok(client.put("/v1/equipment", json={"items": list(equipment)}))
    ok(client.post("/v1/events", json={"items": list(events)}))
    ok(client.put("/v1/strategies", json={"items": list(strategies)}))


def every_item(client, path, **query):
    items, cursor = [], {}
    while True:
        page = ok(client.get(path, params={"limit": 1000} | query | cursor))
        items += page["items"]
        if not page["next_cursor"]:
            return items
        cursor = {"cursor": page["next_cursor"]}


def simulate(type, count, shape, scale, days, *, component="bearing", rate=None, seed=0, **fields):
    """Machines new on day 0 whose part fails by a Weibull, in days or at `rate` usage a day."""
    random = np.random.default_rng(seed)
    equipment, events = [], []
    for number in range(count):
        tag = f"{type}-{number:02}"
        equipment.append(
            machine(tag, type, commissioned_at=0, observed_from=0, observed_until=days)
        )
        lives = scale * random.weibull(shape, int(3 * days * (rate or 1) / scale) + 20)
        for at in np.cumsum(lives) / (rate or 1):
            if at < days:
                meter = {"usage": at * rate} if rate else {}
                events.append(event(tag, at, component=component, **meter, **fields))
    return equipment, events
