"""A job and its decision last until its work is recorded, whatever happens to its key."""

import json
import zlib

import pytest
from sqlalchemy import select, update

from app.db.tables.decisions import Decision
from app.db.tables.plan import PlanPoll
from tests.api.imports.sending import load
from tests.api.test_condition import hour, send, steps
from tests.plants import codes, day, event, every_item, machine, ok, simulate, store

SEAL = {"type": "pump", "component": "seal", "costs": {"planned": 100, "failure": 1000}}


def export(*rows):
    lines = (f"{n},P,{day(at)[:10]},{kind},{part},{status}" for n, at, kind, part, status in rows)
    return "\n".join(["Order,Asset,Date,Kind,Component,Status", *lines])


def order(number, at, kind="failure", part="seal", status="Closed"):
    return f"WO-{number}", at, kind, part, status


class Cmms:
    """It polls for the pump P, whose seal failed on days 400 and 700."""

    def __init__(self, client):
        self.client, self.since = client, {}

    def send(self, *rows):
        return load(self.client, export(*rows), "observed_until=" + day(1000)[:10])["id"]

    def poll(self, **query):
        query |= {"as_of": day(1000), "type": "pump", **self.since}
        answer = ok(self.client.get("/v1/plan/changes", params=query))
        self.since = {"since": answer["next_since"]}
        return [item for item in answer["items"] if not item["equipment"].startswith("pump-")]

    def rows(self, **query):
        rows = every_item(self.client, "/v1/plan", as_of=day(1000), **query)
        return [row for row in rows if not row["equipment"].startswith("pump-")]

    def decide(self, key, status="accepted", **fields):
        items = [{"key": key, "status": status} | fields]
        return ok(
            self.client.put("/v1/decisions", params={"as_of": day(1000)}, json={"items": items})
        )

    def merge(self, kind, name, into):
        ok(self.client.post("/v1/merges", json={"kind": kind, "names": [name], "into": into}))


@pytest.fixture
def cmms(client):
    store(client, [machine("P", commissioned_at=0)], [], [SEAL])
    cmms = Cmms(client)
    cmms.send(order(1, 400))
    cmms.last_import = cmms.send(order(2, 700))
    store(client, *simulate("pump", 8, shape=3, scale=200, days=1000, component="seal"))
    (first,) = cmms.poll()
    cmms.key = first["key"]
    return cmms


def undo(cmms):
    ok(cmms.client.post(f"/v1/imports/{cmms.last_import}/undo"))


def reissue(cmms):
    cmms.send(order(2, 700, status="Cancelled"), order(3, 702))


def import_again(cmms):
    undo(cmms)
    cmms.send(order(2, 760))


def ask_for_checks(cmms):
    cmms.send(order(3, 800, "service"))
    store(cmms.client, strategies=[SEAL | {"pf_interval": 30}])


WITHOUT_WORK = {
    "later": ("records_corrected", lambda cmms: cmms.send(order(2, 701))),
    "earlier": ("records_corrected", lambda cmms: cmms.send(order(2, 699))),
    "overtaken": ("records_corrected", lambda cmms: cmms.send(order(1, 750))),
    "cancelled": ("records_corrected", lambda cmms: cmms.send(order(2, 700, status="Cancelled"))),
    "undone": ("records_corrected", undo),
    "reissued": ("records_corrected", reissue),
    "imported again": ("records_corrected", import_again),
    "checks": ("strategy_changed", ask_for_checks),
    "component merged": ("renamed", lambda cmms: cmms.merge("component", "seal", "packing")),
    "tag merged": ("renamed", lambda cmms: cmms.merge("tag", "P", "P-1")),
    "tag changed": (
        "renamed",
        lambda cmms: cmms.client.patch("/v1/equipment/1", json={"tag": "Q"}),
    ),
}


@pytest.mark.parametrize("change", WITHOUT_WORK)
def test_a_key_that_changes_without_work_has_a_successor_that_keeps_its_decision(cmms, change):
    cause, make = WITHOUT_WORK[change]
    cmms.decide(cmms.key, work_order="WO-9")
    make(cmms)
    gone, new = cmms.poll()
    assert (gone["key"], gone["gone_because"], gone["cause"]) == (cmms.key, "split", cause)
    assert (new["change"], new["key"]) == ("new", gone["successor"])
    assert new["row"]["replaces"] == [cmms.key]
    assert new["row"]["decision"]["work_order"] == "WO-9"
    assert cmms.decide(new["key"], work_order="WO-9")["unchanged"] == 1

    done = event(new["equipment"], 990, "replacement", component="seal", external_id="WO-9")
    store(cmms.client, events=[done])
    gone, following = cmms.poll()
    assert (gone["cause"], gone["successor"]) == ("work_recorded", following["key"])
    assert (following["row"]["decision"], following["row"]["replaces"]) == (None, [])


def test_another_spelling_changes_no_key(client, cmms):
    def keys():
        return {row["key"] for row in every_item(client, "/v1/plan", as_of=day(1000))}

    before = keys()
    cmms.send(order(1, 400, part="Seal"))
    assert keys() == before
    assert cmms.poll() == []


def test_the_plan_lists_the_old_key_of_an_undecided_job(cmms):
    cmms.send(order(2, 701))
    cmms.poll()
    assert cmms.rows()[0]["replaces"] == [cmms.key]


def test_an_old_order_that_is_reopened_and_closed_is_no_new_work(cmms):
    cmms.decide(cmms.key, work_order="WO-9")
    for status in ("Cancelled", "Closed"):
        cmms.send(order(2, 700, status=status))
        gone, new = cmms.poll()
        assert (gone["gone_because"], new["row"]["decision"]["work_order"]) == ("split", "WO-9")
    assert new["key"] == cmms.key


@pytest.mark.parametrize("number", ["WO-3", None])
@pytest.mark.parametrize(
    ("names", "merge", "removal"),
    [
        (("P", "seal"), None, "deleted"),
        (("p", "seal"), ("tag", "p", "P"), "undone"),
        (("P", "packing"), ("component", "packing", "seal"), "undone"),
    ],
)
def test_a_removed_order_that_is_sent_again_is_no_new_work(cmms, number, names, merge, removal):
    client, (tag, part) = cmms.client, names
    file = f"Order,Asset,Date,Kind,Component\n{number or ''},{tag},{day(800)[:10]},failure,{part}"
    sent = load(client, file, "type=pump")["id"]
    if removal == "undone":
        ok(client.post(f"/v1/imports/{sent}/undo"))
    else:
        newest = max(one["id"] for one in every_item(client, "/v1/events", equipment=tag))
        assert client.delete(f"/v1/events/{newest}").status_code == 204
    cmms.decide(cmms.key, work_order="WO-9")
    load(client, file, "type=pump")
    if merge:
        cmms.merge(*merge)
    gone, new = cmms.poll()
    assert (gone["cause"], new["row"]["decision"]["work_order"]) == ("records_corrected", "WO-9")


@pytest.mark.parametrize("decided_first", [True, False])
def test_work_done_since_a_decision_ends_it_though_undone_and_misspelt(cmms, decided_first):
    """Work is new if it was first stored after the decision, or is dated after it."""
    file = f"Order,Asset,Date,Kind,Component\nWO-9,p,{day(990)[:10]},replacement,seal"
    if decided_first:
        cmms.decide(cmms.key)
    ok(cmms.client.post(f"/v1/imports/{load(cmms.client, file, 'type=pump')['id']}/undo"))
    if not decided_first:
        decision = {"items": [{"key": cmms.key, "status": "accepted"}]}
        ok(cmms.client.put("/v1/decisions", params={"as_of": day(980)}, json=decision))
    load(cmms.client, file, "type=pump")
    cmms.merge("tag", "p", "P")
    gone, new = cmms.poll()
    assert (gone["cause"], new["row"]["decision"]) == ("work_recorded", None)


def test_a_reopened_order_ends_the_job_that_was_accepted_with_it(cmms):
    for status in ("Closed", "In progress"):
        cmms.send(order(9, 990, "replacement", status=status))
    cmms.decide(cmms.key, work_order="WO-9")
    cmms.send(order(9, 990, "replacement"))
    gone, new = cmms.poll()
    assert (gone["cause"], new["row"]["decision"]) == ("work_recorded", None)


def test_a_kept_decision_is_read_and_withdrawn_under_the_new_key(client, cmms):
    cmms.decide(cmms.key, "rejected")
    cmms.send(order(2, 701))
    path = f"/v1/decisions/{cmms.rows()[0]['key']}"
    (kept,) = ok(client.get(path))["items"]
    assert kept["outcome"]["work_recorded_at"] is None
    assert client.delete(path).status_code == 204
    assert cmms.rows()[0]["decision"] is None


def test_what_an_earlier_version_stored_is_followed_too(cmms, session):
    cmms.decide(cmms.key, work_order="WO-9")
    session.execute(update(Decision).values(job=None))
    poll = session.scalars(select(PlanPoll)).one()
    jobs = {key: told[:6] for key, told in json.loads(zlib.decompress(poll.jobs)).items()}
    poll.jobs = zlib.compress(json.dumps(jobs).encode())
    session.commit()
    cmms.send(order(2, 701))
    gone, new = cmms.poll()
    assert (gone["gone_because"], new["row"]["decision"]["work_order"]) == ("split", "WO-9")


def test_a_small_job_ends_no_job_and_its_row_takes_over_the_key_as_booked(client, cmms, session):
    def engine(at, text, cost, **more):
        fields = {"description": text, "cost": cost, "external_id": str(at)} | more
        return event("T", at, component="engine", **fields)

    def key_and_replaces():
        (row,) = cmms.rows(equipment="T")
        return row["key"], row["replaces"]

    changeouts = [engine(at, "Change out engine", 90_000 + at) for at in range(100, 900, 150)]
    small = [engine(at, "Replace engine oil sender", at / 2) for at in range(110, 850, 50)]
    store(client, [machine("T", "truck", observed_until=1000)], changeouts + small)
    key, _ = key_and_replaces()
    store(client, events=[engine(900, "Repair engine oil leak", 200, renews=True)])
    as_booked, _ = key_and_replaces()
    cmms.decide(as_booked)
    session.execute(update(Decision).values(job=None))  # as earlier versions stored it
    session.commit()
    store(client, events=[engine(900, "Repair engine oil leak", 200, renews=None)])
    assert key_and_replaces() == (key, [as_booked])
    assert cmms.rows(equipment="T")[0]["decision"]


def test_a_checks_new_interval_is_a_change(cmms):
    for days in (60, 6):
        store(cmms.client, strategies=[SEAL | {"pf_interval": days}])
        last = cmms.poll()[-1]
    assert last["change"] == "changed" and "interval" in last["fields"]


@pytest.mark.parametrize("decided_again", [True, False])
def test_a_failure_counts_once_after_a_merge(client, cmms, decided_again):
    cmms.send(order(3, 500, part="packing"))
    for row in cmms.rows():
        cmms.decide(row["key"], "rejected")
    cmms.merge("component", "seal", "packing")
    if decided_again:
        cmms.decide(cmms.rows()[0]["key"], "rejected", reason="Again")
    store(client, events=[event("P", 1020, component="packing")])
    review = ok(client.get("/v1/decisions/review", params={"as_of": day(1030)}))
    assert sum(tally["failed"] for tally in review["items"]) == 1


def test_a_job_comes_back_when_its_order_is_cancelled(client, cmms):
    cmms.decide(cmms.key, work_order="WO-9")
    cmms.send(order(9, 995, "replacement", status="In progress"))
    assert cmms.rows(decision="undecided") == []
    cancelling = cmms.send(order(9, 995, "replacement", status="Cancelled"))
    (row,) = cmms.rows(decision="undecided")
    assert (row["decision"], row["recall_cause"]) == (None, "order_cancelled")
    assert row["recalled_decision"]["work_order"] == "WO-9" and "decide_again" in codes(row)
    ok(client.post(f"/v1/imports/{cancelling}/undo"))
    assert cmms.rows(decision="undecided") == []


def test_an_acceptance_comes_back_once_and_a_replacement_sent_as_a_service_is_warned_of(cmms):
    cmms.decide(cmms.key, work_order="WO-9")
    assert [(item["change"], item["fields"]) for item in cmms.poll()] == [("changed", ["decision"])]
    cmms.send(order(9, 995, "service"))
    assert "order_did_not_end_job" in codes(cmms.rows()[0])
    cmms.send(order(9, 995, "replacement"))
    assert cmms.poll()[0]["gone_because"] == "work_recorded"


def test_a_job_accepted_in_one_alarm_comes_back_in_the_next(client):
    send(client, vibration=steps((2, 100), (6, 30), (2, 60), (12, 20)))

    def row(at):
        (only,) = every_item(client, "/v1/plan", as_of=hour(at))
        return only["alarm"], only["recall"], only["key"]

    def accept(at):
        items = [{"key": row(at)[2], "status": "accepted"}]
        ok(client.put("/v1/decisions", params={"as_of": hour(at)}, json={"items": items}))

    accept(110)
    seen = [row(at)[:2] for at in (129, 185, 205)]
    assert seen == [(True, None), (False, None), (True, "alarm")]
    accept(205)
    assert row(209)[:2] == (True, None)
