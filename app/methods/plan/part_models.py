"""A life model for each part of a population."""

from dataclasses import dataclass

import numpy as np

from app.methods.arrays import Floats
from app.methods.lifetime import LifeModel
from app.methods.plan.failure_probability import chance_at_unknown_age, expected_failures
from app.methods.tasks import Costs, cost_rate


@dataclass(frozen=True)
class PartModels:
    """Each part lives as the population's model does, with time running at a `pace` of its own.

    Arguments and answers have one row a part.
    """

    typical: LifeModel
    pace: Floats

    def failure_probability(self, age: Floats, least_age: Floats, span: Floats) -> Floats:
        """Within `span`. Where `age` is unknown, it is at least `least_age`."""
        age, least_age, span = age * self.pace, least_age * self.pace, span * self.pace
        chances = self.typical.failure_probability(age, span)
        if (unknown := np.isnan(age)).any():
            chances[unknown] = chance_at_unknown_age(
                self.typical, least_age[unknown], span[unknown]
            )
        return np.where(np.isnan(span), np.nan, chances)

    def expected_failures(self, age: Floats, span: Floats) -> Floats:
        """Those of a part's successors included. At an unknown age, by the long-run rate."""
        age, span = age * self.pace, span * self.pace
        counts, known = span / self.typical.mean(), ~np.isnan(age + span)
        counts[known] = expected_failures(self.typical, age[known], span[known])
        return counts

    def failure_rate(self) -> Floats:
        """In the long run, if parts run to failure."""
        return self.pace / self.typical.mean()

    def cost_rate(self, costs: Costs, age: Floats) -> Floats:
        return self.pace * cost_rate(self.typical, costs, age * self.pace)
