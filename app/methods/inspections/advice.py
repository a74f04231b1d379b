"""What to do with a system as it stands: inspect after an interval, replace now, or let it run."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from app.methods.arrays import Floats
from app.methods.inspections.cost import CostCurve
from app.methods.inspections.optimum import Optimum, cheapest_interval, given_interval
from app.methods.inspections.reliability import failure_curves, system_life_bound
from app.methods.inspections.system import System
from app.warnings import AnswerWarning

Action = Literal["inspect", "replace_now", "run_to_failure"]

LOW_SURVIVAL = 0.8


@dataclass(frozen=True)
class Advice:
    """`optimum` and `survival` (to the end of its interval) exist where an interval makes sense."""

    action: Action
    curve: CostCurve | None
    optimum: Optimum | None = None
    survival: float | None = None
    replace: tuple[str, ...] = ()
    after_replacement: Optimum | None = None
    warnings: tuple[AnswerWarning, ...] = ()


def advise(system: System, wear: Floats, min_reliability: float | None = None) -> Advice:
    present = cheapest_interval(system, wear, min_reliability)
    if present and present.pays:
        return _inspect_after(system, wear, present)

    new = cheapest_interval(system, system.new_wear, min_reliability)
    assert new is not None
    if not new.pays and not min_reliability:
        advice = Advice("run_to_failure", present.curve if present else None)
        return _with_warnings(advice, system, wear, never_pays(system))

    # A floor must be kept even where that does not pay; then new parts are the yardstick.
    affordable = system.downtime_cost if new.pays else 2 * new.costs.total
    if present and present.costs.total < affordable:
        return _inspect_after(system, wear, present)
    worn, after = _parts_to_replace(system, wear, new, affordable, min_reliability)
    names = system.named(worn)
    advice = Advice(
        "replace_now", present.curve if present else None, replace=names, after_replacement=after
    )
    reason = AnswerWarning(
        "no_useful_interval",
        "The system is too worn for any inspection interval to make sense. Replace "
        f"{', '.join(names)} now; the next inspection is then due after {after.interval:.3g} units "
        "of time.",
        {"replaced": list(names)},
    )
    return _with_warnings(advice, system, wear, reason)


def advise_interval(
    system: System, wear: Floats, interval: float, min_reliability: float | None
) -> Advice | None:
    """An interval chosen elsewhere; None if it does not pay, or breaks the floor."""
    if not 0 < interval < system_life_bound(system, wear, 1e-3):
        return None
    optimum = given_interval(system, wear, interval)
    advice = _inspect_after(system, wear, optimum)
    keeps_floor = (advice.survival or 0) >= (min_reliability or 0)
    return advice if optimum.pays and keeps_floor else None


def _inspect_after(system: System, wear: Floats, optimum: Optimum) -> Advice:
    survival = 1 - float(failure_curves(system, wear, np.array([optimum.interval])).system[0])
    warnings = []
    if survival < LOW_SURVIVAL:
        warnings.append(
            AnswerWarning(
                "low_survival",
                f"The chance that the system runs until this inspection is only {survival:.0%}. "
                "Replace the most worn parts now, or set a minimum reliability.",
            )
        )
    if optimum.held_by_floor and not optimum.pays:
        warnings.append(
            AnswerWarning(
                "floor_does_not_pay",
                "Inspecting often enough to keep the minimum reliability costs more than the "
                "downtime it prevents. Lower that minimum, or check the cost of downtime.",
            )
        )
    advice = Advice("inspect", optimum.curve, optimum, survival)
    return _with_warnings(advice, system, wear, *warnings)


def never_pays(system: System) -> AnswerWarning:
    return AnswerWarning(
        "inspection_never_pays",
        "Even with new parts, every interval costs more than the downtime it prevents, so none is "
        f"advised. Check that {system.downtime_cost:g} is the whole loss per unit of time down.",
    )


def model_warnings(system: System, wear: Floats) -> list[AnswerWarning]:
    """Warnings that hold for any answer about this system in this state."""
    warnings = []
    if failed := system.named(wear >= system.wear_limits):
        state = "The system is down." if system.is_down(wear) else "The others keep it running."
        warnings.append(
            AnswerWarning(
                "component_failed",
                f"Already failed: {', '.join(failed)}. {state}",
                {"replaced": list(failed)},
            )
        )
    healing = [
        part.name
        for part in system.components
        if part.damage_sd > 0 and ndtr(-part.damage_mean / part.damage_sd) > 0.05
    ]
    if healing and system.shock_rate > 0:
        warnings.append(
            AnswerWarning(
                "negative_damage",
                f"For {', '.join(healing)}, the damage of a shock is so widely spread that over 5% "
                "of shocks would take wear away, which flatters reliability.",
            )
        )
    return warnings


def _with_warnings(advice: Advice, system: System, wear: Floats, *first: AnswerWarning) -> Advice:
    return replace(advice, warnings=(*first, *model_warnings(system, wear)))


def _parts_to_replace(
    system: System, wear: Floats, new: Optimum, affordable: float, min_reliability: float | None
) -> tuple[NDArray[np.bool_], Optimum]:
    """Worn parts that would not last a new system's interval; more if those are not enough."""
    used = wear / system.wear_limits
    short_lived = (system.wear_limits - wear) / system.wear_speeds < new.interval
    worn = np.zeros(len(wear), dtype=bool)
    for more in (short_lived & (used >= 0.5), short_lived & (used > 0), used >= 0.5, used >= 0.25):
        if not (more & ~worn).any():
            continue
        worn |= more
        after = cheapest_interval(system, np.where(worn, 0, wear), min_reliability)
        if after and after.costs.total < affordable:
            return worn, after
    return wear > 0, new
