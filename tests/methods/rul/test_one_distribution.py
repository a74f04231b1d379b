"""A remaining life, its interval and its chance of failure must agree."""

from dataclasses import replace

import numpy as np
import pytest

from app.methods.rul.anfis.editing import NewRule, add_rules
from app.methods.rul.intervals import PROBABILITIES, Calibration, calibrate
from app.methods.rul.prediction import failure_probability, predict_course
from app.methods.rul.training import Recipe, train
from tests.rul_fleet import CHANNELS, simulated

NEW = simulated(6, seed=9)


def model_of(method):
    if method != "edited":
        return train(simulated(6, seed=1), Recipe(CHANNELS, method=method)).model
    trained = train(simulated(6, seed=1), Recipe(CHANNELS, method="anfis"))
    model = trained.model
    rule = NewRule(dict.fromkeys(model.channels, "high") | {"age": "normal"})
    system, study = add_rules(model.anfis, trained.study, model.channels, [rule])
    held_out = study.held_out(system, model.horizon)
    calibration = calibrate(held_out, study.outcomes, model.horizon)
    return replace(model, anfis=system, calibration=calibration)


@pytest.mark.parametrize("method", ["age", "ridge", "ensemble", "anfis", "edited"])
def test_the_chance_is_half_at_the_life_and_5_and_95_percent_at_the_intervals_ends(method):
    model, checked = model_of(method), 0
    one_channel = replace(NEW[0], values=NEW[0].values * [1, np.nan])
    for run in [*NEW, one_channel]:
        course = predict_course(model, run, 15)
        assert (np.diff(course.quantiles) >= -1e-9).all()
        for row, (age, quantiles) in enumerate(zip(course.ages, course.quantiles, strict=True)):
            spans = course.low[row], course.remaining[row], course.high[row]
            for span, level in zip(spans, (0.05, 0.5, 0.95), strict=True):
                chance = failure_probability(model, age, quantiles, span)
                if span >= model.horizon:
                    assert chance <= level
                elif span > 0 and spans.count(span) == 1:
                    assert chance == pytest.approx(level)
                    checked += 1
    assert checked > 100


def test_a_life_that_held_out_runs_seldom_reached_is_lowered_and_the_risk_is_kept():
    even_to_100 = 100 * PROBABILITIES[None, :]
    held_out = Calibration(np.zeros(1), even_to_100, even_to_100, stretch=0)
    model = replace(model_of("ridge"), calibration=held_out)
    young = predict_course(model, NEW[0].select(slice(10)), 1)
    assert [young.low[0], young.remaining[0], young.high[0]] == pytest.approx([5, 66, 95])
    chance = failure_probability(model, young.ages[0], young.quantiles[0], 30)
    assert chance == pytest.approx(0.3, abs=0.05)
