import io
import re
from html.parser import HTMLParser

import openpyxl
import pytest

from tests.api.test_findings import plant
from tests.plants import day, day_number, event, machine, ok, simulate, store

HOSTILE = '=1+1 <img src=x onerror="alert(1)">'
STRATEGY = {"type": "pump", "component": "bearing", "costs": {"planned": 100, "failure": 1000}}


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(html)
        self.text = " ".join(self.text.split())

    def handle_starttag(self, tag, attributes):
        self.tags |= {tag, *(name for name, _ in attributes)}

    def handle_data(self, data):
        self.text += f" {data}"

    def section(self, start, end):
        return self.text.partition(start)[2].partition(end)[0]


@pytest.fixture
def report(client):
    def report(**query):
        answer = client.get("/v1/report", params=query)
        assert answer.headers["content-type"].startswith("text/html"), answer.text
        return Page(answer.text)

    return report


def test_an_empty_plant_has_a_report(report):
    assert "No equipment is in scope" in report().text


def test_a_raw_old_log_leads_with_where_the_work_goes(client, report):
    gone = [event("GONE", at, description="Replace hose") for at in range(0, 300, 3)]
    worsening = [event("A", at) for at in [*range(0, 700, 70), *range(700, 1000, 6)]]
    equipment = [machine("GONE", observed_until=300), machine("A", observed_until=1000)]
    store(client, equipment, gone + worsening)
    page = report()
    assert "this report describes that day" in page.text
    assert page.text.index("What stands out") < page.text.index("Work due")
    assert re.search(
        r"GONE records end 27 Oct 2020 100 .*A 60", page.section("By machine", "By item")
    )
    assert "becoming more frequent" in page.text
    assert re.search(r"hose 100 .*unclassified 60", page.section("By item", "Work due"))
    assert "GONE" not in report(since=day(500)).section("By machine", "Work due")

    items = ok(client.get("/v1/improvements"))["items"]
    assert [one["code"] for one in items[:3]] == ["stale", "costs_missing", "missing_components"]
    assert (items[1]["route"], items[1]["targets"][0]["type"]) == ("/v1/strategies", "pump")
    assert all(one["title"] in page.text for one in items)


def test_a_growing_fleet_shows_no_trend(client, report):
    starts = {f"M{number}": 100 * number for number in range(10)}
    equipment = [machine(t, commissioned_at=at, observed_until=1000) for t, at in starts.items()]
    events = [event(tag, at) for tag, start in starts.items() for at in range(start + 5, 1000, 10)]
    store(client, equipment, events)
    assert "no clear change" in report().text


def test_a_stray_late_order_does_not_make_a_falling_trend(client, report):
    store(client, [machine("A", observed_until=1400)], [event("A", at) for at in range(0, 1000, 3)])
    store(client, events=[event("A", 1400)])
    text = report().text
    assert "no clear change" in text and "stray few orders" in text


def test_the_backtest_claims_only_periods_that_the_log_covers(client, report):
    store(client, *simulate("pump", 30, 1, 10, 100))
    assert "for 2 past periods of 30 days" in report().text
    assert "untested here" in report(as_of=day(48)).text


def test_findings_lead_with_their_orders_and_read_well_with_any_name(client, report):
    store(client, *plant(type="entire truck fleet"))
    found = report().section("What stands out", "Where the money goes")
    assert found.index("“Fire <b>damage</b>”, cost 90,000") < found.index("Bad actor")
    assert "among the 11 other entire truck fleet machines" in found
    assert "5 of its 6 orders" in found and "NUTS WHEEL" in found


def test_the_saving_is_the_plans_and_users_text_stays_text(client, report, plan):
    equipment, events = simulate("pump", 12, 3, 200, 1000, component=HOSTILE, cost=50)
    equipment = [one | {"name": HOSTILE} for one in equipment]
    store(client, equipment, events, [STRATEGY | {"component": HOSTILE}])
    due = plan(due_only=True)
    decision = {"key": due["items"][0]["key"], "status": "rejected", "reason": HOSTILE}
    ok(client.put("/v1/decisions", json={"items": [decision]}))

    page = report(as_of=day(1000))
    assert page.text.index("Work due") < page.text.index("What stands out")
    assert HOSTILE in page.section("By item", "What the plan is worth")
    assert not page.tags & {"img", "script", "link", "src", "href", "onerror"}
    figures = re.search(r"saves about (\S+) a year .*? between (\S+) and (\S+):", page.text)
    saving, low, high = (float(text.replace(",", "")) for text in figures.groups())
    assert low < saving < high
    assert saving == pytest.approx(plan()["totals"]["saving_over_practice"], rel=0.005)

    content = client.get("/v1/plan", params={"as_of": day(1000), "format": "xlsx"}).content
    book = openpyxl.load_workbook(io.BytesIO(content))
    assert (book.sheetnames, book.active.title) == (["Plan", "Summary", "Work list"], "Plan")
    work = list(book["Work list"].values)[1:]
    assert {row[-1] for row in work} == {row["key"] for row in due["items"]}
    assert dict(book["Summary"].values)["Of those, undecided"] == len(work) - 1
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)


def test_follow_ups_that_the_plan_merges_are_no_improvement(client):
    pumps, failures = simulate("pump", 20, 3, 150, 1000)
    again = [one | {"at": day(day_number(one["at"]) + 1)} for one in failures[::3]]
    store(client, pumps, failures + again)
    store(client, [machine("B", "fan", observed_until=1000)], [event("B", 5), event("B", 6)])

    def improvements(type):
        found = ok(client.get("/v1/improvements", params={"type": type}))["items"]
        return {one["code"] for one in found}

    assert "repeated_breakdowns" in improvements("fan") - improvements("pump")
