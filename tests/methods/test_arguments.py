import math

import numpy as np
import pytest

from app.errors import InvalidInput
from app.methods.distributions import compare_distributions, fit_distribution
from app.methods.lifetime import MODELS, LifeData, Weibull, WeibullMixture, build_model
from app.methods.weibull import bound_life_without_failures, fit_weibull

LIVES = LifeData.of([10, 20, 35, 50])
RUNNING = LifeData.of([10, 20], [0, 0])


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: fit_weibull(LIVES, "MLE"), "method"),
        (lambda: fit_weibull(LIVES, bounds_method="Fisher"), "bounds_method"),
        (lambda: fit_weibull(LIVES, confidence=95), "confidence"),
        (lambda: fit_weibull(LIVES, confidence=math.nan), "confidence"),
        (lambda: fit_weibull(LIVES, fixed_shape=0), "fixed_shape"),
        (lambda: fit_weibull([10, 20]), "LifeData"),
        (lambda: compare_distributions([10, 20]), "LifeData"),
        (lambda: fit_distribution("Weibull", LIVES), "name"),
        (lambda: bound_life_without_failures(RUNNING, -2), "shape"),
        (lambda: bound_life_without_failures(RUNNING, 2, 1), "confidence"),
        (lambda: bound_life_without_failures(LIVES, 2), "include failures"),
        (lambda: LifeData.of([1, 2], ["failure", "suspension"]), "failed"),
        (lambda: LifeData.of([1, 2], [1, 2]), "failed"),
        (lambda: LifeData.of([1, 2], [1, None]), "failed"),
        (lambda: LifeData.of([1, 2], [1]), "as long as"),
        (lambda: LifeData.of([1, 2], entry=[0, 0, 0]), "as long as"),
        (lambda: LifeData.of([[1, 2]]), "time"),
        (lambda: Weibull(0, 10), "shape"),
        (lambda: Weibull(2, 10).quantile(10), "probability"),
        (lambda: WeibullMixture(30, 1, 1, 2, 2), "weight"),
        (lambda: build_model("exponential", {"scale": "long"}), "scale"),
    ],
)
def test_a_bad_argument_is_refused_by_name(call, named):
    with pytest.raises(InvalidInput) as refusal:
        call()
    assert named in refusal.value.detail


@pytest.mark.parametrize("family", MODELS.values())
def test_every_parameter_of_every_family_is_checked(family):
    sound = dict.fromkeys(family.__match_args__, 0.5)
    assert family(**sound) == family.unchecked(*sound.values())
    for name in sound:
        for value in (math.nan, "1", -math.inf if name == "mu" else np.float64(-1)):
            with pytest.raises(InvalidInput):
                family(**sound | {name: value})


def test_a_trial_that_overflows_is_a_model_all_the_same():
    trial = WeibullMixture.unchecked(0.5, 1.0, 0.0, 1.0, math.inf)
    assert trial.survival(1.0) == pytest.approx(0.5)
