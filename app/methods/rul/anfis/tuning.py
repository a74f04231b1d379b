"""Gradient descent on the paper's squared error in the share of life used."""

from collections.abc import Callable, Sequence

import numpy as np
import torch

from app.methods.arrays import Floats
from app.methods.rul.anfis.system import HEALTHY, NORMAL, WORN, Parameters, Rules, selector
from app.methods.rul.runs import spread_rows
from app.methods.rul.samples import Outcomes

STEPS = 300
LEARNING_RATE = 0.03
MOST_ROWS = 3000
# The least distance between the centres of an input's sets, as a share of its range.
SET_SPACING = 0.1
# Divided by the number of failed runs: with few, sets and slopes stay near where they began.
SET_PENALTY = 2e-2
CONSEQUENT_PENALTY = 2e-3


def tune(
    starts: Sequence[Parameters],
    rules: Rules,
    scaled: Floats,
    outcomes: Outcomes,
    progress: Callable[[float], None],
) -> list[Parameters]:
    """Tune one system without each fold, and a last one on every run, as one batch.

    An unfailed run only bounds its share from above, so only an answer past that is an error.
    """
    rows = np.flatnonzero(~outcomes.copied)
    rows = rows[spread_rows(len(rows), MOST_ROWS)]
    used = np.vstack([outcomes.training_rows[:, rows], np.ones(len(rows), bool)])
    failed = outcomes.failed[rows]
    weights = _tensor(used / np.maximum((used & failed).sum(axis=1, keepdims=True), 1))
    least_error = _tensor(np.where(failed, -np.inf, 0.0))
    inputs, wanted = _tensor(scaled[rows].T), _tensor(outcomes.share[rows])
    picks = _tensor(selector(rules.labels).T)

    first = [
        _tensor(np.array([start.centres for start in starts])),
        _tensor(np.array([start.sharpness for start in starts])).log(),
        _tensor(np.array([start.consequents for start in starts])),
    ]
    free = [_tensor(np.arange(3) != HEALTHY), _tensor(np.ones(3)), _tensor(~rules.stated[:, None])]
    moves = [torch.zeros_like(part, requires_grad=True) for part in first]
    penalties = np.array([SET_PENALTY, SET_PENALTY, CONSEQUENT_PENALTY]) / outcomes.failed_runs
    optimiser = torch.optim.Adam(
        [{"params": [move], "weight_decay": p} for move, p in zip(moves, penalties, strict=True)],
        betas=(0.9, 0.99),
        fused=True,
    )

    def current() -> list[torch.Tensor]:
        return [start + may * move for start, may, move in zip(first, free, moves, strict=True)]

    for step in range(STEPS):
        if step % 100 == 0:
            progress(step / STEPS)
        for group in optimiser.param_groups:
            group["lr"] = LEARNING_RATE * min(1, 2 * (1 - step / STEPS))
        errors = torch.maximum(_shares(current(), picks, inputs) - wanted, least_error)
        optimiser.zero_grad()
        (weights * errors.square()).sum().backward()
        optimiser.step()
        _keep_in_order(first[0], moves[0])

    # Added in double precision, so that what did not move stays exactly as it was.
    moved = zip(*(move.detach().double().numpy() for move in moves), strict=True)
    return [
        Parameters(own.centres + shift, own.sharpness * np.exp(growth), own.consequents + change)
        for own, (shift, growth, change) in zip(starts, moved, strict=True)
    ]


@torch.no_grad()
def _keep_in_order(centres: torch.Tensor, moves: torch.Tensor) -> None:
    """Left free, "normal" can end up past "worn": it fits as well, and no expert can read it."""
    _, normal, worn = (centres + moves).unbind(dim=2)
    middle = ((normal + worn) / 2).clamp(min=1.5 * SET_SPACING)
    normal = normal.minimum(middle - SET_SPACING / 2).clamp(min=SET_SPACING)
    moves[..., NORMAL] = normal - centres[..., NORMAL]
    moves[..., WORN] = worn.maximum(normal + SET_SPACING) - centres[..., WORN]


def _shares(
    parameters: list[torch.Tensor],
    picks: torch.Tensor,
    inputs: torch.Tensor,
) -> torch.Tensor:
    """`Parameters.share` for a batch of systems. Rows are the last axis, which is much faster."""
    centres, log_sharpness, consequents = parameters
    distances = inputs[:, None] - centres[..., None]
    pull = log_sharpness.exp()[..., None] * distances
    gaussians = -pull[:, :, :WORN] * distances[:, :, :WORN]
    logs = torch.cat([gaussians, torch.nn.functional.logsigmoid(pull[:, :, WORN:])], dim=2)
    firing = (picks @ logs.flatten(1, 2)).softmax(dim=1)
    return (firing * (consequents[..., :-1] @ inputs + consequents[..., -1:])).sum(dim=1)


def _tensor(array: np.ndarray) -> torch.Tensor:
    return torch.tensor(np.ascontiguousarray(array), dtype=torch.float32)
