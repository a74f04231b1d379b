"""A trained perceptron held as plain arrays, so that answering needs numpy alone."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from app.methods.arrays import Floats

WEIGHTS_FOLDER = Path(__file__).parent / "weights"


@dataclass(frozen=True, eq=False)
class Network:
    """Layers of (weights, biases): tanh between them, and softmax at the end."""

    layers: tuple[tuple[Floats, Floats], ...]

    def probabilities(self, inputs: Floats) -> Floats:
        for weights, biases in self.layers[:-1]:
            inputs = np.tanh(inputs @ weights + biases)
        weights, biases = self.layers[-1]
        scores = inputs @ weights + biases
        odds = np.exp(scores - scores.max(axis=-1, keepdims=True))
        return odds / odds.sum(axis=-1, keepdims=True)

    def save(self, path: Path) -> None:
        np.savez(path, *(array.astype(np.float32) for layer in self.layers for array in layer))


@cache
def shipped_network(name: str) -> Network:
    with np.load(WEIGHTS_FOLDER / f"{name}.npz", allow_pickle=False) as stored:
        arrays = [stored[key].astype(float) for key in stored.files]
    return Network(tuple(zip(arrays[::2], arrays[1::2], strict=True)))
