"""/docs: its quick start, its groups and the page itself."""

import gc
import json
from functools import cache
from pathlib import Path
from typing import Any

from fastapi import FastAPI, Request
from fastapi.responses import FileResponse, JSONResponse, Response

_PAGE = Path(__file__).with_suffix(".html")
# Written by `python -m tests.contract.example_answers`.
EXAMPLE_ANSWERS = Path(__file__).with_name("example_answers.json")

DESCRIPTION = """
What to do to each machine, when, and why.

## Quick start

Open a route, press **Try it out**, then **Execute**. The examples work on the simulated plant of
`wearout serve --demo`. If the service has keys, press **Authorize** first.

1. **Send your work orders** to `POST /v1/imports/events`, as your CMMS exports them. With
   `dry_run=true` it shows how it reads them and stores nothing.
2. **Check them** with `GET /v1/quality`, which lists what would mislead an analysis.
3. **Give the costs** of a planned job and of a failure to `PUT /v1/strategies`.
4. **Read the plan** at `GET /v1/plan`: a task, a date and a reason for each part.

**Start here**, below, has the twelve routes that most integrations need, each with an example of
its answer, whose lists are cut short. All the routes follow, by job.

Every analysis states its time `unit` and lists its `warnings`, the gravest first. Errors are
RFC 9457 problem details. After a 429 or a 503, wait for `Retry-After` and send the request again.
"""

_GROUPS_BY_JOB = {
    "Send and correct records": {
        "imports": "Load a CMMS export or a spreadsheet, save its mapping, or undo it",
        "equipment": "The register of machines and their hierarchy",
        "events": "Failures, replacements and services",
        "readings": "Sensor values and meters",
        "strategies": "Costs, consequences and P-F intervals, by type and component",
        "quality": "What in the records would mislead an analysis",
        "merges": "Join names that mean the same machine, part or failure mode",
        "text": "Find the part and the action in a work order's text",
    },
    "See what the records say": {
        "findings": "What stands out in the work orders, and where the money goes",
        "routines": "The plant's recurring tasks: what each costs, and whether it pays",
        "fleet": "Bad actors, and the failures and spares to expect",
        "condition": "Which machines read differently from their own normal",
    },
    "Plan and decide": {
        "plan": "What to do to each machine, when, and why",
        "decisions": "Accept, defer or reject the plan's advice",
        "work packages": "Jobs that cost less when done together",
        "spares and budget": "The stock to hold of each part, and what the coming years will cost",
        "report": "The plan as one page to print or send",
        "backtest": "How past plans would have fared against what happened",
    },
    "Study a part's life": {
        "lives": "The times to failure and suspensions that the records give",
        "weibull": "Fit a life distribution, and read B-lives and curves from it",
        "distributions": "Compare Weibull with other life distributions",
        "patterns": "Which of the six failure patterns a part follows",
        "tasks": "The cheapest replacement age, and intervals for checks",
        "trends": "Whether failures are coming faster or slower",
        "repairs": "How much of a machine's age a repair takes away",
    },
    "Predict from readings": {
        "rul": "Remaining useful life from readings: train, predict and add expert rules",
        "degradation": "Fit wear to measurements, and predict when it reaches a limit",
        "inspections": "When to inspect a wearing system next, and what to replace",
    },
    "Weigh a system's risks": {
        "fmea": "Worksheets of failure modes, ranked by fuzzy risk",
        "trees": "A system's reliability from that of its parts, and its weakest path",
    },
    "Show and explain answers": {
        "plots": "Charts as SVG or PNG",
        "warnings": "Every warning's meaning and remedy",
    },
    "Run the service": {
        "jobs": "Follow or cancel work that runs in the background",
        "keys": "Who has access",
        "status": "Health, readiness and metrics, for those who run the service",
    },
}


def arranged(document: dict[str, Any]) -> dict[str, Any]:
    """With its groups by job, and the operations that have an example answer named as the first.

    The page makes a group of those. A tag would move or double them in generated clients.
    """
    operations = {
        operation["operationId"]: operation
        for path in document["paths"].values()
        for operation in path.values()
    }
    answers = json.loads(EXAMPLE_ANSWERS.read_text(encoding="utf-8"))
    for name, answer in answers.items():
        operations[name]["responses"]["200"]["content"]["application/json"]["example"] = answer
    groups = [group for job in _GROUPS_BY_JOB.values() for group in job.items()]
    return document | {
        "tags": [{"name": name, "description": text} for name, text in groups],
        "x-tagGroups": [{"name": job, "tags": list(own)} for job, own in _GROUPS_BY_JOB.items()],
        "x-start-here": list(answers),
    }


def add_api_page(app: FastAPI) -> None:
    # FastAPI's own route would spend a second of the event loop on writing the document.
    app.router.routes[:] = [r for r in app.routes if getattr(r, "path", None) != "/openapi.json"]

    @cache
    def document(prefix: str) -> bytes:
        servers = {"servers": [{"url": prefix}]} if prefix else {}
        text = bytes(JSONResponse(app.openapi() | servers).body)
        # As objects it takes many times the memory, and writing it leaves much more in cycles.
        app.openapi_schema = None
        gc.collect()
        return text

    @app.get("/openapi.json", include_in_schema=False)
    def read_api_document(request: Request) -> Response:
        return Response(document(request.scope["root_path"]), media_type="application/json")

    @app.get("/docs", include_in_schema=False)
    async def read_api_page() -> FileResponse:
        return FileResponse(_PAGE, headers={"Cache-Control": "no-cache"})
