"""What a plan is made from, beside the history and the evidence of condition."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import chain
from typing import Literal

from app.methods.history.clocks import Clock
from app.methods.history.names import same_name
from app.methods.tasks import Strategy, Task

Repair = Literal["auto", "renews", "minimal"]


@dataclass(frozen=True)
class PlanRequest:
    """The history marks the machines asked for. Filters choose rows, and change none."""

    window_days: float = 30.0
    clock: Clock | None = None
    merge_days: float | None = None
    component: str | None = None
    tasks: Collection[Task] = ()  # only these, if any
    due_only: bool = False


@dataclass(frozen=True)
class StatedPrior:
    """An engineer's 90% ranges. The mean life is on the strategy's clock, or else in days."""

    shape: tuple[float, float] | None = None
    mean_life: tuple[float, float] | None = None


@dataclass(frozen=True)
class StatedSpares:
    lead_time_days: float | None = None
    service_level: float = 0.95


@dataclass(frozen=True)
class StatedStrategy:
    """A strategy, and the parts that it is stated for. Without a `component`, the whole machine."""

    type: str
    component: str | None
    strategy: Strategy
    clock: Clock | None = None
    covers_components: bool = True  # it also serves the components that have none
    id: int | None = None
    repair: Repair = "auto"
    prior: StatedPrior | None = None
    setup_cost: float | None = None
    spares: StatedSpares | None = None
    checks_since: datetime | None = None  # when its P-F interval was first given

    def has_interval_for(self, component: str | None) -> bool:
        is_own = self.component is not None or component is None
        return bool(self.strategy.pf_interval or (is_own and self.strategy.present_interval))


def strategy_for(component: str | None, of_type: Sequence[StatedStrategy]) -> StatedStrategy | None:
    """The component's own, as it is spelt or else in any spelling; else the whole machine's."""
    exact = (one for one in of_type if one.component == component)
    alike = (one for one in of_type if same_name(one.component, component))
    general = (one for one in of_type if one.component is None and one.covers_components)
    return next(chain(exact, alike, general), None)


@dataclass(frozen=True)
class WorstFailureMode:
    """The most urgent FMEA row of a type's component."""

    type: str
    component: str | None
    worksheet_id: int
    failure_mode: str | None
    severity: float  # 1 to 10: the component's highest, which may be another row's
    occurrence: float
    detection: float | None  # None where the worksheet rates none
    category: str
    action: str | None
