import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.methods.lifetime import (
    CompetingWeibulls,
    DefectiveWeibull,
    Exponential,
    Gamma,
    LifeData,
    Lognormal,
    Weibull,
    WeibullMixture,
)
from app.methods.patterns import classify_lives, classify_model
from app.methods.patterns.bands import band_of
from app.methods.patterns.features import shape_features
from app.methods.patterns.network import shipped_network
from app.methods.patterns.simulation import draw_hazard
from app.methods.weibull import fit_weibull
from benchmarks.studies.patterns import calibration_error, complete, trial


def classify(*columns, **named):
    return classify_lives(fit_weibull(LifeData.of(*columns, **named)))


def codes(found):
    return [warning.code for warning in found.warnings]


def bathtub_lives(rng, size):
    return np.minimum(2500 * rng.weibull(0.5, size), 1000 * rng.weibull(6, size))


# Drawn by numpy alone, so that a fault in the project's simulator cannot hide.
SAMPLERS = {
    "A": bathtub_lives,
    "B": lambda rng, size: np.minimum(rng.exponential(5, size), rng.weibull(6, size)),
    "C": lambda rng, size: rng.rayleigh(size=size),
    "D": lambda rng, size: rng.exponential(0.4, size) + rng.exponential(1, size),
    "E": lambda rng, size: rng.exponential(size=size),
    "F": lambda rng, size: rng.weibull(0.6, size),
}


@pytest.mark.parametrize(
    ("shape", "pattern"),
    [
        *[(0.01, "F"), (0.6669, "F"), (0.9, "E"), (1.15, "E"), (1.4, "D")],
        *[(2.0644, "C"), (2.608, "C"), (3, "C"), (3.01, "B"), (1e6, "B")],
    ],
)
def test_the_perceptron_follows_the_bands_in_any_unit(shape, pattern):
    found = [classify_model(Weibull(shape, scale)) for scale in (1e-9, 642.822, 1e12)]

    assert found[0] == found[1] == found[2]
    assert found[0].pattern == pattern
    assert found[0].probabilities["A"] == 0


def test_the_perceptron_has_the_papers_layout_and_beats_its_90_per_cent():
    shapes = np.exp(np.random.default_rng(0).uniform(np.log(0.3), np.log(8), 1000))
    right = [classify_model(Weibull(shape, 1)).pattern == band_of(shape) for shape in shapes]

    assert [weights.shape for weights, _ in shipped_network("shape").layers] == [(2, 3), (3, 5)]
    assert np.mean(right) > 0.99


def test_a_shape_at_the_edge_of_its_band_is_flagged():
    assert codes(classify_model(Weibull(2.98, 1))) == ["uncertain_pattern"]
    assert codes(classify_model(Weibull(2.5, 1))) == []


@pytest.mark.parametrize(
    ("model", "pattern"),
    [
        (CompetingWeibulls(0.5, 3000, 6, 1000), "A"),
        (WeibullMixture(0.25, 0.8, 40, 5, 1000), "A"),
        (Lognormal(5, 0.15), "B"),
        (Gamma(5, 10), "C"),
        (Gamma(1.8, 10), "D"),
        (Exponential(3), "E"),
        (DefectiveWeibull(0.1, 0.8, 100), "F"),
    ],
)
def test_the_pattern_of_other_models(model, pattern):
    assert classify_model(model).pattern == pattern


@pytest.mark.parametrize(("size", "at_least"), [(30, 0.8), (200, 0.95)])
def test_accuracy_and_calibration_on_seeds_not_used_in_training(size, at_least):
    right, stated, _ = trial(draw_hazard, complete, size, trials=200)

    assert right.mean() >= at_least
    assert calibration_error(right, stated) < 0.04


@pytest.mark.parametrize("pattern", SAMPLERS)
def test_independent_samples_with_suspensions_late_entry_and_ties(pattern):
    rng = np.random.default_rng(1)
    found = []
    for _ in range(30):
        life = SAMPLERS[pattern](rng, 400)
        life = np.ceil(200 * life / life.mean())
        entry = np.where(rng.random(400) < 0.25, rng.integers(0, 150, 400), 0)
        end = entry + rng.integers(1, 1200, 400)
        seen = life > entry
        found.append(classify(np.minimum(life, end)[seen], (life <= end)[seen], entry=entry[seen]))

    assert {each.basis for each in found} == {"lives"}
    assert np.mean([each.pattern == pattern for each in found]) >= 0.9


@pytest.mark.parametrize("shape", [0.3, 0.8, 1.0, 1.25, 1.55, 1.8, 2.8, 3.3, 30])
def test_a_large_weibull_sample_gets_its_band(shape):
    assert classify(np.random.default_rng(0).weibull(shape, 20_000)).pattern == band_of(shape)


@given(st.integers(0, 1000), st.floats(-60, 60))
def test_unit_order_and_counts_change_nothing(seed, log_unit):
    rng = np.random.default_rng(seed)
    time, failed, count = bathtub_lives(rng, 25), rng.random(25) < 0.8, rng.integers(1, 4, 25)
    repeated = rng.permutation(np.repeat(np.arange(25), count))

    counted = classify(time, failed, count)
    rewritten = classify(time[repeated] * 10**log_unit, failed[repeated])

    assert rewritten.probabilities == pytest.approx(counted.probabilities, abs=1e-6)
    assert sum(counted.probabilities.values()) == pytest.approx(1)


def test_frequent_inspections_still_show_a_bathtub_and_rare_ones_fall_back_to_shape():
    life = bathtub_lives(np.random.default_rng(0), 300)

    def inspected(every):
        found_at = every * np.ceil(life / every)
        return classify(found_at, after=found_at - every)

    assert inspected(20).pattern == "A"
    assert inspected(400).basis == "shape"
    assert "pattern_from_shape" in codes(inspected(400))


def test_lives_mostly_seen_from_mid_life_fall_back_to_shape():
    life = 100 * np.random.default_rng(0).weibull(5, 300)

    found = classify(life[life > 50], entry=np.full((life > 50).sum(), 50))

    assert (found.pattern, found.basis, codes(found)) == ("B", "shape", ["pattern_from_shape"])


def test_a_life_watched_for_no_time_changes_nothing():
    life = np.random.default_rng(0).weibull(4, 50)

    found = classify([*life, 1e99], [1] * 50 + [0], entry=[0] * 50 + [1e99])

    assert found.probabilities == pytest.approx(classify(life).probabilities, abs=1e-6)


def test_few_lives_leave_the_pattern_unsettled():
    assert "uncertain_pattern" in codes(classify([12, 40, 77, 130, 210]))


def test_the_training_script_rebuilds_the_perceptron_and_learns_from_lives():
    from app.methods.patterns import training

    inputs = shape_features(np.array([0.5, 0.85, 1, 1.2, 1.6, 1.7, 2.9, 3.1]))
    rebuilt = training.train_shape_network().probabilities(inputs)
    features, labels = training.simulate_training_set(1500)
    network = training.train_lives_network(features[:1200], labels[:1200])

    assert rebuilt == pytest.approx(shipped_network("shape").probabilities(inputs), abs=0.05)
    assert np.mean(network.probabilities(features[1200:]).argmax(axis=1) == labels[1200:]) > 0.6
