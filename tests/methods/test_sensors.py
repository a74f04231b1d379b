"""Sensor faults, planted in simulated wear."""

import numpy as np
import pytest

from app.methods.sensors import find_faults, sensor_warnings, stop_zeros

AGES = np.arange(120.0)
CURVES = {
    "straight": lambda random: AGES / 120 + random.normal(0, 0.02, 120),
    "knee": lambda random: np.exp((AGES - 120) / 15) + random.normal(0, 0.02, 120),
    "coarse": lambda random: np.round((AGES / 120) ** 2 + random.normal(0, 0.03, 120), 1) + 5,
    "leaping": lambda random: np.cumsum(random.gamma(0.5, 1 / 60, 120)),
}


def kinds(values, now=None):
    return [fault.kind for fault in find_faults(AGES, values, 1.0, now)]


@pytest.mark.parametrize("curve", CURVES)
def test_sound_sensors_are_seldom_named(curve):
    random = np.random.default_rng(0)
    assert np.mean([bool(kinds(CURVES[curve](random))) for _ in range(100)]) <= 0.05


@pytest.mark.parametrize("curve", ["straight", "knee", "leaping"])
def test_frozen_and_stepped_sensors_are_named(curve):
    random = np.random.default_rng(1)
    runs = [CURVES[curve](random) for _ in range(50)]
    assert all(kinds(np.where(AGES < 84, run, run[84]))[:1] == ["frozen"] for run in runs)
    assert np.mean([kinds(run - 0.15 * (AGES >= 84)) == ["stepped"] for run in runs]) >= 0.9


def test_a_spike_is_no_step_and_silence_is_a_dropout():
    values = CURVES["straight"](np.random.default_rng(2))
    assert kinds(values + 3 * (AGES == 60), now=119) == []
    assert kinds(np.where(AGES < 100, values, np.nan), now=119) == ["dropped_out"]
    assert kinds(np.where(AGES < 100, values, 0), now=119) == ["dropped_out"]


def test_a_warning_names_the_channel_the_size_and_the_moment():
    values = CURVES["straight"](np.random.default_rng(3)) - 0.5 * (AGES >= 70)
    [warning] = sensor_warnings({"gap": find_faults(AGES, values, 1.0)}, lambda row: f"age {row}")
    assert warning.code == "sensor_stepped"
    assert "gap (down by about 0.49" in warning.message and "at age 70)" in warning.message


@pytest.mark.parametrize(
    ("values", "stops"),
    [
        ([0, 0, 4.1, 4.0, 0, np.nan, 0, 4.2, 4.1, 4.3, 0], [0, 1, 4, 6, 10]),
        ([1500, 0, 1500, 1500], [1]),
        ([0, 5, 7, 8.6, 10, 11.2, 12.2, 13.2], []),  # wear from new
        ([7, 8, 9, 10, 0, 1, 2, 3], []),  # a renewal
        ([4, 3, 2, 1, 0, 0], []),  # a signal that falls to zero
        ([0, 1, 0, 2, 2, 0, 1, 1], []),  # a count
        ([0, 1, 1, 0, 1], []),  # a flag
        ([0, 0, 0], []),
    ],
)
def test_only_zeros_that_the_channel_jumps_to_are_stops(values, stops):
    assert np.flatnonzero(stop_zeros(np.array(values, float))).tolist() == stops
