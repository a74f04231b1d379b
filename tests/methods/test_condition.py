"""The rules of the condition state, on simulated channels."""

import numpy as np
import pytest

from app.methods.condition.channels import role_by_name
from app.methods.condition.feeds import quantiles
from benchmarks.studies.condition import EARLY, LATE, states
from benchmarks.support.monitoring import read_units

DAYS = np.arange(300.0)
NOISE = np.random.default_rng(0).normal(1, 0.04, 300)


def daily(name, values, first=1):
    """The states after each day from the `first`."""
    counts = np.arange(first, len(values) + 1)
    return set(states([name], 86_400 * DAYS, np.asarray(values, float)[:, None], counts))


@pytest.mark.parametrize(
    ("name", "values", "first", "expected"),
    [
        ("vibration", 2 * NOISE, 8, {"normal"}),
        ("vibration", np.where(DAYS < 15, 2, 6) * NOISE, 20, {"alarm"}),  # never accepted
        ("vibration", np.where(DAYS % 50 == 49, 40, 2) * NOISE, 8, {"normal"}),
        ("vibration", np.where(DAYS % 14 < 5, 6, 2) * NOISE, 45, {"normal"}),  # an unnamed regime
        ("vibration", np.where(DAYS % 7 > 4, 0.02, 2) * NOISE, 14, {"normal"}),  # weekends off
        ("vibration", 2 + np.exp((DAYS - 250) / 20), 290, {"alarm"}),
        ("pressure", np.where(DAYS < 200, 6, 2) * NOISE, 205, {"watch"}),
        ("oil temp", np.where(DAYS < 200, 5, 20) * NOISE, 205, {"watch"}),
        ("oil temp", np.where(DAYS < 200, 60, 110) * NOISE, 205, {"alarm"}),
        ("run hours", 500 + 20 * DAYS, 1, {"unknown"}),
        ("wear", DAYS * NOISE, 1, {"unknown"}),
    ],
)
def test_the_state_of_one_channel(name, values, first, expected):
    assert daily(name, values, first) == expected


def test_sound_machines_are_seldom_watched_and_never_in_alarm():
    random = np.random.default_rng(1)
    counts = np.array([10, 20, 40, 100, 300])
    seen = np.concatenate(
        [
            states(list("abcde"), 3600 * DAYS, random.lognormal(0, 0.15, (300, 5)), counts)
            for _ in range(60)
        ]
    )
    assert "alarm" not in seen and np.mean(seen == "normal") > 0.97


@pytest.mark.parametrize("size", [0.0, 1e-300, -5.0, 1e150])
def test_only_a_positive_level_alarms_by_its_ratio_at_any_scale(size):
    assert ("alarm" in daily("x", size * np.where(DAYS < 30, 1, 9)[:40])) == (size > 0)


def test_a_name_gives_a_role():
    names = ["motorRPM", "Load %", "load side vibration", "Ambient temp", "download"]
    roles = ["regime", "regime", "condition", "limits_only", "condition"]
    assert list(map(role_by_name, names)) == roles


def test_quantiles_match_numpy():
    table = np.where(
        np.random.default_rng(2).random((9, 20)) < 0.3, np.nan, NOISE[:180].reshape(9, 20)
    )
    assert quantiles(table, [0.1, 0.5]) == pytest.approx(np.nanquantile(table, [0.1, 0.5], axis=1))


def test_measured_bearings_alarm_late_in_life_and_seldom_early(shared_data):
    early = late = 0
    for unit in read_units(shared_data, "femto"):
        counts = np.searchsorted(unit.usage, np.append(EARLY, LATE) * unit.life, "right")
        alarms = states(unit.channels, 360 * unit.usage, unit.values, counts) == "alarm"
        early, late = early + alarms[:10].any(), late + alarms[10:].any()
    assert late >= 16 and early <= 3


@pytest.mark.parametrize("code", [-127, -999, -50, 3276.7, 65535, 850])
def test_a_code_in_the_baseline_hides_no_alarm(code):
    values = np.where(DAYS % 6 == 0, code, np.where(DAYS < 60, 41, 95) + 10 * (NOISE - 1))
    assert daily("bearing temp", values[:70], 66) == {"alarm"}
    assert daily("bearing temp", values[:60], 56) == {"normal"}


@pytest.mark.parametrize(
    ("level", "code"), [(55, 3276.7), (55, -127), (55, 200), (2, 25), (2, 103.125), (2, -1)]
)
def test_a_jump_to_full_scale_is_a_fault_of_the_sensor(level, code):
    values = np.where(DAYS < 60, level * NOISE, code)
    assert daily("x", values[:90], 63) == {"unknown"}


@pytest.mark.parametrize("full_scale", [25, 327.67])
@pytest.mark.parametrize("days_to_double", [1, 10])
def test_a_climb_into_full_scale_stays_an_alarm(full_scale, days_to_double):
    rising = 2 * NOISE * 2 ** (np.maximum(DAYS - 60, 0) / days_to_double)
    assert daily("vibration", np.minimum(rising, full_scale)[:200], 150) == {"alarm"}


def test_an_alarm_outlasts_its_sensor():
    values = np.select([DAYS < 60, DAYS < 70], [41 * NOISE, 100 * NOISE], -127)
    assert daily("bearing temp", values[:90], 68) == {"alarm"}
