import pytest

from app.methods.equipment_types import Machine, suggest_types


def offered(machines):
    return {one.type: one.equipment for one in suggest_types(machines)}


@pytest.mark.parametrize(
    "types",
    [
        {"DZ020": ["DZ020-0043", "DZ020-0051"], "DZ065": ["DZ065-0120"]},
        {"P": ["10-P-101A", "10-P-101B", "20-P-230"], "K": ["10-K-301", "20-K-310"]},
        {"DT": ["DT101", "DT102"], "EX": ["EX07", "ex08"]},
        {"Pump": ["Pump A", "Pump B"], "Lathe": ["Lathe #1", "Lathe No. 2"]},
        {"L-FILLER": ["L1-FILLER", "L2-FILLER"], "L-CAPPER": ["L1-CAPPER", "L2-CAPPER"]},
        {"CV": ["CV1-M1", "CV2-M1", "CV3-M1"], "FN": ["FN1-M1", "FN2-M1"]},
        {"Насос": ["Насос 1", "Насос №2"]},
    ],
)
def test_tags_are_grouped_without_their_running_numbers(types):
    assert offered([Machine(tag) for tags in types.values() for tag in tags]) == types


@pytest.mark.parametrize(
    "tags",
    ["A B C", "1001 1002 2001", "EQ-1 EQ-2", "M1 M2 M3", "Machine_1 Machine_2", "AB12CDE KL34MNO"],
)
def test_tags_that_say_nothing_get_no_type(tags):
    assert offered([Machine(tag) for tag in tags.split()]) == {}


def test_a_site_before_a_number_is_no_type():
    machines = [Machine(f"{site}/{n}", site=site) for site in ("NORTH", "SOUTH") for n in (1, 2)]
    assert offered(machines) == {}


def test_a_category_comes_before_names_and_names_before_tags():
    machines = [
        Machine("X-1", "Chiller 1", attributes={"Asset_Class": "Absorber", "maker": "Acme"}),
        Machine("X-2", "Chiller 2"),
        Machine("X-3", "X-3 chiller"),
    ]
    assert offered(machines) == {"Chiller": ["X-2", "X-3"], "Absorber": ["X-1"]}


def test_typed_machines_lend_their_type_unless_they_disagree():
    typed = [Machine("P-1", type="pump"), Machine("K-1", type="fan"), Machine("K-2", type="mill")]
    assert offered([*typed, Machine("P-2"), Machine("K-3")]) == {"pump": ["P-2"]}
