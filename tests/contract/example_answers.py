"""The answers that /docs shows. `python -m tests.contract.example_answers` renews them."""

import json
from pathlib import Path

from fastapi.testclient import TestClient

from app.api.api_page import EXAMPLE_ANSWERS
from app.api.application import create_app
from app.cli.plan.database import temporary_database
from app.settings import Settings

DOCS = Path(__file__).parents[2] / "docs"
AS_OF = {"as_of": "2025-06-30"}


def first_answers(client):
    """A first integration, on simulated exports, in the order that the page shows it."""
    answers = {}

    def call(name, method, path, items=None, **request):
        answer = client.request(method, f"/v1{path}", json=items and {"items": items}, **request)
        assert answer.status_code == 200, answer.text
        answers[name] = cut_short(answer.json())
        return answer.json()

    options = {"type": "blower", "kinds": ["CM:failure", "PR:replacement", "PM:service"]}
    export = (DOCS / "work-orders.csv").read_bytes()
    call("import_events", "POST", "/imports/events", params=options, content=export)
    call("upsert_equipment", "PUT", "/equipment", [{"tag": "B-1", "name": "Aeration blower 1"}])
    on_b1 = {"equipment": "B-1", "at": "2025-06-02T08:00:00Z"}
    call("upsert_events", "POST", "/events", [on_b1 | {"kind": "service"}])
    call("upsert_readings", "POST", "/readings", [on_b1 | {"values": {"vibration": 2.4}}])
    costs = {"type": "blower", "component": "bearing", "costs": {"planned": 400, "failure": 3000}}
    call("upsert_strategies", "PUT", "/strategies", [costs])
    call("report_quality", "GET", "/quality")
    plan = call("read_plan", "GET", "/plan", params=AS_OF)
    call("read_plan_changes", "GET", "/plan/changes", params=AS_OF)
    decision = {"key": plan["items"][0]["key"], "status": "accepted", "work_order": "WO-1066"}
    call("put_decisions", "PUT", "/decisions", [decision])
    call("list_decisions", "GET", "/decisions")
    call("read_spares", "GET", "/spares", params=AS_OF)
    # Nothing stands out among the blowers.
    pumps = (DOCS / "pump-orders.csv").read_bytes()
    client.post("/v1/imports/events", params=options | {"type": "pump"}, content=pumps)
    assert call("list_findings", "GET", "/findings", params=AS_OF)["items"]
    return answers


def cut_short(value):
    """Only the first of each list of records, and figures to six places."""
    if isinstance(value, dict):
        return {name: cut_short(inner) for name, inner in value.items()}
    if isinstance(value, list):
        records = any(isinstance(inner, dict) for inner in value)
        return [cut_short(inner) for inner in (value[:1] if records else value)]
    return float(f"{value:.6g}") if isinstance(value, float) else value


if __name__ == "__main__":
    with temporary_database() as engine:
        app = create_app(engine, Settings(api_key=None))
        with TestClient(app, base_url="http://127.0.0.1") as client:
            text = json.dumps(first_answers(client), indent=1, ensure_ascii=False)
    EXAMPLE_ANSWERS.write_text(text + "\n", encoding="utf-8")
