"""One account of when a file's records run, for the service and the command."""

from datetime import date, timedelta
from io import BytesIO

import pytest

from app.services.file_plan import plan_import
from app.services.imports.events import import_events
from app.services.imports.options import ImportOptions, Upload
from tests.api.imports.sending import load, stored
from tests.plants import codes, every_item, ok

PUMPS = "kind=failure&type=pump"


def on(day):
    return (date(2020, 1, 1) + timedelta(days=day)).isoformat()


def log(**days_by_machine):
    rows = (f"{tag},{on(day)}" for tag, days in days_by_machine.items() for day in days)
    return "\n".join(["Asset,Date", *rows])


def ends(client):
    return {tag: end[:10] for tag, end in stored(client, "tag observed_until", "equipment")}


STRAY = log(A=[*range(0, 901, 4), 1300], B=range(1, 890, 7), GONE=range(2, 300, 5))


def test_a_file_ends_where_its_orders_do_unless_its_end_is_stated(client):
    for _ in range(2):
        assert {"orders_after_end", "records_ended"} <= codes(load(client, STRAY, PUMPS))
        assert ends(client) == {"A": on(900), "B": on(900), "GONE": on(297)}

    stated = load(client, STRAY, f"{PUMPS}&observed_until=file_end")
    assert set(ends(client).values()) == {on(1300)}
    plan = ok(client.get("/v1/plan", params={"as_of": on(1300)}))
    (stray,) = (one for one in plan["warnings"] if one["code"] == "stray_last_orders")
    assert on(900) in stray["message"]

    assert "observed_until_kept" in codes(load(client, STRAY, PUMPS))
    assert set(ends(client).values()) == {on(1300)}
    ok(client.post(f"/v1/imports/{stated['id']}/undo"))
    assert ends(client) == {"A": on(900), "B": on(900), "GONE": on(297)}


def test_the_command_and_the_service_give_one_answer(client, session):
    options = ImportOptions(kind="failure", type="pump")
    with session.begin_nested() as trial:
        imported = import_events(session, Upload(BytesIO(STRAY.encode())), options)
        made = plan_import(session, imported, [], None, 30)
        chances = {row.equipment: row.failure_probability for row in made.plan.rows()}
        trial.rollback()

    load(client, STRAY, PUMPS)
    end = ok(client.get("/v1/plan"))["records_end"]
    assert end[:10] == on(900) == made.plan.outline.as_of.date().isoformat()
    rows = every_item(client, "/v1/plan", as_of=end)
    assert {row["equipment"]: row["failure_probability"] for row in rows} == pytest.approx(chances)


@pytest.mark.parametrize("raised", ["Created On", "Erfasst am", "Fecha de creación"])
def test_records_never_run_past_the_day_of_the_export(client, raised):
    rows = [f"P-{day % 5},{on(day)},{on(day)}" for day in range(200)]
    rows += [f"P-1,{on(day)},{on(190)}" for day in range(203, 230, 2)]
    text = "\n".join([f"Asset,Start,{raised}", *rows])
    assert "orders_after_end" in codes(load(client, text, f"{PUMPS}&map=at:Start"))
    assert set(ends(client).values()) == {on(199)}


def test_time_before_the_log_and_in_a_gap_is_not_survival(client):
    days = [*range(400, 801, 4), *range(1200, 1601, 4)]
    report = load(client, log(A=[0, *days], B=days), PUMPS)
    assert {"stray_first_orders", "log_gap"} <= codes(report)
    lives = every_item(client, "/v1/lives")
    assert {life["time"] for life in lives} == {4} and len(lives) == 400
    assert ok(client.get("/v1/fleet/summary"))["totals"]["observed_days"] == 2 * 800


def test_a_stated_start_rules(client):
    late = log(OLD=range(0, 1001, 10), LATE=range(900, 1001, 5))
    load(client, late, f"{PUMPS}&observed_from={on(0)}")
    totals = ok(client.get("/v1/fleet/summary", params={"equipment": "LATE"}))["totals"]
    assert totals["observed_days"] == 1000


def test_a_part_has_run_since_the_stated_start_though_its_first_order_is_late(client):
    rows = [f"C-{n},{on(day + 7 * n)},card" for n in range(6) for day in range(10, 1800, 300)]
    text = "\n".join(["Asset,Date,Part", *rows, *(f"NEW,{on(d)},fan" for d in (1750, 1752, 1755))])
    load(client, text, f"{PUMPS}&observed_from={on(0)}&observed_until={on(1800)}")
    (row,) = every_item(client, "/v1/plan", as_of=on(1800), equipment="NEW", component="card")
    assert "1,800 days" in " ".join(row["reasons"])
