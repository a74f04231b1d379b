"""From a life back to its work orders, and the list of what there is to study."""

from tests.plants import day, event, machine, ok, store


def endings(client, **scope):
    lives = ok(client.get("/v1/lives", params={"as_of": day(100)} | scope))["items"]
    return [[order["external_id"] for order in life["ended_by"]] for life in lives]


def order(name, at, kind="failure", tag="A", **fields):
    return event(tag, at, kind, external_id=name, **fields)


def test_a_life_names_only_the_orders_of_its_own_part(client):
    orders = [
        order("first", 10, component="seal"),
        order("leak", 30, component="Seal"),
        order("same day", 30, component="bearing"),
        order("greased", 30, "service", component="seal"),
        order("other machine", 30, tag="B", component="seal"),
        order("doubted", 30, component="seal", excluded="A double entry"),
        order("follow-up", 32, "replacement", component="seal"),
    ]
    store(client, [machine("A"), machine("B")], orders)
    assert endings(client, equipment="A", component="seal") == [["leak"], ["follow-up"], []]
    merged = endings(client, equipment="A", component="seal", merge_days=3)
    assert merged == [["leak", "follow-up"], []]
    assert sorted(endings(client, equipment="A")[0]) == ["leak", "same day"]


def test_positions_renewed_on_one_day_keep_their_own_orders(client):
    orders = [
        order(f"{side} {at}", at, component="track", position=side)
        for side in ("left", "right")
        for at in (10, 40)
    ]
    store(client, [machine("A")], orders)
    assert endings(client, component="track") == [["left 40"], [], ["right 40"], []]


def test_orders_are_traced_by_the_part_and_side_that_their_texts_name(client):
    # Too few orders name an end for lives to be cut by it, so 'front' is no part of a position.
    texts = {"L": "replace left track", "R": "replace right track"}
    orders = [order(f"{s}{at}", at, description=texts[s]) for s in texts for at in (10, 20, 30)]
    orders += [
        order("L40", 40, description="replace left front track"),
        order("R40", 40, description=texts["R"]),
    ]
    store(client, [machine("A", type="digger")], orders)
    said = {each["description"] for each in orders}
    answers = [{"type": "digger", "text": text, "component": "track"} for text in said]
    ok(client.put("/v1/text/answers", json={"items": answers}))
    found = endings(client, component="track")
    assert found == [["L20"], ["L30"], ["L40"], [], ["R20"], ["R30"], ["R40"], []]


def test_undated_orders_are_traced_by_the_meter(client):
    orders = [
        {"equipment": "A", "kind": "failure", "usage": usage, "external_id": str(usage)}
        for usage in (0.1, 0.3, 0.7)
    ]
    store(client, [machine("A")], orders)
    assert endings(client) == [["0.1"], ["0.3"], ["0.7"]]


def test_excluding_what_ended_a_life_joins_it_to_the_next(client):
    store(client, [machine("A")], [order(str(at), at) for at in (10, 30, 60)])
    first = ok(client.get("/v1/lives", params={"limit": 1}))["items"][0]
    ok(client.patch(f"/v1/events/{first['ended_by'][0]['id']}", json={"excluded": "No fault"}))
    assert endings(client) == [["60"], []]


def test_components_are_listed_with_the_most_failures_first(client):
    orders = [
        order("1", 10, component="seal", failure_mode="leak"),
        order("2", 20, component="seal"),
        order("3", 30, "replacement", component="bearing"),
        order("4", 40, "service", component="guard"),
    ]
    store(client, [machine("A", attributes={"maker": "Acme"})], orders)
    seal, bearing = ok(client.get("/v1/lives/components"))["items"]
    assert (seal["component"], seal["failures"], seal["failure_modes"]) == ("seal", 2, ["leak"])
    assert (bearing["failures"], bearing["replacements"], bearing["has_meter"]) == (0, 1, False)
    assert seal["attributes"] == ["maker"]
    assert seal["last_event_at"][:10] == day(40)[:10]
