"""The training rows and per-fold systems kept with a model, to judge later changes of rules."""

from dataclasses import dataclass

import numpy as np

from app.methods.arrays import Flags, Floats
from app.methods.rul.anfis.system import Anfis, Parameters, remaining_from_share
from app.methods.rul.samples import Outcomes


@dataclass(frozen=True)
class Study:
    """`folds[k]` was tuned without fold k, as was the life model behind its rows' `by_age`."""

    scaled: Floats
    ages: Floats
    by_age: Floats
    outcomes: Outcomes
    folds: tuple[Parameters, ...]

    def take(self, rows: Flags) -> "Study":
        outcomes = self.outcomes.take(rows)
        return Study(self.scaled[rows], self.ages[rows], self.by_age[rows], outcomes, self.folds)

    def held_out(self, system: Anfis, horizon: float) -> Floats:
        """Each row's capped remaining life by the system's rules, tuned without the row's run."""
        share = np.empty(len(self.ages))
        for fold, parameters in enumerate(self.folds):
            rows = self.outcomes.fold == fold
            share[rows] = parameters.share(system.rules.labels, self.scaled[rows])
        remaining = remaining_from_share(share, self.ages, self.by_age, system.inputs)
        return np.minimum(remaining, horizon)
