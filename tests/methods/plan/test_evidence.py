"""Which source of evidence decides a row. The plant is simulated."""

from dataclasses import dataclass
from itertools import combinations, product

import pytest

from app.methods.plan.evidence import ConditionEvidence
from app.methods.plan.results import Forecast
from tests.methods.plan.arrays import Plant, codes, moment, source

TAG = "pump-00"
BEST_FIRST = ("rul_model", "wear_fit", "inspection")
READ_ON = {"fresh": 999, "old": 600}
DAYS_LEFT = {"sound": 3000, "worn out": 0}

# The better kind's age and finding, the lesser kind's, and which of them decides.
TABLE = [
    ("fresh", "sound", "fresh", "sound", "better"),
    ("fresh", "sound", "old", "sound", "better"),
    ("old", "sound", "old", "sound", "better"),
    ("old", "sound", "fresh", "sound", "sooner"),
    ("fresh", "sound", "fresh", "worn out", "lesser"),
    ("old", "sound", "fresh", "worn out", "lesser"),
    ("fresh", "sound", "old", "worn out", "inspection only"),
    ("old", "sound", "old", "worn out", "inspection only"),
    ("fresh", "worn out", "fresh", "sound", "better"),
    ("fresh", "worn out", "old", "sound", "better"),
    ("fresh", "worn out", "fresh", "worn out", "better"),
    ("fresh", "worn out", "old", "worn out", "inspection only"),
    # A part that has run 400 days on no life at all has outlived those readings.
    ("old", "worn out", "fresh", "sound", "lesser"),
    ("old", "worn out", "old", "sound", "lesser"),
    ("old", "worn out", "fresh", "worn out", "lesser"),
    ("old", "worn out", "old", "worn out", "inspection or fleet"),
]


@pytest.fixture(scope="module")
def plant():
    """The pump in question is 500 days into a life that seldom ends before 2,000."""
    plant = Plant().wearing("pump", 400, 4, 2000)
    plant.events = [event for event in plant.events if event[0] != TAG]
    return plant.having((TAG, 500, "replacement", "bearing"))


def test_the_table_has_every_case():
    assert {row[:4] for row in TABLE} == set(product(READ_ON, DAYS_LEFT, repeat=2))


@pytest.mark.parametrize(("better", "lesser"), list(combinations(BEST_FIRST, 2)))
@pytest.mark.parametrize("case", TABLE, ids=lambda case: "-".join(case[:4]))
def test_every_pair_of_sources(plant, better, lesser, case):
    better_age, better_state, lesser_age, lesser_state, outcome = case
    evidence = [
        source(better, 1, READ_ON[better_age], DAYS_LEFT[better_state]),
        source(lesser, 1, READ_ON[lesser_age], DAYS_LEFT[lesser_state]),
    ]
    # An order to replace stands until it is done, and a next inspection comes before a replacement.
    is_inspection = lesser == "inspection"
    expected = {
        "better": better,
        "lesser": lesser,
        "sooner": better if not is_inspection or case[0] == "fresh" else None,
        "inspection only": lesser if is_inspection else better,
        "inspection or fleet": lesser if is_inspection else "life_model",
    }[outcome]
    row = plant.row(TAG, evidence=evidence)
    forecasts = {forecast.basis: forecast for forecast in row.evidence}
    assert forecasts.keys() == {better, lesser, "life_model"}
    if expected is None:
        expected = min((better, lesser), key=lambda basis: forecasts[basis].due_at)
    assert row.basis == expected
    assert row.overdue == (forecasts[expected].failure_probability == 1)


@pytest.mark.parametrize(("basis", "age", "state"), list(product(BEST_FIRST, READ_ON, DAYS_LEFT)))
def test_every_source_against_the_life_model(plant, basis, age, state):
    row = plant.row(TAG, evidence=[source(basis, 1, READ_ON[age], DAYS_LEFT[state])])
    outlived = (age, state) == ("old", "worn out") and basis != "inspection"
    assert row.basis == ("life_model" if outlived else basis)
    assert ("outdated_evidence" in codes(row)) == outlived
    assert ("evidence_disagrees" in codes(row)) == (state == "worn out" and not outlived)


def test_old_readings_do_not_hide_a_part_found_worn_yesterday(plant):
    evidence = [source("wear_fit", 1, 500, 5000), source("inspection", 1, 999, 0)]
    (row,) = plant.rows(evidence=evidence, only=[TAG], due_only=True)
    assert (row.basis, row.due_at, row.failure_probability) == ("inspection", moment(999), 1)


def test_a_new_source_needs_only_the_protocol(plant):
    @dataclass
    class OilSample:
        equipment_id: int
        component: str

        def evidence(self, part):
            return ConditionEvidence(Forecast("inspection", 7, 0.9, moment(1003), moment(998)))

    row = plant.row(TAG, evidence=[OilSample(1, "BEARING")])
    assert (row.due_at, row.failure_probability, row.evidence[0].source_id) == (
        moment(1003),
        0.9,
        7,
    )


def test_a_part_worse_than_its_age_never_gains_time_over_the_schedule():
    plant = Plant().wearing("pump", 20, 3, 300).state("pump", costs=(100, 1000))
    plant = plant.having((TAG, 880, "replacement", "bearing"))
    plant.events = [event for event in plant.events if event[0] != TAG or event[1] <= 880]
    by_age, worse, better = (
        plant.row(TAG, evidence=[source("wear_fit", 1, 999, left) for left in lefts])
        for lefts in ([], [40], [3000])
    )
    assert worse.failure_probability > by_age.failure_probability > better.failure_probability
    assert worse.evidence[0].due_at > worse.due_at == max(by_age.due_at, moment(999))
    assert better.due_at == better.evidence[0].due_at
