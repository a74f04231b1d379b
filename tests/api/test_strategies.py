WHOLE = {"type": "pump", "costs": {"planned": 1, "failure": 10}}
SEAL = {"type": "pump", "component": "seal", "consequence": "safety"}


def put(client, *items):
    return client.put("/v1/strategies", json={"items": list(items)})


def test_upsert_by_type_and_component(client):
    assert put(client, WHOLE, SEAL, WHOLE).json() == {"created": 2, "updated": 0, "unchanged": 1}
    answer = put(client, WHOLE, {"type": "pump", "component": "seal"}, {"type": "fan"})
    assert answer.json() == {"created": 1, "updated": 1, "unchanged": 1}
    pumps = client.get("/v1/strategies", params={"type": "pump"}).json()["items"]
    assert [
        (item["costs"], item["consequence"], item["max_failure_probability"]) for item in pumps
    ] == [
        (WHOLE["costs"], "operational", 0.1),
        (None, "operational", 0.1),
    ]


def test_two_versions_in_one_batch_are_refused(client):
    assert put(client, SEAL, SEAL | {"hidden": True}).json()["code"] == "duplicate_strategy"
    assert client.get("/v1/strategies").json()["items"] == []


def test_change_and_delete(client):
    put(client, WHOLE)
    put(client, SEAL)
    changed = client.patch("/v1/strategies/1", json={"hidden": True}).json()
    assert (changed["hidden"], changed["costs"]) == (True, WHOLE["costs"])
    assert client.patch("/v1/strategies/1", json={"costs": None}).json()["costs"] is None
    assert client.patch("/v1/strategies/2", json={"component": None}).status_code == 409
    assert client.delete("/v1/strategies/1").status_code == 204
    assert client.get("/v1/strategies/1").status_code == 404
