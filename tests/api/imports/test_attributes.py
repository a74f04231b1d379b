from tests.api.imports.sending import load, send, stored
from tests.plants import codes, ok


def attributes(client):
    return [found for (found,) in stored(client, "attributes", "equipment")]


def test_numbers_stay_numbers_and_codes_stay_text(client):
    file = "Tag;Maker;kW;Frame\nA;Acme;7,5;090\nB;;11;112\n"
    query = "attributes=Maker&attributes=kw&attributes=Frame&save_as=motors"
    load(client, file, query, "equipment")
    assert attributes(client) == [
        {"Maker": "Acme", "kW": 7.5, "Frame": "090"},
        {"kW": 11, "Frame": "112"},
    ]
    assert load(client, file.replace("11;", "15;"), "mapping=motors", "equipment")["updated"] == 1
    assert send(client, file, "attributes=Duty", "equipment").json()["code"] == "unknown_column"


def test_work_orders_add_to_stored_attributes_and_each_import_is_undone_alone(client):
    load(
        client,
        "Tag,Type,Maker,Duty\nA,t,Acme,light\n",
        "attributes=Maker&attributes=Duty",
        "equipment",
    )
    orders = "Asset,Date,Duty,Line\nA,2023-01-05,light,1\nA,2023-02-05,heavy,1\n"
    second = load(client, orders, "kind=failure&attributes=Duty&attributes=Line")
    assert "attribute_varies" in codes(second)
    third = load(client, "Tag,Line,Size\nA,2,5\n", "attributes=Line&attributes=Size", "equipment")
    assert attributes(client) == [{"Maker": "Acme", "Duty": "heavy", "Line": 2, "Size": 5}]

    ok(client.post(f"/v1/imports/{second['id']}/undo"))
    assert attributes(client) == [{"Maker": "Acme", "Duty": "light", "Line": 2, "Size": 5}]
    ok(client.post(f"/v1/imports/{third['id']}/undo"))
    assert attributes(client) == [{"Maker": "Acme", "Duty": "light"}]
