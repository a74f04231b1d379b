"""The neural stand-in for the exact optimum: what it covers, and its answer, in numpy."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from app.methods.arrays import Floats
from app.methods.inspections.system import Component, System


@dataclass(frozen=True)
class Domain:
    """Systems whose gamma shapes, gamma rates and shock rate are within `parameter_range` (a
    share) of `system`'s, and otherwise the same, with wear up to `max_wear` of each limit."""

    system: System
    parameter_range: float
    max_wear: float

    def why_outside(self, system: System, wear: Floats) -> str | None:
        if _fixed_part(system) != _fixed_part(self.system):
            return "it was trained for other components, limits, shocks or costs"
        trained, asked = _varied_part(self.system), _varied_part(system)
        if (np.abs(asked - trained) > (self.parameter_range + 1e-9) * trained).any():
            return (
                f"a rate of wear or of shocks is more than {self.parameter_range:.0%} "
                "from the value it was trained around"
            )
        if worn := system.named(wear > (self.max_wear + 1e-9) * system.wear_limits):
            return f"the wear of {', '.join(worn)} is past {self.max_wear:.0%} of the limit"
        return None

    def draw(self, rng: np.random.Generator) -> tuple[System, Floats]:
        """A system and its wear. New parts and lightly worn systems are common in service."""
        count = len(self.system.components)
        factors = 1 + self.parameter_range * rng.uniform(-1, 1, 2 * count + 1)
        values = (_varied_part(self.system) * factors).tolist()
        parts = tuple(
            replace(part, gamma_shape=values[index], gamma_rate=values[count + index])
            for index, part in enumerate(self.system.components)
        )
        shares = rng.random(count) * (rng.random(count) > 0.15) * min(rng.uniform(0, 2.5), 1)
        system = replace(self.system, components=parts, shock_rate=values[-1])
        return system, shares * self.max_wear * system.wear_limits


def _varied_part(system: System) -> Floats:
    parts = system.components
    return np.array(
        [*(p.gamma_shape for p in parts), *(p.gamma_rate for p in parts), system.shock_rate]
    )


def _fixed_part(system: System) -> System:
    def blank(part: Component) -> Component:
        return replace(part, gamma_shape=0, gamma_rate=0)

    return replace(system, components=tuple(map(blank, system.components)), shock_rate=0)


def features(system: System, wear: Floats) -> Floats:
    """Wear and process parameters, recast as each part's time left and how regular that is.

    They are given a second time in order of time left, since the optimum follows the few parts
    that are next to fail, whichever they are.
    """
    headroom = system.wear_limits - wear
    lives = np.log(headroom / system.wear_speeds)
    regularity = np.log(headroom * [part.gamma_rate for part in system.components])
    order = np.argsort(lives - np.exp(-regularity / 2))
    return np.concatenate([lives, regularity, lives[order], regularity[order], [system.shock_rate]])


@dataclass(frozen=True)
class Network:
    """Sigmoid layers, then a linear one that gives the log of the interval."""

    weights: tuple[Floats, ...]
    biases: tuple[Floats, ...]

    def intervals(self, inputs: Floats) -> Floats:
        for weight, bias in zip(self.weights[:-1], self.biases[:-1], strict=True):
            inputs = expit(inputs @ weight + bias)
        return np.exp(inputs @ self.weights[-1] + self.biases[-1])[..., 0]
