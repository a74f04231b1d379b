"""Replacement thresholds, and the way of timing inspections, that cost least in the long run."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from app.errors import InvalidInput
from app.methods.arrays import Floats
from app.methods.inspections.advice import model_warnings, never_pays
from app.methods.inspections.lookup import IntervalLookup, build_lookup
from app.methods.inspections.optimum import cheapest_interval
from app.methods.inspections.simulation import Simulator, Totals
from app.methods.inspections.system import System
from app.warnings import AnswerWarning

Schedule = Literal["adaptive", "fixed", "never"]

MAX_POLICY_COMPONENTS = 30
MIN_INSPECTIONS = 10_000
MAX_INSPECTIONS = 1_000_000

_GENERATIONS = 8
_CANDIDATES = 48
# The adaptive schedule answers to what is found, so a fixed one must be clearly cheaper.
_CLEAR_SAVING = 0.01


@dataclass(frozen=True)
class Policy:
    """`interval` is None where it is chosen afresh at each inspection."""

    thresholds: Floats
    interval: float | None
    cost_rate: float
    standard_error: float
    mean_interval: float


@dataclass(frozen=True)
class PolicyComparison:
    """The three policies are None, and `schedule` is "never", where inspection never pays."""

    schedule: Schedule
    inspections: int
    adaptive: Policy | None
    fixed_with_thresholds: Policy | None
    fixed: Policy | None
    warnings: tuple[AnswerWarning, ...]

    @property
    def best(self) -> Policy | None:
        return self.fixed_with_thresholds if self.schedule == "fixed" else self.adaptive


def find_policy(system: System, seed: int = 0, inspections: int | None = None) -> PolicyComparison:
    """`inspections` are simulated to price each policy, and a few times as many to find it."""
    inspections = _simulation_length(system, inspections)
    warnings = model_warnings(system, system.new_wear)
    new = cheapest_interval(system, system.new_wear)
    if new is None or not new.pays:
        return PolicyComparison("never", 0, None, None, None, (never_pays(system), *warnings))

    search = _Search(system, new.interval, inspections, np.random.default_rng(seed))
    adaptive = search.adaptive(build_lookup(system))
    fixed = search.fixed()
    with_thresholds = min(search.fixed_with_thresholds(), fixed, key=lambda p: p.cost_rate)

    noise = 2 * np.hypot(adaptive.standard_error, with_thresholds.standard_error)
    saving = adaptive.cost_rate - with_thresholds.cost_rate
    fixed_wins = saving > max(noise, _CLEAR_SAVING * adaptive.cost_rate)
    warnings += _warnings(system, with_thresholds if fixed_wins else adaptive)
    schedule: Schedule = "fixed" if fixed_wins else "adaptive"
    return PolicyComparison(
        schedule, inspections, adaptive, with_thresholds, fixed, tuple(warnings)
    )


def _simulation_length(system: System, asked: int | None) -> int:
    """The work of one simulated inspection grows with the components and their redundancy."""
    count = len(system.components)
    if count > MAX_POLICY_COMPONENTS:
        raise InvalidInput(
            "too_many_components",
            f"A policy is simulated for at most {MAX_POLICY_COMPONENTS} components, and this "
            f"system has {count}. Split it into systems that are inspected apart.",
        )
    work = count * (2 + min(system.required, count - system.required + 1)) / 3
    default = int(np.clip(round(300_000 / work, -3), MIN_INSPECTIONS, 100_000))
    most = min(10 * default, MAX_INSPECTIONS)
    if asked is not None and asked > most:
        raise InvalidInput(
            "simulation_too_long",
            f"A system of this size is simulated for at most {most:,} inspections. Ask for fewer.",
        )
    return asked or default


def _warnings(system: System, best: Policy) -> list[AnswerWarning]:
    warnings = []
    if best.cost_rate >= system.downtime_cost:
        warnings.append(
            AnswerWarning(
                "upkeep_does_not_pay",
                "Even the best policy costs more than leaving the system down. Check that the "
                "cost of downtime is the whole loss per unit of time.",
            )
        )
    if best.standard_error > 0.02 * best.cost_rate:
        warnings.append(
            AnswerWarning(
                "noisy_simulation",
                f"The cost rate has a standard error of {best.standard_error / best.cost_rate:.0%}"
                ", as rare, dear failures dominate it. Simulate more inspections.",
            )
        )
    return warnings


class _Search:
    """A scan of plain policies, then an evolution strategy from the best of them.

    A candidate is a column: the log-odds of each threshold's share of its limit, and below them
    the log of the fixed interval over a new system's cheapest one.
    """

    def __init__(
        self, system: System, new_interval: float, inspections: int, rng: np.random.Generator
    ) -> None:
        self.system, self.new_interval, self.rng = system, new_interval, rng
        self.inspections = inspections
        self.count = len(system.components)
        longest_life = np.max(system.wear_limits / system.wear_speeds)
        self.simulator = Simulator(
            system, int(np.clip(8 * longest_life / new_interval, 24, 80)), rng
        )

    def adaptive(self, lookup: IntervalLookup) -> Policy:
        starts = self._plain_candidates(np.zeros(1))
        return self._optimise(starts, np.append(np.full(self.count, 0.6), 0), lookup)

    def fixed_with_thresholds(self) -> Policy:
        starts = self._plain_candidates(np.log([0.12, 0.25, 0.4, 0.55, 0.75, 1, 1.4]))
        return self._optimise(starts, np.append(np.full(self.count, 0.6), 0.2), None)

    def fixed(self) -> Policy:
        log_intervals = np.linspace(np.log(0.005), np.log(3), 32)
        starts = np.vstack([np.full((self.count, 32), np.inf), log_intervals])
        return self._optimise(starts, np.append(np.zeros(self.count), 0.25), None)

    def _plain_candidates(self, log_intervals: Floats) -> Floats:
        """Thresholds that leave every part the same share of its limit, or the same time."""
        left = np.array([0.03, 0.08, 0.15, 0.25, 0.35, 0.5, 0.7, 0.95])
        lives = self.system.wear_limits / self.system.wear_speeds
        same_share = np.tile(left, (self.count, 1))
        same_time = np.outer(self.new_interval / lives, [0.1, 0.25, 0.45, 0.7, 1, 1.4, 2, 3])
        headroom = np.clip(np.hstack([same_share, same_time]), 0.002, 0.97)
        log_odds = np.log((1 - headroom) / headroom)
        return np.vstack(
            [np.tile(log_odds, len(log_intervals)), np.repeat(log_intervals, log_odds.shape[1])]
        )

    def _optimise(self, starts: Floats, spread: Floats, lookup: IntervalLookup | None) -> Policy:
        def rates(candidates: Floats, effort: float) -> Floats:
            totals = self._simulate(candidates, lookup, effort * self.inspections)
            return totals.rates(candidates.shape[1])

        start = starts[:, rates(starts, 0.5).argmin()]
        finalists = np.column_stack([start, self._evolve(start, spread, rates)])
        best = finalists[:, [rates(finalists, 0.4).argmin()]]
        # Fresh paths price the winner, so the luck that picked it does not flatter it.
        totals = self._simulate(best, lookup, self.inspections)
        return Policy(
            thresholds=self.system.wear_limits * _shares(best)[:, 0],
            interval=None if lookup else float(self.new_interval * np.exp(best[-1, 0])),
            cost_rate=totals.rate,
            standard_error=totals.standard_error,
            mean_interval=float(totals.time.mean() / self.simulator.steps),
        )

    def _evolve(
        self, centre: Floats, spread: Floats, rates: Callable[[Floats, float], Floats]
    ) -> Floats:
        """Move to the weighted mean of the better half of the neighbours, in shrinking steps."""
        weights = np.log(_CANDIDATES / 2 + 0.5) - np.log(np.arange(_CANDIDATES // 2) + 1)
        for shrink in np.geomspace(1, 0.4, _GENERATIONS):
            half = self.rng.standard_normal((len(centre), _CANDIDATES // 2))
            steps = shrink * spread[:, None] * np.hstack([half, -half])
            ranked = rates(centre[:, None] + steps, 0.25).argsort()[: len(weights)]
            centre = centre + steps[:, ranked] @ weights / weights.sum()
        return centre

    def _simulate(
        self, candidates: Floats, lookup: IntervalLookup | None, inspections: float
    ) -> Totals:
        paths_each = int(np.ceil(inspections / self.simulator.steps / candidates.shape[1]))
        paths = np.repeat(candidates, paths_each, axis=1)
        fixed = self.new_interval * np.exp(paths[-1])
        return self.simulator.run(_shares(paths), lookup.intervals if lookup else lambda _: fixed)


def _shares(candidates: Floats) -> Floats:
    return 1 / (1 + np.exp(-candidates[:-1]))
