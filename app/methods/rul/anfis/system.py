"""Takagi-Sugeno rules from channels and age to the share of life used."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_expit, softmax

from app.methods.arrays import Flags, Floats, Ints
from app.methods.lifetime import Weibull
from app.methods.rul.fleet import expected_remaining

AGE = "age"
HEALTHY, NORMAL, WORN = range(3)
BASE_RULES = 3
MIN_SHARE = 0.01
# The fleet's life model answers up to the first of these shares of a typical life, and the rules
# from the second: age * (1 - share) / share is worthless near age 0.
HANDOVER = (0.05, 0.25)


@dataclass(frozen=True)
class Inputs:
    """The channels, then age, each scaled to be 0 when healthy and about 1 at failure.

    A scale is negative for a channel that falls with wear.
    """

    origins: Floats
    scales: Floats

    def scaled(self, readings: Floats, ages: Floats) -> Floats:
        return np.clip((np.column_stack([readings, ages]) - self.origins) / self.scales, -50, 50)


@dataclass(frozen=True)
class Rules:
    """`labels` has a row a rule and a column an input. The first three rows are the base rules.

    A `stated` rule's consequent is the expert's own, and tuning leaves it alone. `next_id` keeps
    a removed rule's id from being given to another.
    """

    ids: Ints
    labels: Ints
    stated: Flags
    next_id: int


@dataclass(frozen=True)
class Parameters:
    """Tuned values on the scaled inputs.

    `centres` and `sharpness` (the paper's a and b) have a row an input and a column a label.
    `consequents` has a row a rule: a coefficient for each input, then the intercept.
    """

    centres: Floats
    sharpness: Floats
    consequents: Floats

    def log_memberships(self, scaled: Floats) -> Floats:
        """Indexed by row, input and label: two Gaussians and a sigmoid."""
        distances = scaled[:, :, None] - self.centres
        logs = -self.sharpness * distances**2
        logs[..., WORN] = log_expit(self.sharpness[:, WORN] * distances[..., WORN])
        return logs

    def firing(self, labels: Ints, scaled: Floats) -> Floats:
        """Each rule's normalised product of memberships. Logs keep it from underflowing."""
        logs = self.log_memberships(scaled).reshape(len(scaled), -1)
        return softmax(logs @ selector(labels), axis=1)

    def outputs(self, scaled: Floats) -> Floats:
        return scaled @ self.consequents[:, :-1].T + self.consequents[:, -1]

    def share(self, labels: Ints, scaled: Floats) -> Floats:
        return (self.firing(labels, scaled) * self.outputs(scaled)).sum(axis=1)


@dataclass(frozen=True)
class Anfis:
    inputs: Inputs
    rules: Rules
    parameters: Parameters

    def remaining(self, readings: Floats, ages: Floats, fleet: Weibull) -> Floats:
        """Remaining life, not capped."""
        share = self.parameters.share(self.rules.labels, self.inputs.scaled(readings, ages))
        return remaining_from_share(share, ages, expected_remaining(fleet, ages), self.inputs)


def selector(labels: Ints) -> Floats:
    """The 0/1 matrix that sums each rule's own (input, label) columns."""
    return np.eye(3)[labels].reshape(len(labels), -1).T


def rule_weight(ages: Floats, inputs: Inputs) -> Floats:
    """How far the answer has passed from the fleet's life model to the rules."""
    return np.interp(ages / inputs.scales[-1], HANDOVER, (0, 1))


def remaining_from_share(share: Floats, ages: Floats, by_age: Floats, inputs: Inputs) -> Floats:
    share = np.clip(share, MIN_SHARE, 1)
    return by_age + rule_weight(ages, inputs) * (ages * (1 - share) / share - by_age)
