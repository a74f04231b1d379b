from tests.api.imports.sending import counts, load, send, stored
from tests.plants import codes

REGISTER = """Asset No,Description,Asset Class,Parent,Install Date
0101,Feed pump,pump,UNIT,2020-03-15
UNIT,Feed unit,,PLANT,
"""


def test_a_register_with_its_hierarchy(client):
    report = load(client, REGISTER, kind="equipment")
    assert (counts(report), codes(report)) == ((2, 0, 0, 0, 0), {"parents_created"})
    assert stored(client, "tag name type parent commissioned_at observed_until", "equipment") == [
        ("0101", "Feed pump", "pump", "UNIT", "2020-03-15T00:00:00Z", None),
        ("UNIT", "Feed unit", None, "PLANT", None, None),
        ("PLANT", None, None, None, None, None),
    ]
    assert counts(load(client, REGISTER, kind="equipment")) == (0, 0, 2, 0, 0)


def test_an_empty_cell_leaves_the_stored_value(client):
    load(client, REGISTER, kind="equipment")
    report = load(client, "Thing,Name\n0101,\n", "map=equipment:Thing&type=booster", "equipment")
    assert report["updated"] == 1
    assert stored(client, "name type", "equipment")[0] == ("Feed pump", "booster")


def test_an_option_that_changes_equipment_counts_it_as_updated(client):
    load(client, REGISTER, kind="equipment")
    assert load(client, REGISTER, "observed_until=2024-01-01", "equipment")["updated"] == 2
    assert load(client, REGISTER, "observed_until=2023-01-01", "equipment")["updated"] == 0


def test_loops_and_clashes_are_rejected_by_row(client):
    file = "tag,parent,name\nA,B,\nB,A,\nC,,one\nC,,two\n,,none\n"
    assert send(client, file, kind="equipment").json()["code"] == "invalid_rows"
    report = load(client, file, "on_error=skip", "equipment")
    assert [(row["row"], row["column"]) for row in report["rejected"]] == [
        (2, "parent"),
        (3, "parent"),
        (5, "tag"),
        (6, "tag"),
    ]
    assert stored(client, "tag name", "equipment") == [("C", "one")]


def test_maximo_assets_find_their_parent_at_their_own_site(client):
    file = "ASSETNUM,SITEID,PARENT\n10,N,\n10,S,\n11,S,10\n"
    load(client, file, kind="equipment")
    assert stored(client, "tag parent", "equipment") == [
        ("N/10", None),
        ("S/10", None),
        ("11", "S/10"),
    ]


def test_a_parent_column_written_as_decimals_is_told_from_outline_numbers(client):
    load(client, "tag,parent\n7,\n8,7.0\n", kind="equipment")
    load(client, "tag,parent\n1.0,\n1.1,1.0\n", kind="equipment")
    assert stored(client, "parent", "equipment") == [(None,), ("7",), (None,), ("1.0",)]


def test_sap_equipment_loses_its_padding(client):
    load(client, "EQUNR,HEQUI\n000000000210100094,000000000000000007\n", kind="equipment")
    assert stored(client, "tag parent", "equipment")[0] == ("210100094", "7")
