"""`wearout sync odoo` between a running service and Odoo: a stand-in, or the real one."""

import json
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import date

import pytest

from app.errors import Unavailable, WearoutError
from app.sync.cmms import Draft
from app.sync.jobs import Jobs
from app.sync.odoo import Odoo
from app.sync.remote import Remote
from tests.plants import every_item, ok, store
from tests.sync.stand_in import CATEGORY, EQUIPMENT, REQUEST, serving

AGREED = "Both sides agree.\n"
JUNE = ("--as-of", "2024-06-01")
SEAL = {
    "type": "Pump",
    "component": "seal",
    "costs": {"planned": 100, "failure": 2000},
    "prior": {"shape": [3.5, 4.5], "mean_life": [280, 320]},
    "clock": "calendar",
}
later_layouts = pytest.mark.parametrize("odoo", ["19.2", "20.0"], indirect=True)


def machines(service, *names):
    return [tuple(map(one.get, names)) for one in every_item(service.client, "/v1/equipment")]


def events(service):
    """By number: the machine, day, kind and part."""
    found = every_item(service.client, "/v1/events")
    numbered = [one for one in found if (one["external_id"] or "").isdigit()]
    assert len({one["external_id"] for one in numbered}) == len(numbered)
    return {
        int(one["external_id"]): (one["equipment"], one["at"][:10], one["kind"], one["component"])
        for one in numbered
    }


class Pumps:
    """Pumps whose seals wear out. The seal of the first is overdue in June 2024."""

    def __init__(self, odoo, service, sync):
        self.odoo, self.client = odoo, service.client
        self.ids = [odoo.machine(f"Pump {number}") for number in (1, 2, 3)]
        sync(*JUNE)
        days = ["2021-05-01", "2022-03-01", "2022-12-10", "2023-10-20"]
        history = [("Pump 1", day) for day in days]
        for tag in ("Pump 2", "Pump 3"):
            history += [(tag, day) for day in ("2021-12-01", "2022-09-20", "2023-08-01")]
            history.append((tag, "2024-05-25"))
        failures = [
            {"equipment": tag, "at": day, "kind": "failure", "component": "seal"}
            for tag, day in history
        ]
        store(self.client, events=failures, strategies=[SEAL])

    def job(self, tag="Pump 1", as_of="2024-06-01"):
        (row,) = every_item(self.client, "/v1/plan", equipment=tag, component="seal", as_of=as_of)
        return row

    def decide(self, tag="Pump 1", status="accepted", **said):
        item = {"key": self.job(tag)["key"], "status": status} | said
        ok(self.client.put("/v1/decisions?as_of=2024-06-01", json={"items": [item]}))

    def planned(self):
        return self.odoo.requests(maintenance_type="preventive")

    def statuses(self):
        return [one["status"] for one in self.planned()]


@pytest.fixture
def pumps(odoo, service, sync):
    return Pumps(odoo, service, sync)


def test_new_changed_cancelled_and_deleted_records_come_over(odoo, service, sync):
    pump, fan = odoo.machine("Pump 1", serial_no="SN-1"), odoo.machine("Fan", "Fan")
    twin, spare = odoo.machine("Fan", "Fan"), odoo.machine("Spare")
    leak, belt, slip, gone = (
        odoo.request(machine, title, "2024-02-01")
        for machine, title in [(pump, "Leak"), (fan, "Belt"), (fan, "Slip"), (spare, "Noise")]
    )
    odoo.close(leak, "2024-02-09")
    greased = odoo.request(twin, "Grease", "2024-03-01", "preventive")
    odoo.request(False, "Door sticks", "2024-03-01")
    typo = odoo.request(pump, "Leak", "1024-03-01")
    assert sync().splitlines() == [
        f"Order {typo} is left out, as its date is 1024-03-01.",
        "Machines: 4 added. Events: 4 added.",
    ]
    assert events(service)[leak] == ("Pump 1/SN-1", "2024-02-01", "failure", None)

    odoo.write(EQUIPMENT, pump, name="Feed pump", scrap_date="2024-05-01")
    odoo.write(REQUEST, belt, equipment_id=twin)
    odoo.close(greased, "2024-03-05")
    odoo.cancel(slip)
    odoo.call(REQUEST, "unlink", [gone, typo])
    odoo.call(EQUIPMENT, "unlink", [spare])
    sync()
    assert machines(service, "tag", "name", "type", "external_id", "retired_at") == [
        ("Pump 1/SN-1", "Feed pump/SN-1", "Pump", f"odoo:{pump}", "2024-05-01T00:00:00Z"),
        ("Fan", "Fan", "Fan", f"odoo:{fan}", None),
        (f"Fan #{twin}", "Fan", "Fan", f"odoo:{twin}", None),
    ]
    assert events(service) == {
        leak: ("Pump 1/SN-1", "2024-02-01", "failure", None),
        belt: (f"Fan #{twin}", "2024-02-01", "failure", None),
        greased: (f"Fan #{twin}", "2024-03-05", "service", None),
    }
    assert sync() == AGREED


def test_what_people_did_in_wearout_outlasts_a_pass(odoo, service, sync):
    pump, spare = odoo.machine("Pump 1"), odoo.machine("Spare")
    leak = odoo.request(pump, "Leak", "2024-02-01")
    sync()
    client = service.client
    (event,) = every_item(client, "/v1/events")
    ok(client.patch(f"/v1/events/{event['id']}", json={"kind": "service", "cost": 40}))
    ok(client.post("/v1/merges", json={"kind": "tag", "names": ["Pump 1"], "into": "P-101"}))
    ok(client.post("/v1/merges", json={"kind": "type", "names": ["Pump"], "into": "pumps"}))
    former = f"Order,Asset,Failure Date\n{leak + 1},P-101,2021-01-01\n{leak + 2},Spare,2021-01-01"
    ok(client.post("/v1/imports/events?kind=failure", content=former))
    odoo.write(REQUEST, leak, name="Small leak")
    odoo.call(EQUIPMENT, "unlink", [spare])
    sync(*JUNE)
    found = every_item(client, "/v1/events", order="newest")
    assert len(found) == 3
    assert [found[0][name] for name in ("equipment", "kind", "cost", "description")] == [
        *("P-101", "service", 40, "Small leak")
    ]
    assert machines(service, "tag", "type", "retired_at") == [
        ("P-101", "pumps", None),
        ("Spare", "pumps", "2024-06-01T00:00:00Z"),
    ]
    assert sync(*JUNE) == AGREED


@pytest.mark.parametrize("numbered", [True, False])
def test_a_plant_that_imported_an_export_doubles_nothing(odoo, service, sync, numbered):
    pump = odoo.machine("Pump 1", serial_no="SN-1")
    ids = [odoo.request(pump, "Leak", day) for day in ("2024-02-01", "2024-04-01")]
    rows = ["ID,Subjects,Equipment,Maintenance Type,Request Date"]
    rows += [f"{ids[0]},Leak,Pump 1/SN-1,Corrective,2024-02-01"]
    rows += [f"{ids[1]},Leak,Pump 1/SN-1,Corrective,2024-04-01"]
    export = "\n".join(row if numbered else row.partition(",")[2] for row in rows)
    ok(service.client.post("/v1/imports/events", content=export))
    odoo.cancel(ids[1])
    if numbered:
        odoo.write(EQUIPMENT, pump, name="Feed pump")
    sync()
    assert machines(service, "external_id", "observed_until") == [(f"odoo:{pump}", None)]
    assert [one["external_id"] for one in every_item(service.client, "/v1/events")] == [str(ids[0])]


def test_many_deletions_stop_a_pass_until_they_are_allowed(odoo, service, sync):
    odoo.request(odoo.machine("Pump 1"), "Leak", "2024-02-01")
    sync()
    odoo.clear()
    with pytest.raises(WearoutError, match=r"no longer shows 2 records.*--allow-deletions"):
        sync()
    assert len(events(service)) == 1
    sync("--allow-deletions")
    assert machines(service) == []


def follow_a_job(pumps, odoo, service, sync):
    assert sync(*JUNE) == AGREED
    pumps.decide("Pump 2", reason="<b>Ann & Bo</b> said 'go'\x0b", decided_by="Ann")
    assert "Order to be raised: Replace seal on Pump 2" in sync(*JUNE, "--dry-run")
    assert pumps.planned() == []
    sync(*JUNE)
    (request,), job = pumps.planned(), pumps.job("Pump 2")
    assert (request["name"], request["equipment_id"][0]) == ("Replace seal", pumps.ids[1])
    assert request["schedule_date"] == f"{job['due_at'][:10]} 12:00:00"
    assert all(reason in request["text"] for reason in job["reasons"])
    assert "<b>Ann & Bo</b> said 'go'" in request["text"]
    assert job["decision"]["work_order"] == str(request["id"])
    assert job["decision"]["decided_by"] == "Ann"
    assert sync("--as-of", "2024-06-08") == AGREED

    odoo.write(REQUEST, request["id"], description=request["description"] + "<p>Bring a ladder</p>")
    store(service.client, strategies=[SEAL | {"costs": {"planned": 100, "failure": 20_000}}])
    sync(*JUNE)
    (request,), sooner = pumps.planned(), pumps.job("Pump 2")["due_at"][:10]
    assert request["schedule_date"][:10] == sooner < job["due_at"][:10]
    assert request["text"].count("Wearout advises") == request["text"].count("Bring a ladder") == 1
    assert f"Due: {sooner}" in request["text"]

    odoo.close(request["id"], "2024-06-20")
    sync("--as-of", "2024-07-01")
    assert events(service) == {request["id"]: ("Pump 2", "2024-06-20", "replacement", "seal")}
    assert pumps.job("Pump 2", "2024-07-01")["decision"] is None

    pumps.decide("Pump 1")
    sync(*JUNE)
    pumps.decide("Pump 1", "rejected")
    sync(*JUNE)
    assert pumps.statuses() == ["done", "cancelled"]


def test_an_accepted_job_is_raised_updated_and_comes_back_as_work(pumps, odoo, service, sync):
    follow_a_job(pumps, odoo, service, sync)


@later_layouts
def test_the_layouts_after_19_0_are_known(pumps, odoo, service, sync):
    follow_a_job(pumps, odoo, service, sync)
    leak, slip = (odoo.request(pumps.ids[2], "Leak", "2024-08-01") for _ in range(2))
    odoo.close(leak, "2024-08-09")
    odoo.cancel(slip)
    sync()
    assert events(service)[leak] == ("Pump 3", "2024-08-01", "failure", None)
    assert slip not in events(service)


@pytest.mark.parametrize("deleted", [False, True])
def test_a_request_cancelled_in_odoo_reopens_the_decision(pumps, odoo, sync, deleted):
    sync(*JUNE, "--raise-due")
    (request,) = pumps.planned()
    assert request["equipment_id"][0] == pumps.ids[0]
    odoo.call(REQUEST, "unlink", [request["id"]]) if deleted else odoo.cancel(request["id"])
    assert "Decisions: 1 reopened" in sync(*JUNE, "--raise-due")
    assert "was reopened. Accept it" in sync(*JUNE, "--raise-due")
    assert pumps.job()["decision"] is None
    assert "open" not in pumps.statuses()
    pumps.decide()
    sync(*JUNE)
    assert pumps.statuses() == ["cancelled", "open"][deleted:]
    assert sync(*JUNE) == AGREED


def test_a_job_that_goes_takes_its_request_along_and_no_other(
    pumps, odoo, service, sync, monkeypatch
):
    pumps.decide()
    sync(*JUNE)
    (request,) = pumps.planned()
    odoo.call(REQUEST, "copy", [request["id"]])
    twin = pumps.planned()[1]
    assert sync("--as-of", "2023-01-01") == AGREED  # an older plan, without the job
    failure = {"equipment": "Pump 1", "at": "2024-05-30", "kind": "failure", "component": "seal"}
    store(service.client, events=[failure])
    sync(*JUNE)
    assert pumps.statuses() == ["cancelled", "open"]
    assert pumps.planned()[1] == twin

    (wrong, *_) = every_item(service.client, "/v1/events", order="newest")
    service.client.delete(f"/v1/events/{wrong['id']}")
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(Jobs, "_decide", lambda *_: 1 / 0)  # raised, but not yet named
        sync(*JUNE)
    sync(*JUNE)
    assert pumps.statuses() == ["cancelled", "open", "open"]
    assert pumps.job()["decision"]["work_order"] == str(pumps.planned()[2]["id"])


def test_a_date_that_a_planner_set_stands_and_a_check_renews_nothing(pumps, odoo, service, sync):
    store(service.client, strategies=[SEAL | {"pf_interval": 60}])
    pumps.decide("Pump 2")
    sync(*JUNE)
    (request,) = pumps.planned()
    odoo.write(REQUEST, request["id"], schedule_date="2024-06-15 06:00:00")
    store(service.client, strategies=[SEAL | {"pf_interval": 120}])
    assert "Orders: 1 updated" in sync(*JUNE)
    assert pumps.planned()[0]["schedule_date"] == "2024-06-15 06:00:00"
    odoo.close(request["id"], "2024-06-15")
    sync("--as-of", "2024-07-01")
    assert request["name"] == "Check seal"
    assert events(service) == {request["id"]: ("Pump 2", "2024-06-15", "service", "seal")}


def test_nothing_is_raised_beside_a_recurring_request_for_that_work(pumps, odoo, service, sync):
    own = odoo.recurring(pumps.ids[0], "Replace mechanical seal", "2024-06-10")
    odoo.recurring(pumps.ids[1], "Monthly lubrication", "2024-06-10")
    before = pumps.planned()
    sync(*JUNE, "--raise-due")
    assert pumps.planned() == before
    pumps.decide("Pump 1")
    pumps.decide("Pump 2")
    assert f"not raised beside recurring order {own}" in sync(*JUNE)
    *plants, raised = pumps.planned()
    assert plants == before
    assert raised["equipment_id"][0] == pumps.ids[1]
    odoo.close(own, "2024-06-10")
    sync("--as-of", "2024-07-01")
    assert events(service) == {own: ("Pump 1", "2024-06-10", "replacement", "seal")}


def test_a_request_that_a_person_named_is_followed_but_not_touched(pumps, odoo, service, sync):
    own = odoo.request(pumps.ids[0], "Shutdown work", "2024-06-10", "preventive")
    before = pumps.planned()
    pumps.decide(work_order=str(own))
    pumps.decide("Pump 2", work_order="SAP 4711")
    sync(*JUNE)
    assert pumps.planned() == before
    odoo.close(own, "2024-06-10")
    sync("--as-of", "2024-07-01")
    assert events(service) == {own: ("Pump 1", "2024-06-10", "replacement", "seal")}


def test_a_pass_cut_off_after_each_of_its_writes_is_finished_by_the_next(
    pumps, odoo, service, sync, monkeypatch
):
    pumps.decide("Pump 2")
    pumps.decide("Pump 3")
    sync(*JUNE)
    odoo.cancel(pumps.planned()[0]["id"])
    pumps.decide(
        f"Pump {3 if pumps.planned()[0]['equipment_id'][0] == pumps.ids[1] else 2}", "rejected"
    )
    leak = odoo.request(odoo.machine("Fan", "Fan"), "Belt", "2024-02-01")
    send = Remote.send

    def lose_the_answer_to_a_write(remote, method, path, **options):
        response = send(remote, method, path, **options)
        call = path.encode() + options.get("content", b"")
        if path.startswith("/v1"):
            is_write = method != "GET" and "/text/" not in path
        else:
            is_write = any(name in call for name in (b"/load", b">load<", b"/write", b">write<"))
        if is_write:
            raise Unavailable("timed_out", "No answer")
        return response

    monkeypatch.setattr(Remote, "send", lose_the_answer_to_a_write)
    cuts = 0
    while cuts < 20:
        try:
            sync(*JUNE, "--raise-due")
            break
        except Unavailable:
            cuts += 1
    assert cuts == 7  # machine, event, acceptance, request, its naming, reopening, cancelling
    assert pumps.statuses() == ["cancelled", "cancelled", "open"]
    assert pumps.job()["decision"]["work_order"] == str(pumps.planned()[2]["id"])
    assert list(events(service)) == [leak]


def test_calls_at_once_with_one_reference_make_one_request(odoo, sync):
    pump, together = odoo.machine("Pump 1"), threading.Barrier(4)

    def raise_one(_):
        with closing(Remote("Odoo", odoo.url, odoo.key, 60)) as remote:
            connector = Odoo(remote, odoo.database, odoo.login)
            connector.machines()
            together.wait()
            return connector.raise_order("abc_1", str(pump), Draft("x", "y", date(2024, 6, 1)))

    with ThreadPoolExecutor(4) as pool:
        ids = set(pool.map(raise_one, range(4)))
    assert [str(one["id"]) for one in odoo.requests()] == list(ids)


def test_a_wrong_address_database_or_key_is_named_and_no_secret_is(
    odoo, service, locked_service, sync, monkeypatch
):
    def refusal(*options):
        with pytest.raises(WearoutError) as caught:
            sync(*options)
        assert "s3cret" not in caught.value.detail
        return caught.value.detail

    with socket.socket() as closed, socket.create_server(("127.0.0.1", 0)) as silent:
        closed.bind(("127.0.0.1", 0))
        nowhere, mute = (f"http://127.0.0.1:{one.getsockname()[1]}" for one in (closed, silent))
        assert f"Odoo at {nowhere} cannot be reached" in refusal("--url", nowhere)
        assert f"Wearout at {nowhere} cannot be reached" in refusal("--server", nowhere)
        assert "did not answer in time" in refusal("--url", mute, "--timeout", "0.1")
    assert "must be like https://" in refusal("--url", "127.0.0.1")
    assert "holds a password" in refusal("--url", odoo.url.replace("//", "//me:s3cret@"))
    assert "is no Odoo" in refusal("--url", service.url)
    assert "is no Wearout service" in refusal("--server", odoo.url)
    assert "has no database 'other'" in refusal("--database", "other")
    monkeypatch.setenv("WEAROUT_API_KEY", "s3cret")
    assert "needs a valid key in WEAROUT_API_KEY" in refusal("--server", locked_service.url)
    monkeypatch.setenv("WEAROUT_API_KEY", "s3cret\nx")
    assert "has a character" in refusal()
    monkeypatch.setenv("WEAROUT_ODOO_KEY", "s3cret")
    assert "WEAROUT_ODOO_KEY" in refusal()


def test_a_missing_module_is_named(stand_in, sync, monkeypatch):
    server, site = stand_in()
    server.tables.clear()
    monkeypatch.setenv("WEAROUT_ODOO_KEY", site.key)
    with pytest.raises(WearoutError, match="Maintenance module is not installed"):
        sync("--url", site.url, "--database", site.database)


@pytest.mark.parametrize("odoo", ["19.0"], indirect=True)
def test_one_refused_request_does_not_hold_up_the_others(pumps, odoo, sync, capsys):
    def refusing(method, path, headers, body):
        if path.endswith("/load") and str(pumps.ids[0]) in json.loads(body)["data"][0]:
            refusal = {"ids": False, "messages": [{"message": f"No team for {odoo.key}"}]}
            return 200, "application/json", json.dumps(refusal).encode()
        return odoo.forward(method, path, headers, body)

    pumps.decide("Pump 1")
    pumps.decide("Pump 2")
    with serving(refusing) as url, pytest.raises(WearoutError, match="Odoo refused 1 write"):
        sync(*JUNE, "--url", url)
    assert "Replace seal on Pump 1: Odoo refused: No team for ***" in capsys.readouterr().out
    assert [one["equipment_id"][0] for one in pumps.planned()] == [pumps.ids[1]]


@pytest.mark.parametrize("odoo", ["19.0"], indirect=True)
@pytest.mark.parametrize(
    ("version", "replies"), [("19.0", "requests"), ("20.0", "reconstructed-after-19")]
)
def test_recorded_replies_join_the_exports_of_the_same_plant(
    shared_data, stand_in, odoo, service, sync, version, replies
):
    server, site = stand_in(version)
    for model, name in ((EQUIPMENT, "equipment"), (REQUEST, replies)):
        for row in reversed(json.loads((shared_data / f"odoo/{name}.json").read_text())):
            if category := row["category_id"]:
                server.tables[CATEGORY][category[0]] = {"id": category[0], "name": category[1]}
            ids = {n: row[n][0] for n in ("category_id", "equipment_id", "stage_id") if row.get(n)}
            server.tables[model][row["id"]] = server.defaults[model] | row | ids
    export = (shared_data / "odoo/requests.json").read_bytes()
    ok(service.client.post("/v1/imports/events", content=export))
    imported = events(service)
    sync("--url", site.url)
    assert len(imported) == 53  # of 56, one has no machine, one is cancelled and one is not done
    assert events(service) == imported
    assert sorted(machines(service, "external_id")) == sorted((f"odoo:{n}",) for n in range(1, 11))


def test_a_request_follows_its_job_through_a_correction_and_a_renaming(pumps, odoo, service, sync):
    pumps.decide()
    sync(*JUNE)
    client, first = service.client, pumps.job()["key"]
    (last, *_) = every_item(client, "/v1/events", equipment="Pump 1", order="newest")
    ok(client.patch(f"/v1/events/{last['id']}", json={"at": "2023-10-01"}))
    assert pumps.job()["key"] != first
    sync(*JUNE)
    ok(client.post("/v1/merges", json={"kind": "component", "names": ["seal"], "into": "gland"}))
    sync(*JUNE)
    (request,) = pumps.planned()
    assert (request["name"], request["status"]) == ("Replace gland", "open")
    odoo.close(request["id"], "2024-06-20")
    sync("--as-of", "2024-07-01")
    assert events(service) == {request["id"]: ("Pump 1", "2024-06-20", "replacement", "gland")}


def test_a_replacement_that_was_only_inspected_reopens_the_decision(pumps, odoo, service, sync):
    pumps.decide()
    sync(*JUNE)
    (request,) = pumps.planned()
    odoo.write(REQUEST, request["id"], name="Inspected seal, still dry")
    odoo.close(request["id"], "2024-06-20")
    assert "did not end the job" in sync("--as-of", "2024-07-01")
    assert events(service) == {request["id"]: ("Pump 1", "2024-06-20", "service", "seal")}
    assert pumps.job()["decision"] is None


def test_a_rejection_made_during_a_pass_is_not_overruled(pumps, sync, monkeypatch):
    raise_order = Odoo.raise_order

    def slowly(*arguments):
        pumps.decide(status="rejected")
        return raise_order(*arguments)

    monkeypatch.setattr(Odoo, "raise_order", slowly)
    sync(*JUNE, "--raise-due")
    assert pumps.job()["decision"]["status"] == "rejected"
    sync(*JUNE, "--raise-due")
    assert pumps.statuses() == ["cancelled"]


def test_a_schedule_that_the_plant_keeps_is_raised_only_if_accepted(pumps, odoo, service, sync):
    store(service.client, strategies=[SEAL | {"present_interval": 90, "mandatory": True}])
    assert (pumps.job()["change"], pumps.job()["overdue"]) == ("keep", True)
    assert sync(*JUNE, "--raise-due") == AGREED
    vague = odoo.recurring(pumps.ids[1], "Preventive Maintenance - Pump 2", "2024-06-10")
    pumps.decide("Pump 1")
    pumps.decide("Pump 2")
    assert f"not raised beside recurring order {vague}" in sync(*JUNE)
    assert [one["equipment_id"][0] for one in pumps.planned()] == [pumps.ids[1], pumps.ids[0]]
    assert pumps.job("Pump 2")["decision"]["work_order"] is None


def test_a_request_closed_during_a_pass_is_not_cancelled(pumps, odoo, service, sync, monkeypatch):
    pumps.decide()
    sync(*JUNE)
    pumps.decide(status="rejected")
    run, (request,) = Jobs.run, pumps.planned()
    with monkeypatch.context() as patch:
        patch.setattr(Jobs, "run", lambda *a: (odoo.close(request["id"], "2024-05-31"), run(*a)))
        sync(*JUNE)
    sync(*JUNE)
    assert events(service) == {request["id"]: ("Pump 1", "2024-05-31", "replacement", "seal")}
