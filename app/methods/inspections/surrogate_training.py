"""Train the surrogate in torch on exact optima, and measure it on 30% that it never saw."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import torch

from app.errors import InvalidInput
from app.methods.arrays import Floats
from app.methods.inspections.optimum import Optimum, cheapest_interval
from app.methods.inspections.surrogate import Domain, Network, features

Progress = Callable[[float], None]

_TRAINING_SHARE = 0.7
_HIDDEN = 32
_ROUNDS, _ITERATIONS_A_ROUND = 20, 60
_WEIGHT_DECAY = 1e-3

# One thread sums in one order, so a seed gives the same network on any number of cores.
torch.set_num_threads(1)


@dataclass(frozen=True)
class Accuracy:
    """On held-out cases. Extra cost is that of the network's interval, as a share of the least."""

    training_cases: int
    test_cases: int
    r_squared: float
    mean_extra_cost: float
    max_extra_cost: float


def train(
    domain: Domain, samples: int, seed: int, progress: Progress = lambda _: None
) -> tuple[Network, Accuracy]:
    inputs, optima = _solve_cases(domain, samples, seed, lambda done: progress(0.8 * done))
    intervals = np.array([optimum.interval for optimum in optima])
    split = round(_TRAINING_SHARE * len(optima))
    network = _fit(
        inputs[:split], np.log(intervals[:split]), seed, lambda done: progress(0.8 + 0.2 * done)
    )

    predicted, truth = network.intervals(inputs[split:]), intervals[split:]
    extra = [
        max(optimum.curve.split(interval).total / optimum.costs.total - 1, 0)
        for optimum, interval in zip(optima[split:], predicted, strict=True)
    ]
    r_squared = 1 - np.mean((predicted - truth) ** 2) / max(truth.var(), 1e-12 * truth.mean() ** 2)
    return network, Accuracy(
        split, len(truth), float(r_squared), float(np.mean(extra)), float(np.max(extra))
    )


def _solve_cases(
    domain: Domain, samples: int, seed: int, progress: Progress
) -> tuple[Floats, list[Optimum]]:
    """Cases in which no interval pays have no optimum to learn, and are left out."""
    rng = np.random.default_rng(seed)
    inputs, optima = [], []
    for done in range(samples):
        progress(done / samples)
        system, wear = domain.draw(rng)
        optimum = cheapest_interval(system, wear)
        if optimum and optimum.pays:
            inputs.append(features(system, wear))
            optima.append(optimum)
    if len(optima) < samples / 4:
        raise InvalidInput(
            "no_optima",
            f"An interval pays in only {len(optima)} of {samples} cases, too few to learn from. "
            "Lower max_wear, or check the system's costs.",
        )
    return np.array(inputs), optima


def _fit(inputs: Floats, targets: Floats, seed: int, progress: Progress) -> Network:
    centre, scale = inputs.mean(axis=0), inputs.std(axis=0)
    scale[scale <= 1e-9 * np.abs(centre)] = np.inf  # a constant input tells nothing
    target_scale = max(targets.std(), 1e-9)
    x = torch.from_numpy((inputs - centre) / scale)
    y = torch.from_numpy((targets - targets.mean()) / target_scale)

    rng = np.random.default_rng(seed)
    sizes = [(inputs.shape[1], _HIDDEN), (_HIDDEN, _HIDDEN), (_HIDDEN, 1)]
    weights = [torch.tensor(rng.normal(0, s[0] ** -0.5, s), requires_grad=True) for s in sizes]
    biases = [torch.tensor(np.zeros(size[1]), requires_grad=True) for size in sizes]
    optimiser = torch.optim.LBFGS(
        [*weights, *biases],
        max_iter=_ITERATIONS_A_ROUND,
        history_size=30,
        line_search_fn="strong_wolfe",
    )

    def loss() -> torch.Tensor:
        optimiser.zero_grad()
        hidden = x
        for weight, bias in zip(weights[:-1], biases[:-1], strict=True):
            hidden = torch.sigmoid(hidden @ weight + bias)
        errors = (hidden @ weights[-1] + biases[-1])[:, 0] - y
        total = errors.square().sum() + _WEIGHT_DECAY * sum(w.square().sum() for w in weights)
        total.backward()
        return total

    for done in range(_ROUNDS):
        progress(done / _ROUNDS)
        optimiser.step(loss)

    # The scaling is folded into the outer layers, so the arrays are the whole model.
    (first, middle, last), (first_bias, middle_bias, last_bias) = (
        [tensor.detach().numpy() for tensor in group] for group in (weights, biases)
    )
    first = first / scale[:, None]
    return Network(
        (first, middle, last * target_scale),
        (first_bias - centre @ first, middle_bias, last_bias * target_scale + targets.mean()),
    )
