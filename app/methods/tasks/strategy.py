"""What a plant states about a kind of failure: its cost, its consequence, the risk accepted."""

from dataclasses import dataclass
from typing import Literal

Consequence = Literal["safety", "environmental", "operational", "non_operational"]


@dataclass(frozen=True)
class Costs:
    """Of one planned replacement and of one failure, both above zero and in one currency."""

    planned: float
    failure: float


@dataclass(frozen=True)
class Strategy:
    """`pf_interval` is in the lives' time unit."""

    costs: Costs | None = None
    max_failure_probability: float = 0.1
    pf_interval: float | None = None
    consequence: Consequence = "operational"
    hidden: bool = False
    max_unavailability: float | None = None

    @property
    def is_critical(self) -> bool:
        """A failure may harm people or the environment, so cost cannot excuse it."""
        return self.consequence in ("safety", "environmental")

    @property
    def failure_is_cheap(self) -> bool:
        """Nothing is gained by preventing a failure."""
        if self.is_critical or self.costs is None:
            return False
        return self.costs.failure <= self.costs.planned
