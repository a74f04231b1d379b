import pytest
from sqlalchemy import true

from app.db.database import make_engine, new_session
from app.methods.history.records import KINDS
from app.services.backup import restore_backup, write_backup
from app.services.fmea.observed import observe
from app.services.fmea.worksheets import find_worksheet, load_entries
from app.services.lives.history import load_records
from tests.plants import codes, day, event, every_item, machine, ok, store

TEXTS = [
    "RPL LH BOOM HOSE",
    "rh boom hose leaking",
    "alternator u/s",
    "inspect alternator",
    "wash machine",
    "replace alternater",
]
TYPE = {"type": "digger"}


@pytest.fixture
def digger(client):
    orders = [
        event("D-1", 50 * n, description=text, external_id=str(n), cost=100 * n)
        for n, text in enumerate(TEXTS, 1)
    ]
    store(client, [machine("D-1", "digger", commissioned_at=0, observed_from=0)], orders)


def answer(client, components, path="/v1/text/answers"):
    items = [TYPE | {"text": text, "component": name} for text, name in components.items()]
    return ok(client.put(path, json={"items": items}))


def teach(client):
    return answer(
        client, {"rpl lh  boom hose": "hose", "alternator u/s": "alternator", "wash machine": None}
    )


def inferred(client, field="component"):
    return [(row["inferred"] or {}).get(field) for row in every_item(client, "/v1/events")]


def plan(client):
    return every_item(client, "/v1/plan", as_of=day(300))


def loaded(engine):
    """Each event as analyses see it, in the order of time."""
    with new_session(engine) as session:
        records = load_records(session, true())
    log = records.log.take(records.log.at.argsort())
    components, positions = [*records.components, None], [*records.positions, None]
    return [
        (KINDS[kind], components[component], positions[position], from_text, demoted)
        for kind, component, position, from_text, demoted in zip(
            log.kind, log.component, log.position, log.inferred, log.demoted, strict=True
        )
    ]


def test_answers_plan_by_part_and_deleting_them_restores_the_plan(client, digger, engine):
    before = plan(client)
    items = ok(client.get("/v1/text/items", params=TYPE))["items"]
    assert [(i["item"], i["orders"], i["cost"]) for i in items[:2]] == [
        ("alternator", 3, 1300),
        ("boom hose", 2, 300),
    ]
    asked = ok(client.get("/v1/text/questions", params=TYPE))["items"]
    assert sorted(question["text"] for question in asked) == sorted(TEXTS)
    assert plan(client) == before and inferred(client, "source") == [None] * 6

    assert teach(client)["created"] == 3 and teach(client)["unchanged"] == 3
    assert loaded(engine) == [
        ("failure", "hose", "left", True, False),
        ("failure", "hose", "right", True, False),
        *[("failure", "alternator", None, True, False)] * 2,
        ("failure", None, None, False, False),
        ("failure", "alternator", None, True, False),
    ]
    assert inferred(client, "source") == ["answer", "model", "answer", "model", "answer", "model"]
    assert {row["component"] for row in plan(client)} >= {"hose", "alternator"}
    hoses = every_item(client, "/v1/events", component="hose")
    assert [(row["description"], row["component"]) for row in hoses] == [
        (text, None) for text in TEXTS[:2]
    ]
    tree = ok(client.post("/v1/trees/from-hierarchy", json={"under": "D-1"}))
    assert "D-1/hose" in str(tree)

    assert ok(client.delete("/v1/text/answers", params=TYPE)) == {"deleted": 3}
    assert plan(client) == before


def test_an_edit_wins_then_the_file_then_an_answer(client, digger, engine):
    teach(client)
    orders = [
        event("D-1", at, description=TEXTS[0], component="boom", external_id=f"F{at}")
        for at in (310, 320)
    ]
    ok(client.post("/v1/events", json={"items": orders}))
    for id, component in ((2, "pipe"), (3, None), (8, None)):
        ok(client.patch(f"/v1/events/{id}", json={"component": component}))
    ok(client.patch("/v1/events/3", json={"cost": 1}))

    expected = ["hose", "pipe", None, "alternator", None, "alternator", "boom", None]
    assert inferred(client) == [row[1] for row in loaded(engine)] == expected
    assert [inferred(client, "source")[at] for at in (1, 2, 6, 7)] == [
        "edit",
        "edit",
        "file",
        "edit",
    ]
    assert [row["id"] for row in every_item(client, "/v1/events", component="alternator")] == [4, 6]


def test_every_action_renews_until_the_site_says_otherwise(client, digger, engine):
    settings = {"renewing_actions": ["replace", "repair"]}
    assert codes(ok(client.patch("/v1/text/settings", params=TYPE, json=settings))) == {
        "no_answers_yet"
    }
    assert {row[0] for row in loaded(engine)} == {"failure"}
    teach(client)
    assert [row[4] for row in loaded(engine)] == [False, False, False, True, True, False]
    assert loaded(engine)[3][0] == "service"

    ok(client.patch("/v1/events/4", json={"kind": "failure"}))
    assert inferred(client, "counts_as_service") == [False] * 4 + [True, False]
    ok(client.patch("/v1/text/settings", params=TYPE, json={"renewing_actions": None}))
    summary = ok(client.get("/v1/text/summary", params=TYPE))
    assert codes(summary) == {"renewing_actions_unknown"}
    assert [(c["component"], c["orders"], c["positions"]) for c in summary["components"]] == [
        ("alternator", 3, []),
        ("hose", 2, ["left", "right"]),
        (None, 1, []),
    ]


def test_stored_components_teach_but_count_only_from_the_first_answer(client, digger):
    order = event("D-1", 400, description="c/o alternator", component="Charging")
    ok(client.post("/v1/events", json={"items": [order]}))
    asked = ok(client.get("/v1/text/questions", params=TYPE | {"component": "charging"}))
    assert [question["suggestion"] for question in asked["items"]] == ["Charging"] * 3
    assert inferred(client) == [None] * 7
    answer(client, {"wash machine": None})
    assert inferred(client)[2] == "Charging"
    ok(client.patch("/v1/text/settings", params=TYPE, json={"learn_from_records": False}))
    assert inferred(client)[2] is None


def test_answers_outlast_undo_and_backup(client, engine, new_database, tmp_path):
    file = f"equipment,at,description\nD-1,{day(1)},boom hose blown\n"
    query = TYPE | {"kind": "failure"}
    assert codes(teach(client)) == {"answers_without_equipment"}
    first = ok(client.post("/v1/imports/events", params=query, content=file))
    ok(client.post(f"/v1/imports/{first['id']}/undo"))
    assert inferred(client) == []
    ok(client.post("/v1/imports/events", params=query, content=file))
    assert inferred(client) == ["hose"]

    write_backup(engine, tmp_path / "plant.zip")
    restored = make_engine(new_database())
    restore_backup(restored, tmp_path / "plant.zip")
    assert loaded(restored) == [("failure", "hose", None, True, False)]
    restored.dispose()


def test_answers_follow_a_merge_of_components(client, digger):
    teach(client)
    merge = {"kind": "component", "names": ["hose"], "into": "line"}
    ok(client.post("/v1/merges", json=merge))
    assert teach(client)["unchanged"] == 3 and inferred(client)[:2] == ["line", "line"]


def test_an_audit_holds_answers_against_the_guess_before_them(client, digger):
    teach(client)
    drawn = ok(client.get("/v1/text/audit", params=TYPE))
    assert drawn["accuracy"] is None and len(drawn["items"]) == 3
    checks = {item["text"]: item["suggestion"] for item in drawn["items"]} | {TEXTS[1]: "pipe"}
    for _ in range(2):
        answer(client, checks, "/v1/text/audit")
    audit = ok(client.get("/v1/text/audit", params=TYPE))
    assert (audit["checked"], audit["right"], codes(audit)) == (3, 2, {"small_audit"})
    client.delete("/v1/text/audit", params=TYPE)
    assert ok(client.get("/v1/text/audit", params=TYPE))["checked"] == 0


def test_abbreviations_change_the_reading(client):
    def read():
        return ok(client.post("/v1/text/read", json={"texts": ["WWP kaputt"]}))["items"][0]

    items = [{"short": "wwp", "meaning": "water pump"}, {"short": "Kaputt", "meaning": "broken"}]
    ok(client.put("/v1/text/abbreviations", json={"items": items}))
    assert (read()["item"], read()["words"]["symptom"]) == ("water pump", "kaputt")
    for row in every_item(client, "/v1/text/abbreviations"):
        client.delete(f"/v1/text/abbreviations/{row['id']}")
    assert read()["item"] == "wwp kaputt"
    refused = client.put(
        "/v1/text/abbreviations", json={"items": [{"short": "a b", "meaning": "c"}]}
    )
    assert refused.json()["code"] == "not_one_word"


def test_clashing_answers_store_nothing_and_untyped_equipment_is_explained(client):
    items = [TYPE | {"text": "Hose", "component": "a"}, TYPE | {"text": "hose", "component": "b"}]
    refused = client.put("/v1/text/answers", json={"items": items})
    assert refused.json()["code"] == "duplicate_answer"
    assert every_item(client, "/v1/text/answers") == []
    store(client, [machine("X", None)], [event("X", 1, description="hose blown")])
    asked = ok(client.get("/v1/text/questions", params=TYPE))
    assert codes(asked) == {"no_texts_to_read", "untyped_texts"}


def test_fmea_occurrence_counts_inferred_components(client, digger, session):
    for id in (1, 2, 3):
        ok(client.patch(f"/v1/events/{id}", json={"failure_mode": "worn"}))
    ok(client.patch("/v1/events/5", json={"excluded": "A wash"}))
    sheet = (
        "Item,Failure mode,Severity,Occurrence,Detection\nhose,worn,5,5,5\nalternator,worn,5,5,5\n"
    )
    ok(client.post("/v1/imports/fmea", params=TYPE | {"name": "Digger"}, content=sheet))
    teach(client)
    observed = list(observe(session, find_worksheet(session, 1), load_entries(session, 1)).values())
    assert [row.failures for row in observed] == [2, 1]
    assert {w.code for w in observed[0].warnings} == {"events_excluded", "occurrence_from_text"}


@pytest.mark.parametrize("as_planned", [False, True])
def test_a_plot_of_lives_read_from_texts_says_so(client, digger, as_planned):
    teach(client)
    query = TYPE | {"component": "alternator", "as_of": day(300), "as_planned": as_planned}
    plot = ok(client.get("/v1/plots/weibull", params=query | {"format": "json"}))
    assert "components_inferred" in codes(plot)
