"""What a plant states about a kind of failure: its cost, its consequence, the risk accepted."""

from dataclasses import dataclass
from typing import Literal, get_args

from app.methods.arguments import check_choice, check_positive, check_share

Consequence = Literal["safety", "environmental", "operational", "non_operational"]


@dataclass(frozen=True)
class Costs:
    """Of one planned replacement and of one failure, both above zero and in one currency."""

    planned: float
    failure: float
    overhaul: float | None = None  # renews what a repair does not
    check: float | None = None  # one condition check, or one test

    def __post_init__(self) -> None:
        check_positive("planned", self.planned)
        check_positive("failure", self.failure)
        if self.overhaul is not None:
            check_positive("overhaul", self.overhaul)
        if self.check is not None:
            check_positive("check", self.check)


@dataclass(frozen=True)
class Strategy:
    """Intervals are in the lives' time unit."""

    costs: Costs | None = None
    max_failure_probability: float = 0.1
    pf_interval: float | None = None
    consequence: Consequence = "operational"
    hidden: bool = False
    max_unavailability: float | None = None
    present_interval: float | None = None  # the age at which the part is replaced now
    mandatory: bool = False  # law, warranty or policy fixes that interval

    def __post_init__(self) -> None:
        check_choice("consequence", self.consequence, get_args(Consequence))
        check_share("max_failure_probability", self.max_failure_probability)
        if self.max_unavailability is not None:
            check_share("max_unavailability", self.max_unavailability)
        if self.pf_interval is not None:
            check_positive("pf_interval", self.pf_interval)
        if self.present_interval is not None:
            check_positive("present_interval", self.present_interval)

    @property
    def is_critical(self) -> bool:
        """A failure may harm people or the environment, so cost cannot excuse it."""
        return self.consequence in ("safety", "environmental")

    @property
    def unavailability_allowed(self) -> float:
        """Of a hidden function. Where none is stated, the field's usual limits are assumed."""
        return self.max_unavailability or (0.01 if self.is_critical else 0.05)

    @property
    def protects_schedule(self) -> bool:
        """No saving can justify replacing the part later than now."""
        return self.is_critical or self.hidden or self.mandatory

    @property
    def calls_for_checks(self) -> bool:
        """The task is a periodic check or test, whatever the lives show."""
        return self.hidden or (self.pf_interval is not None and not self.failure_is_cheap)

    @property
    def failure_is_cheap(self) -> bool:
        """Nothing is gained by preventing a failure."""
        if self.is_critical or self.costs is None:
            return False
        return self.costs.failure <= self.costs.planned
