"""The strategy and the fitted life of the simulated pumps' bearings."""

import math

from tests.plants import ok


def strategy(type="pump", **fields):
    return {"type": type, "component": "bearing"} | fields


def survival(client, **scope):
    scope = {"type": "pump", "component": "bearing"} | scope
    fit = ok(client.post("/v1/weibull/fit", json={"scope": scope}))
    return lambda age: math.exp(-((age / fit["scale"]) ** fit["shape"]))
