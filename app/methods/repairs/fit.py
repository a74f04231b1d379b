"""Kijima's first model: a repair takes away part of the age gained since the last one.

After a failure at the real age t, the machine fails like a new one of age `age_kept` times t.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import optimize, special

from app.errors import InvalidInput
from app.methods.arguments import check_confidence
from app.methods.arrays import Floats, starts_group
from app.methods.regression.fit import Fits, fit_groups
from app.methods.regression.sample import Exposures, Sample, Units
from app.methods.trends import Fleet
from app.methods.weibull.diagnostics import FEW_FAILURES
from app.warnings import AnswerWarning
from app.wording import counted

Repair = Literal["perfect", "minimal"]

# Crowded near 0, where a small share of a great age already changes much.
_SCAN = np.array([0, 0.001, 0.003, 0.01, 0.03, 0.06, 0.1, 0.2, 0.35, 0.5, 0.7, 1])
_FEWEST_FAILURES = 3


@dataclass(frozen=True)
class RepairFit:
    shape: float
    scale: float
    age_kept: float
    log_likelihood: float
    shape_bounds: tuple[float, float]
    scale_bounds: tuple[float, float]
    age_kept_bounds: tuple[float, float]
    perfect_repair_p_value: float
    minimal_repair_p_value: float
    rejected: list[Repair]
    failures: int
    reasons: tuple[str, ...]
    warnings: tuple[AnswerWarning, ...]


def with_age_kept(sample: Sample, real_age: Floats, age_kept: Floats | float) -> Sample:
    """Lives that count from a repair at `real_age`, moved to the age that the repair leaves."""
    lives, kept = sample.lives, age_kept * real_age
    return replace(sample, lives=replace(lives, entry=lives.entry + kept, exit=lives.exit + kept))


def fit_repairs(fleet: Fleet, confidence: float = 0.95) -> RepairFit:
    """Bounds on `age_kept` are by likelihood ratio; the others take in its whole range."""
    check_confidence(confidence)
    sample, real_age = _between_failures(fleet)
    failures = int(sample.failures.sum())
    if failures < _FEWEST_FAILURES:
        raise InvalidInput(
            "no_finite_estimate",
            f"It takes at least {_FEWEST_FAILURES} failures at different ages to fit repairs.",
        )
    fits: dict[float, Fits] = {}

    def profile(age_kept: float) -> float:
        if age_kept not in fits:
            fits[age_kept] = fit_groups(with_age_kept(sample, real_age, age_kept))
        fit = fits[age_kept]
        return float(fit.log_likelihood[0]) if fit.converged[0] else -1e300

    peak = int(np.argmax([profile(age_kept) for age_kept in _SCAN]))
    around = _SCAN[max(peak - 1, 0)], _SCAN[min(peak + 1, len(_SCAN) - 1)]
    optimize.minimize_scalar(lambda q: -profile(q), bounds=around, options={"xatol": 1e-7})
    age_kept = max(fits, key=profile)
    best, highest = fits[age_kept], profile(age_kept)
    if not best.converged[0] or best.errors.max() > 100:
        raise InvalidInput(
            "no_finite_estimate",
            "These failures are too few or too evenly spaced to show a spread. Add more history.",
        )
    allowed = float(special.chdtri(1, 1 - confidence)) / 2

    def slack(age_kept: float) -> float:
        return profile(age_kept) - highest + allowed

    inside = sorted(q for q in fits if slack(q) >= 0)
    below, above = _SCAN[inside[0] > _SCAN], _SCAN[inside[-1] < _SCAN]
    low = optimize.brentq(slack, below[-1], inside[0], xtol=1e-6) if len(below) else 0.0
    high = optimize.brentq(slack, inside[-1], above[0], xtol=1e-6) if len(above) else 1.0
    reach = [
        fit.parameters[0] + side * np.sqrt(2 * slack(q)) * fit.errors[0]
        for q, fit in fits.items()
        if slack(q) >= 0
        for side in (-1, 1)
    ]
    lowest, greatest = np.exp(np.clip([np.min(reach, axis=0), np.max(reach, axis=0)], -700, 700))
    ends: dict[Repair, float] = {"perfect": 0.0, "minimal": 1.0}
    rejected = [name for name, end in ends.items() if slack(end) < 0]
    return RepairFit(
        shape=float(best.shape[0]),
        scale=float(np.exp(best.log_scale[0])),
        age_kept=float(age_kept),
        log_likelihood=highest,
        shape_bounds=(float(lowest[0]), float(greatest[0])),
        scale_bounds=(float(lowest[1]), float(greatest[1])),
        age_kept_bounds=(float(low), float(high)),
        perfect_repair_p_value=float(special.chdtrc(1, 2 * (highest - profile(0.0)))),
        minimal_repair_p_value=float(special.chdtrc(1, 2 * (highest - profile(1.0)))),
        rejected=rejected,
        failures=failures,
        reasons=(_verdict(rejected, age_kept),),
        warnings=tuple(_diagnose(fleet, failures, rejected)),
    )


def _between_failures(fleet: Fleet) -> tuple[Sample, Floats]:
    """Each stretch of running, and the machine's real age at its start."""
    machines = np.arange(len(fleet.start))
    slots = np.searchsorted(fleet.machine, machines, "right")
    machine, end = np.insert(fleet.machine, slots, machines), np.insert(fleet.age, slots, fleet.end)
    failed = np.insert(np.ones(len(fleet.age), bool), slots, False)
    start = np.where(starts_group(machine), fleet.start[machine], np.roll(end, 1))
    lives = Exposures(machine, np.zeros(len(end)), end - start, failed, np.ones(len(end)))
    nothing = np.zeros(len(machines))
    units = Units(machines * 0, np.empty((len(machines), 0)), nothing, nothing)
    return Sample(1, units, lives.take(end > start)), start[end > start]


def _verdict(rejected: list[Repair], age_kept: float) -> str:
    if not rejected:
        return "The failures fit repairs that renew the machine, and repairs that do not."
    if rejected == ["perfect"]:
        return "Repairs do not renew the machine, and may leave it as old as it was."
    if rejected == ["minimal"]:
        return "Repairs take away age, and may leave the machine as good as new."
    share = "under 1%" if age_kept < 0.01 else f"about {age_kept:.0%}"
    return f"A repair helps but does not renew: the machine keeps {share} of its age."


def _diagnose(fleet: Fleet, failures: int, rejected: list[Repair]) -> Iterator[AnswerWarning]:
    if ties := len(fleet.age) - failures:
        yield AnswerWarning(
            "zero_times",
            f"Left out {counted(ties, 'failure')} at the same age as the one before, or at the "
            "very start of a history.",
        )
    if failures < 2 * FEW_FAILURES:
        yield AnswerWarning(
            "few_failures", f"With {failures} failures, three parameters may all be far off."
        )
    if not rejected:
        yield AnswerWarning(
            "repair_undecided",
            "The failures cannot tell how much a repair restores, so do not rely on that figure.",
        )
    if fleet.start.any():
        yield AnswerWarning(
            "conditional_on_entry",
            "Machines that came under observation late are taken to have been repaired just then.",
        )
