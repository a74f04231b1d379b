"""/docs: its quick start, its groups and the page itself."""

import gc
from functools import cache
from pathlib import Path

from fastapi import FastAPI, Request
from fastapi.responses import FileResponse, JSONResponse, Response

_PAGE = Path(__file__).with_suffix(".html")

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

Every analysis states its time `unit` and lists its `warnings`, the gravest first. Errors are
RFC 9457 problem details. After a 429 or a 503, wait for `Retry-After` and send the request again.
"""

_GROUPS = {
    "plan": "What to do to each machine, when, and why",
    "decisions": "Accept, defer or reject the plan's advice",
    "work packages": "Jobs that cost less when done together",
    "report": "The plan as one page to print or send",
    "imports": "Load a CMMS export or a spreadsheet, save its mapping, or undo it",
    "equipment": "The register of machines and their hierarchy",
    "events": "Failures, replacements and services",
    "text": "Find the part and the action in a work order's text",
    "merges": "Join names that mean the same machine, part or failure mode",
    "strategies": "Costs, consequences and P-F intervals, by type and component",
    "readings": "Sensor values and meters",
    "quality": "What in the records would mislead an analysis",
    "lives": "The times to failure and suspensions that the records give",
    "weibull": "Fit a life distribution, and read B-lives and curves from it",
    "repairs": "How much of a machine's age a repair takes away",
    "distributions": "Compare Weibull with other life distributions",
    "trends": "Whether failures are coming faster or slower",
    "patterns": "Which of the six failure patterns a part follows",
    "tasks": "The cheapest replacement age, and intervals for checks",
    "fleet": "Bad actors, and the failures and spares to expect",
    "spares and budget": "The stock to hold of each part, and what the coming years will cost",
    "backtest": "How past plans would have fared against what happened",
    "condition": "Which machines read differently from their own normal",
    "rul": "Remaining useful life from readings: train, predict and add expert rules",
    "fmea": "Worksheets of failure modes, ranked by fuzzy risk",
    "trees": "A system's reliability from that of its parts, and its weakest path",
    "degradation": "Fit wear to measurements, and predict when it reaches a limit",
    "inspections": "When to inspect a wearing system next, and what to replace",
    "plots": "Charts as SVG or PNG",
    "warnings": "Every warning's meaning and remedy",
    "jobs": "Follow or cancel work that runs in the background",
    "keys": "Who has access",
    "status": "Health, readiness and metrics, for those who run the service",
}


def describe_groups(used: set[str]) -> list[dict[str, str]]:
    return [{"name": name, "description": text} for name, text in _GROUPS.items() if name in used]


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
