"""The plan in brief: one line for each type and component."""

from dataclasses import dataclass

import numpy as np

from app.methods.plan.savings import sum_known
from app.services.plan.selection import DecidedRow, SelectedPlan


@dataclass(frozen=True)
class PopulationAdvice:
    type: str | None
    component: str | None
    parts: int
    yearly_saving: float | None
    typical: DecidedRow


def summarise_populations(plan: SelectedPlan) -> list[PopulationAdvice]:
    found = []
    for policy in np.unique(plan.entries["policy"]):
        own = plan.take(plan.entries["policy"] == policy)
        entries = own.entries
        usual = entries["task"] == np.bincount(entries["task"]).argmax()
        # An alarm or old records change one machine's advice, not that of its kind.
        exceptional = entries["alarm"] | entries["stale"]
        (row,) = own.take(np.lexsort((~usual, exceptional))[:1]).rows()
        saving = sum_known(entries["yearly_saving"])
        found.append(PopulationAdvice(row.type, row.component, len(entries), saving, row))
    found.sort(key=lambda one: -one.typical.failures_recorded)
    types = list(dict.fromkeys(one.type for one in found))
    return sorted(found, key=lambda one: types.index(one.type))
