"""Rebuild the shipped weights from fixed seeds: `python -m app.methods.patterns.training`."""

from contextlib import suppress
from itertools import pairwise

import numpy as np
import torch
from numpy.random import Generator
from numpy.typing import NDArray
from torch import nn

from app.errors import InvalidInput
from app.methods.arrays import Floats
from app.methods.lifetime import LifeData
from app.methods.patterns.bands import PATTERNS, SHAPE_BANDS, Pattern, band_of
from app.methods.patterns.features import (
    MOST_FAILURES,
    SHAPE_RANGE,
    lives_features,
    shape_features,
)
from app.methods.patterns.hazards import AGES, log_uniform
from app.methods.patterns.network import WEIGHTS_FOLDER, Network
from app.methods.patterns.simulation import draw_hazard, draw_lives, draw_recording
from app.methods.weibull.likelihood import Likelihood

SEED = 1
SAMPLES = 360_000
EPOCHS = 30
_HIDDEN_UNITS = (96, 64)
_BATCH = 512

Labels = NDArray[np.int64]


def train_shape_network(steps: int = 2000) -> Network:
    """Aguilar and Cerrada's 2-3-5 perceptron, on every shape written with two decimals."""
    shapes = np.arange(100 * SHAPE_RANGE[0], 100 * SHAPE_RANGE[1] + 1) / 100
    labels = torch.tensor([list(SHAPE_BANDS).index(band_of(shape)) for shape in shapes])
    inputs = torch.tensor(shape_features(shapes))
    model = _perceptron(2, 3, len(SHAPE_BANDS)).double()
    optimiser = torch.optim.LBFGS(model.parameters(), max_iter=steps, line_search_fn="strong_wolfe")

    def loss() -> torch.Tensor:
        optimiser.zero_grad()
        # Without the penalty the weights grow for ever, as the bands do not overlap.
        penalty = 1e-7 * sum(weights.square().sum() for weights in model.parameters())
        value = nn.functional.cross_entropy(model(inputs), labels) + penalty
        value.backward()
        return value

    optimiser.step(loss)
    return Network(tuple(_layers(model)))


def simulate_training_set(samples: int) -> tuple[Floats, Labels]:
    rng = np.random.default_rng(SEED)
    labels = np.arange(samples) % len(PATTERNS)
    return np.array([_draw_features(rng, PATTERNS[label]) for label in labels]), labels


def train_lives_network(features: Floats, labels: Labels, epochs: int = EPOCHS) -> Network:
    """Cross-entropy is least at the true chances, so with ample data no recalibration is needed."""
    centre, spread = features.mean(axis=0), features.std(axis=0)
    inputs = torch.tensor((features - centre) / spread, dtype=torch.float32)
    targets = torch.tensor(labels)
    model = _perceptron(inputs.shape[1], *_HIDDEN_UNITS, len(PATTERNS))
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=0.05)
    steps = epochs * -(-len(inputs) // _BATCH)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 5e-3, total_steps=steps)
    for _ in range(epochs):
        for batch in torch.randperm(len(inputs)).split(_BATCH):
            optimiser.zero_grad()
            nn.functional.cross_entropy(model(inputs[batch]), targets[batch]).backward()
            optimiser.step()
            schedule.step()

    (weights, biases), *later = _layers(model)
    # The first layer takes over the standardising, so the stored network needs nothing else.
    return Network(((weights / spread[:, None], biases - centre / spread @ weights), *later))


def _draw_features(rng: Generator, pattern: Pattern) -> Floats:
    while True:
        recording = draw_recording(rng)
        failures = log_uniform(rng, *((15, 300) if rng.random() < 0.5 else (3, MOST_FAILURES)))
        size = round(min(failures / recording.thinning, 2 * MOST_FAILURES))
        # Only the hazard is drawn again, so that no way of recording favours a pattern.
        for _ in range(20):
            hazard = draw_hazard(rng, pattern)
            lives = draw_lives(rng, hazard, size, recording)
            if pattern not in "AB" or _reaches_wear_out(lives, hazard):
                break
        if lives.failures:
            with suppress(InvalidInput):
                return lives_features(lives, Likelihood(lives).maximum().shape)


def _reaches_wear_out(lives: LifeData, cumulative_hazard: Floats) -> bool:
    """A pattern describes the ages observed: the network must not learn to claim unseen wear."""
    before, at_end = np.interp(lives.time.max() * np.array([0.95, 1]), AGES, cumulative_hazard)
    return bool((at_end - before) / 0.05 > 1.5 * at_end)


def _perceptron(*sizes: int) -> nn.Sequential:
    torch.manual_seed(SEED)
    layers: list[nn.Module] = []
    for inputs, outputs in pairwise(sizes):
        layers += [nn.Linear(inputs, outputs), nn.Tanh()]
    return nn.Sequential(*layers[:-1])


def _layers(model: nn.Sequential) -> list[tuple[Floats, Floats]]:
    arrays = [weights.detach().double().numpy() for weights in model.parameters()]
    return [(weights.T, biases) for weights, biases in zip(arrays[::2], arrays[1::2], strict=True)]


def main() -> None:
    torch.set_num_threads(1)  # The order of sums, and so the weights, vary with the thread count.
    train_shape_network().save(WEIGHTS_FOLDER / "shape.npz")
    train_lives_network(*simulate_training_set(SAMPLES)).save(WEIGHTS_FOLDER / "lives.npz")


if __name__ == "__main__":
    main()
