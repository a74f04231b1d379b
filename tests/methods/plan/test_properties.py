"""What holds of the plan for any plant. The plants are simulated, from seeds."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

from app.methods.plan import populations
from tests.methods.plan.arrays import Plant, codes, moment, source

SEEDS = range(8)
SOURCES = ("rul_model", "wear_fit", "inspection")
NEVER = datetime.max.replace(tzinfo=UTC)
STRATEGIES = (
    {},
    {"costs": (100, 1500)},
    {"pf_interval": 40},
    {"hidden": True},
    {"consequence": "safety"},
)


def random_plant(random):
    plant = Plant()
    for type in ("fan", "pump", "valve"):
        count = random.choice([2, 4, 12])
        for component in ("bearing", "seal"):
            shape, scale = random.choice([0.8, 1, 3]), random.choice([150, 600, 4000])
            seed = random.integers(1000)
            plant.wearing(type, count, shape, scale, seed, component=component, until=900)
            plant.state(type, component, **random.choice(STRATEGIES))
    services = [(tag, random.uniform(0, 900), "service", "bearing") for tag in plant.tags[::2]]
    return plant.having(*services)


def random_evidence(random, plant, kinds=SOURCES):
    """Each source as its arguments: kind, machine, day read, days of life left."""
    return [
        (kind, plant.id(tag), random.choice([905, 950, 999]), random.choice([0, 15, 60, 900]))
        for tag in plant.tags
        for kind in kinds
        if random.random() < 0.5
    ]


def sources(evidence):
    return [source(*arguments) for arguments in evidence]


def by_part(rows, field):
    return {(row.equipment, row.component): getattr(row, field) for row in rows}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_key_changes_only_when_work_is_recorded(seed):
    random = np.random.default_rng(seed)
    plant = random_plant(random)
    keys = by_part(plant.rows(), "key")
    readings = sources(random_evidence(random, plant, SOURCES[:2]))
    assert by_part(plant.rows(evidence=readings), "key") == keys
    assert by_part(plant.rows(as_of=901, window_days=7), "key") == keys
    assert by_part(plant.rows(as_of=3000, clock="usage"), "key") == keys

    tag = random.choice(plant.tags)
    renewed = plant.having((tag, 950, "replacement", "seal"))
    changed = keys.items() - by_part(renewed.rows(), "key").items()
    assert [part for part, _ in changed] == [(tag, "seal")]


@pytest.mark.parametrize("seed", SEEDS)
def test_evidence_that_a_part_is_worse_never_makes_its_date_later(seed):
    random = np.random.default_rng(seed)
    plant = random_plant(random)
    evidence = random_evidence(random, plant)
    worse = [(*known, left * random.choice([0, 0.3, 1])) for *known, left in evidence]
    worn_out = [(kind, plant.id(tag), 999, 0) for tag in plant.tags for kind in SOURCES[1:]]
    for before, after in ((evidence, worse), (evidence, evidence + worn_out), ([], worn_out)):
        dates = by_part(plant.rows(evidence=sources(before)), "due_at")
        for part, date in by_part(plant.rows(evidence=sources(after)), "due_at").items():
            # Work that is overdue stays so, whichever day it is counted from.
            assert (date or NEVER) <= max(dates[part] or NEVER, moment(999)), part


@pytest.mark.parametrize("seed", SEEDS)
def test_a_filter_changes_nothing_in_a_row_but_its_rank_and_risk(seed):
    random = np.random.default_rng(seed)
    plant = random_plant(random)
    evidence = sources(random_evidence(random, plant))
    evidence += [source("wear_fit", plant.id(tag), 990, 50, "liner") for tag in plant.tags[:3]]
    whole = {row.key: row for row in plant.rows(evidence=evidence)}
    some = list(random.choice(plant.tags, 3))
    of_some = [one for one in evidence if plant.tags[one.equipment_id - 1] in some]
    for filtered in (
        plant.rows(evidence=of_some, only=some),
        plant.rows(evidence=evidence, component="Seal"),
        plant.rows(evidence=evidence, due_only=True, tasks=["on_condition", "time_based"]),
    ):
        assert 0 < len(filtered) < len(whole)
        for row in filtered:
            assert replace(row, rank=0, risk=0) == replace(whole[row.key], rank=0, risk=0)


@pytest.mark.parametrize("seed", SEEDS)
def test_one_types_bad_data_breaks_no_other_types_rows(seed, monkeypatch):
    random = np.random.default_rng(seed)
    plant = random_plant(random)
    sound = by_part(plant.rows(), "key")
    plant.add("mixer", [[1e-9, 1e-9, 2e-9, 999], [500] * 9, [-5000]])
    plant.units = {"mixer-00": "hours", "mixer-01": "h"}
    plant.state("mixer", costs=(1e-9, 1e15), clock="usage", pf_interval=1e-9)
    rows = plant.rows()
    assert sound.items() <= by_part(rows, "key").items()
    assert {row.type for row in rows if "mixed_usage_units" in codes(row)} == {"mixer"}

    monkeypatch.setattr(populations, "MOST_PARTS", 100)
    texts = plant.having(*(("mixer-00", day, "failure", f"text {day}") for day in range(50)))
    assert by_part(texts.rows(), "key") == sound
    assert "type_too_large" in codes(texts.plan().outline)
