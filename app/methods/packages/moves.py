"""What it costs to do a replacement on another day than its own."""

import numpy as np

from app.methods.arrays import Floats, ratio
from app.methods.plan.part_models import PartModels
from app.methods.plan.results import Entries
from app.methods.tasks import Costs


def move_penalties(
    models: PartModels, costs: Costs, entries: Entries, due_in_days: Floats, days: Floats
) -> Floats:
    """The expected extra cost of renewing in `days` rather than in `due_in_days`.

    An overdue job's own day is today, so both days are measured against the best age. No move
    counts as a gain: where the plan's age is not the cheapest, it has a reason.
    """
    age, best_age, use = entries["age"], entries["interval"], entries["daily_use"]
    moved = models.shift_penalty(costs, age, best_age, age + days * use)
    unmoved = models.shift_penalty(costs, age, best_age, age + due_in_days * use)
    return np.maximum(moved - unmoved, 0.0)


def life_given_up(costs: Costs, entries: Entries, due_in_days: Floats, days: Floats) -> Floats:
    """For an early job that no life model prices: the share of its life lost, at the job's cost."""
    use = entries["daily_use"]
    life = entries["least_age"] + due_in_days * use
    return (costs.overhaul or costs.planned) * ratio((due_in_days - days) * use, life)
