"""Keys, pages, filters and files."""

import csv
import io

import openpyxl
import pytest
from sqlalchemy import delete, func, select

from app.db.tables.plan import PlanSnapshot
from app.services.paging import encode_cursor
from app.services.plan.pages import MOST_KEPT
from tests.plants import codes, day, event, every_item, machine, ok, simulate, store


@pytest.fixture(autouse=True)
def pumps(client):
    store(client, *simulate("pump", 12, 3.5, 300, 1000))


def renew(client, row):
    store(client, events=[event(row["equipment"], 999, "replacement", component="bearing")])


def forget_snapshots(session):
    session.execute(delete(PlanSnapshot))
    session.commit()


def test_a_key_changes_only_when_its_job_is_done(client, plan):
    def keys(answer):
        return {row["equipment"]: row["key"] for row in answer["items"]}

    first = plan()
    store(client, strategies=[{"type": "pump", "costs": {"planned": 1, "failure": 9}}])
    store(client, events=[event("pump-00", 999, "service", component="bearing")])
    assert keys(plan(1010, window_days=7)) == keys(first)
    renew(client, first["items"][0])
    changed = keys(first).items() - keys(plan()).items()
    assert [tag for tag, _ in changed] == [first["items"][0]["equipment"]]


def test_pages_join_up(client, plan):
    assert every_item(client, "/v1/plan", as_of=day(1000), limit=5) == plan()["items"]


def test_a_write_shows_in_the_next_plan_but_shifts_no_page(client, plan):
    whole, first = plan()["items"], plan(limit=5)
    renew(client, whole[0])
    assert plan(limit=5)["items"][0]["equipment"] == whole[1]["equipment"]
    later = plan(cursor=first["next_cursor"])
    assert (later["items"], later["computed_at"]) == (whole[5:], first["computed_at"])


def test_an_expired_cursor_carries_on_and_says_if_the_plan_changed(client, session, plan):
    whole, cursor = plan()["items"], plan(limit=5)["next_cursor"]
    forget_snapshots(session)
    later = ok(client.get("/v1/plan", params={"cursor": cursor}))
    assert later["items"] == whole[5:]
    assert "plan_changed" not in codes(later)
    renew(client, whole[0])
    assert "plan_changed" in codes(plan(cursor=cursor))


def test_a_made_up_cursor_does_no_harm(client):
    assert client.get("/v1/plan?cursor=abc").json()["code"] == "bad_cursor"
    for number in (-(2**62), 2**62):
        assert client.get("/v1/plan", params={"cursor": encode_cursor(*[number] * 4)}).is_success


def test_snapshots_do_not_pile_up(session, plan):
    session.add_all(PlanSnapshot(id=n, format=0, outline=b"", entries=b"") for n in range(300))
    session.commit()
    plan(limit=5)
    assert session.scalar(select(func.count()).select_from(PlanSnapshot)) == MOST_KEPT


def test_filters_and_totals(client, plan):
    store(client, [machine("F", "fan")])
    whole = plan()
    due = [row["key"] for row in whole["items"] if row["due_in"] and row["due_in"] <= 30]
    assert 0 < whole["totals"]["overdue"] <= whole["totals"]["due"] == len(due) < 12
    assert [row["key"] for row in plan(due_only=True)["items"]] == due
    assert [row["equipment"] for row in plan(task="collect_data")["items"]] == ["F"]
    assert plan(component="bearing")["totals"]["rows"] == 12


def test_files_hold_every_row_and_no_formula(client, plan):
    store(client, [machine("=1+1", name="Pümpe")])
    rows, query = plan()["items"], {"as_of": day(1000), "limit": 2}

    text = client.get("/v1/plan", params=query | {"format": "csv"})
    table = list(csv.DictReader(io.StringIO(text.content.decode("utf-8-sig"))))
    assert "plan-2022-09-27.csv" in text.headers["content-disposition"]
    assert [line["key"] for line in table] == [row["key"] for row in rows]
    assert float(table[0]["failure_probability"]) == rows[0]["failure_probability"]
    assert ("'=1+1", "Pümpe") in {(line["equipment"], line["name"]) for line in table}

    book = client.get("/v1/plan", params=query | {"format": "xlsx"})
    sheet = openpyxl.load_workbook(io.BytesIO(book.content)).active
    assert [cell.value for cell in sheet["C"][1:]] == [row["equipment"] for row in rows]
    assert {cell.data_type for cell in sheet["C"]} == {"s"}
    assert sheet["H2"].value.date().isoformat() == rows[0]["due_at"][:10]
