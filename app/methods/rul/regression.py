"""`ridge` and `ensemble` at prediction time: one member for each fold, and their mean."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from app.methods.arrays import Floats
from app.methods.rul.features import build_features
from app.methods.rul.smoothing import Trace

# The sigmoid is stretched past 0 and 1, so that a network can reach both.
OUTPUT_RANGE = (-0.08, 1.02)


@dataclass(frozen=True)
class Networks:
    """Perceptrons with two hidden SiLU layers. The first axis of each array is the member."""

    first_weights: Floats
    first_biases: Floats
    second_weights: Floats
    second_biases: Floats
    output_weights: Floats
    output_biases: Floats

    def answer(self, features: Floats) -> Floats:
        hidden = features @ self.first_weights + self.first_biases
        hidden = (hidden * expit(hidden)) @ self.second_weights + self.second_biases
        output = (hidden * expit(hidden)) @ self.output_weights + self.output_biases
        low, high = OUTPUT_RANGE
        return np.clip(low + (high - low) * expit(output[..., 0]), 0, 1)


@dataclass(frozen=True)
class Regression:
    """Members answer in shares of `reach`, the longest remaining life that they were taught."""

    life: float
    age_scale: float
    reach: float
    projections: Floats
    slopes: Floats
    intercepts: Floats
    networks: Networks | None = None
    network_weight: float = 0.0

    def remaining_by_member(self, trace: Trace) -> Floats:
        features = build_features(trace, self.projections, self.life, self.age_scale)
        linear = np.einsum("mrf,mf->mr", features, self.slopes) + self.intercepts[:, None]
        shares = np.clip(linear, 0, 1)
        if self.networks is not None:
            shares += self.network_weight * (self.networks.answer(features) - shares)
        return self.reach * shares
