"""Fit `ridge`, and add the networks that make it `ensemble`."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np
import torch

from app.methods.arrays import Flags, Floats
from app.methods.rul.features import build_features, fit_projection, fit_ridge, trending_channels
from app.methods.rul.regression import OUTPUT_RANGE, Networks, Regression
from app.methods.rul.samples import Outcomes
from app.methods.rul.smoothing import Trace
from app.methods.rul.validation import rmse

HIDDEN_UNITS = 32
BATCH_ROWS = 128
LEARNING_RATE = 0.01


def fit_linear(trace: Trace, outcomes: Outcomes, life: float, age_scale: float) -> Regression:
    """Each member, its projection included, is fitted without one fold.

    A channel with no steady trend may be mere drift, or may tell failure modes apart. Held-out runs
    decide. A near tie leaves it out when runs are few, and keeps it when there are enough to learn
    its meaning from.
    """
    whole_runs = outcomes.training_rows & ~outcomes.copied
    every = np.arange(trace.latest.shape[1])
    broad, narrow = [], []
    for own in ((trace.take(rows), outcomes.take(rows)) for rows in whole_runs):
        broad.append(fit_projection(*own, every))
        narrow.append(fit_projection(*own, trending_channels(*own)))
    fits = [
        _fit_members(trace, outcomes, np.array(own), life, age_scale) for own in (broad, narrow)
    ]
    with_all, with_trending = (
        rmse(
            (outcomes.held_out(fit.remaining_by_member(trace)) - outcomes.remaining)[outcomes.known]
        )
        for fit in fits
    )
    return fits[1] if with_trending < (0.97 + 1 / outcomes.failed_runs) * with_all else fits[0]


def _fit_members(
    trace: Trace, outcomes: Outcomes, projections: Floats, life: float, age_scale: float
) -> Regression:
    features = build_features(trace, projections, life, age_scale)
    reach = float(np.nanmax(outcomes.remaining))
    fits = [
        fit_ridge(inputs[rows], outcomes.remaining[rows] / reach, 0.2 / outcomes.failed_runs)
        for inputs, rows in zip(features, outcomes.training_rows & outcomes.known, strict=True)
    ]
    slopes, intercepts = (np.array(part) for part in zip(*fits, strict=True))
    return Regression(life, age_scale, reach, projections, slopes, intercepts)


def add_networks(
    linear: Regression,
    trace: Trace,
    outcomes: Outcomes,
    seed: int,
    progress: Callable[[float], None],
) -> Regression:
    """Blend networks with the linear members, in the proportion that held-out runs favour."""
    features = build_features(trace, linear.projections, linear.life, linear.age_scale)
    targets = outcomes.remaining / linear.reach
    rows = outcomes.training_rows & outcomes.known
    networks = _train_networks(features, targets, rows, outcomes.failed_runs, seed, progress)

    plain = outcomes.held_out(linear.remaining_by_member(trace)) / linear.reach
    gain = (outcomes.held_out(networks.answer(features)) - plain)[outcomes.known]
    wanted = (targets - plain)[outcomes.known]
    best = float(np.clip(gain @ wanted / (gain @ gain + 1e-12), 0, 1))
    # Few runs say little of the proportion, and a mean of networks beats the one held out.
    trust = outcomes.failed_runs / (outcomes.failed_runs + 10)
    return replace(linear, networks=networks, network_weight=trust * best + (1 - trust) * 0.8)


def _train_networks(
    features: Floats,
    targets: Floats,
    rows: Flags,
    failed_runs: int,
    seed: int,
    progress: Callable[[float], None],
) -> Networks:
    """All members train as one batch. Runs are the real sample size, and set the penalties."""
    steps = int(np.clip(30 * failed_runs, 500, 4000))
    decay, jitter = 0.01 * failed_runs**-1.5, 0.8 / failed_runs
    random, generator = np.random.default_rng(seed), torch.Generator().manual_seed(seed)
    inputs, wanted = torch.from_numpy(features).float(), torch.from_numpy(targets).float()
    batches = np.stack([random.choice(np.flatnonzero(own), (steps, BATCH_ROWS)) for own in rows], 1)
    members = torch.arange(len(rows))[:, None]

    layers = [
        (
            torch.randn(len(rows), wide, narrow, generator=generator) / (2 * wide**0.5),
            torch.zeros(len(rows), 1, narrow),
        )
        for wide, narrow in pairwise([features.shape[2], HIDDEN_UNITS, HIDDEN_UNITS, 1])
    ]
    weights, biases = (
        [part.requires_grad_() for part in kind] for kind in zip(*layers, strict=True)
    )
    optimiser = torch.optim.Adam(
        [{"params": weights, "weight_decay": decay}, {"params": biases}], fused=True
    )
    low, high = OUTPUT_RANGE
    for step, batch in enumerate(torch.from_numpy(batches)):
        if step % 250 == 0:
            progress(step / steps)
        for group in optimiser.param_groups:
            group["lr"] = LEARNING_RATE * min(1, 2 * (1 - step / steps))
        signal = inputs[members, batch]
        signal = signal + jitter * torch.randn(signal.shape, generator=generator)
        for weight, bias in layers[:-1]:
            signal = torch.nn.functional.silu(torch.baddbmm(bias, signal, weight))
        answers = low + (high - low) * torch.baddbmm(biases[-1], signal, weights[-1]).sigmoid()
        optimiser.zero_grad()
        (answers[..., 0] - wanted[batch]).square().mean(dim=1).sum().backward()
        optimiser.step()
    return Networks(*(part.detach().double().numpy() for layer in layers for part in layer))
