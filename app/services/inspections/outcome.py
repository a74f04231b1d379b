"""What follows from one inspection: the wear that is left, and what to do next."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from app.db.tables.inspections import Inspection, InspectionSystem
from app.methods.arrays import Floats
from app.methods.inspections.advice import Action, Advice, advise, advise_interval
from app.services.inspections.definition import Definition
from app.warnings import AnswerWarning
from app.wording import listed

# A part that was not measured is never taken to have failed on a guess.
_MOST_WEAR_ASSUMED = 0.99


@dataclass(frozen=True)
class NextInspection:
    interval: float
    next_due_at: datetime | None
    cost_rate: float


@dataclass(frozen=True)
class Outcome:
    """The interval is for the system as it was left; `after_replacement` is with `replace` new."""

    wear_after: Mapping[str, float]
    action: Action
    replace: tuple[str, ...]
    interval: float | None
    next_due_at: datetime | None
    cost_rate: float | None
    survival_probability: float | None
    after_replacement: NextInspection | None
    unit: str
    warnings: tuple[AnswerWarning, ...]


def work_out(row: InspectionSystem, found: Inspection, before: Inspection | None) -> Outcome:
    definition = Definition.from_json(row.definition)
    system = definition.system
    wear, warnings = _wear_left(definition, found, before)

    def advice_for(state: Floats) -> Advice:
        fixed = advise_interval(system, state, row.fixed_interval or 0, row.min_reliability)
        return fixed or advise(system, state, row.min_reliability)

    advice = advice_for(wear)
    due = past_threshold(definition, row, wear) | np.isin(system.names, advice.replace)
    due &= advice.action != "run_to_failure"
    after = None
    if due.any():
        renewed = advice_for(np.where(due, 0, wear))
        due |= np.isin(system.names, renewed.replace)
        if optimum := renewed.optimum or renewed.after_replacement:
            date = definition.date_after(found.at, optimum.interval)
            after = NextInspection(optimum.interval, date, optimum.costs.total)
    if definition.pace is None:
        message = (
            f"There is no date, as the system counts time in {definition.unit}. The plan cannot "
            "use it until it is known how many of those pass in a day."
        )
        warnings.append(AnswerWarning("no_calendar", message))
    optimum = advice.optimum
    return Outcome(
        wear_after=definition.to_readings(wear),
        action="replace_now" if due.any() else advice.action,
        replace=system.named(due),
        interval=optimum.interval if optimum else None,
        next_due_at=definition.date_after(found.at, optimum.interval) if optimum else None,
        cost_rate=optimum.costs.total if optimum else None,
        survival_probability=advice.survival,
        after_replacement=after,
        unit=definition.unit,
        warnings=(*warnings, *advice.warnings, *definition.warnings),
    )


def past_threshold(definition: Definition, row: InspectionSystem, wear: Floats) -> np.ndarray:
    """A part with no threshold is replaced when it has failed."""
    return wear >= definition.to_wear(row.replace_at, "replace_at", definition.system.wear_limits)


def _wear_left(
    definition: Definition, found: Inspection, before: Inspection | None
) -> tuple[Floats, list[AnswerWarning]]:
    system = definition.system
    limits = system.wear_limits
    last = definition.recalled_wear(before.outcome["wear_after"] if before else {})
    days = (found.at - before.at) / timedelta(days=1) if before else 0
    expected = last + system.wear_speeds * days * (definition.pace or 0)
    expected = np.maximum(last, np.minimum(expected, _MOST_WEAR_ASSUMED * limits))

    measured, failed, replaced = (
        np.isin(system.names, list(names)) for names in (found.wear, found.failed, found.replaced)
    )
    wear = np.where(measured, definition.recalled_wear(found.wear), expected)
    warnings = []
    if unseen := system.named(~(measured | failed | replaced)):
        basis = "its last wear plus the expected growth" if before else "no wear"
        message = f"What was not measured is taken to have {basis}: {listed(unseen)}."
        warnings.append(AnswerWarning("wear_assumed", message))
    if healed := system.named(measured & ~replaced & (wear < last - 0.1 * limits)):
        message = (
            f"Less worn than at the last inspection, with no replacement on record: "
            f"{listed(healed)}. The new reading is used; check it."
        )
        warnings.append(AnswerWarning("wear_fell", message))
    return np.select([replaced, failed], [0, np.maximum(wear, limits)], wear), warnings
