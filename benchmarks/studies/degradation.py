"""Accuracy of wear fits: on public data with each unit left out, and on simulated fleets."""

from collections import Counter

import numpy as np

from app.methods.degradation.fit import WearFit, fit_wear
from app.methods.degradation.model import part_lives
from benchmarks.harness import shared_data
from tests.methods.degradation.fleets import (
    LIFE,
    LIMIT,
    PUBLIC,
    Wear,
    coverage,
    public_tracks,
    simulate,
)

FLEETS = {
    "plain": (Wear(), 12),
    "two units": (Wear(), 2),
    "very regular": (Wear(regularity=3000), 12),
    "very erratic": (Wear(regularity=3), 12),
    "erratic, rounded": (Wear(regularity=4, rounding=0.1, readings_a_life=60), 12),
    "unit rates": (Wear(rate_variation=0.3), 12),
    "unit rates, four units": (Wear(rate_variation=0.3), 4),
    "accelerating": (Wear(power=2, regularity=100, rate_variation=0.2), 12),
    "slowing": (Wear(power=0.6, regularity=100), 12),
    "coarse gauge": (Wear(rounding=0.5, readings_a_life=60), 12),
    "noisy gauge": (Wear(noise=0.3), 12),
    "noisy, read often": (Wear(noise=0.3, readings_a_life=500, rate_variation=0.2), 12),
}
UNITS_A_ROW = 360


def source_of_lives(fit: WearFit) -> str:
    curve = fit.model.curve
    return f"{curve.name} curve" if curve else f"{fit.chosen.model}/{fit.chosen.time_scale}"


def public_data() -> None:
    if (folder := shared_data()) is None:
        print("The public data sets are not there; set WEAROUT_SHARED_DATA to their folder.")
        return
    for name in PUBLIC:
        tracks, limit = public_tracks(folder, name)
        for options in (("gamma", "linear"), (None, None)):
            fit = fit_wear(tracks, limit, *options)
            errors = fit.validation
            print(
                f"{name:8} {source_of_lives(fit):24} life RMSE "
                f"{errors.life_rmse:.3g}, median error {errors.life_median_error:.0%}, bias "
                f"{errors.life_bias:+.0%}, wear RMSE {errors.wear_rmse:.3g}, coverage "
                f"{errors.coverage:.0%} of {errors.runs}"
            )


def simulated_fleets() -> None:
    for name, (wear, units) in FLEETS.items():
        held, errors, chosen = [], [], Counter()
        for seed in range(UNITS_A_ROW // units):
            tracks, remaining = simulate(wear, units, seed)
            fit = fit_wear(tracks, LIMIT)
            lives = part_lives(fit.model, tracks)
            held += coverage(lives, remaining)
            pairs = zip(lives, remaining, strict=True)
            errors += [(life.remaining or np.inf) - truth for life, truth in pairs if truth > 0]
            chosen[source_of_lives(fit)] += 1
        print(
            f"{name:23} coverage {np.mean(held):.0%}, median error "
            f"{np.median(errors) / LIFE:+.1%} of a life, chosen {dict(chosen.most_common())}"
        )


if __name__ == "__main__":
    public_data()
    simulated_fleets()
