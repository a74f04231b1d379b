import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Query, Response
from pydantic import Field, StringConstraints

from app.api.dependencies import DbSession
from app.api.models import WITHOUT_NUL, AnalysisWarning, Name, ResponseModel, Timestamp
from app.api.routines import DEMO_KEY, RoutineKey
from app.api.scope import PlottedQuery
from app.errors import InvalidInput
from app.methods.tasks import Costs
from app.plots.chart import Canvas, Chart, ImageFormat, render
from app.services.paging import LARGEST_ID
from app.services.plots import life, routines, stored
from app.services.trees.assessment import LeafSources
from app.warnings import gravest_first


class PlotForPage(ResponseModel):
    title: str
    summary: str = Field(description="What the plot shows, in a sentence or two.")
    svg: str = Field(description="The image, without its warnings.")
    warnings: list[AnalysisWarning]


@dataclass(frozen=True)
class _RequestedCanvas(Canvas):
    as_json: bool = False


_MEDIA_TYPES: dict[ImageFormat, str] = {"svg": "image/svg+xml", "png": "image/png"}
_IMAGE: dict[str, Any] = {
    "description": "The plot, with its warnings written under it or, in JSON, beside it.",
    "model": PlotForPage,
    "content": {
        media_type: {"schema": {"type": "string", "format": "binary"}}
        for media_type in _MEDIA_TYPES.values()
    },
}
_HEADERS = {
    # An SVG opened by itself is a document, so it is denied scripts and requests.
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'",
    "X-Content-Type-Options": "nosniff",
}
_NUMBER = re.compile(r"-?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
MOST_CHANNELS = 8

router = APIRouter(
    prefix="/plots", tags=["plots"], default_response_class=Response, responses={200: _IMAGE}
)


async def _canvas(
    format: Annotated[
        Literal["svg", "png", "json"],
        Query(
            description="A PNG has twice the pixels. JSON holds the SVG and its warnings apart, "
            "for a page that shows warnings itself."
        ),
    ] = "svg",
    width: Annotated[
        int, Query(ge=320, le=2000, description="In CSS pixels. Text keeps its size.")
    ] = 720,
) -> _RequestedCanvas:
    return _RequestedCanvas("svg" if format == "json" else format, width, format == "json")


def _id(description: str) -> Any:
    return Query(ge=0, le=LARGEST_ID, description=description, examples=[1])


def _cost(description: str, example: float) -> Any:
    return Query(ge=1e-9, le=1e15, description=description, examples=[example])


def _named(description: str, *example: str) -> Any:
    return Query(max_length=1000, description=f"{description} Repeats.", examples=[list(example)])


def _by_name(field: str, pairs: Sequence[str], lowest: float, highest: float) -> dict[str, float]:
    numbers: dict[str, float] = {}
    for pair in pairs:
        name, _, number = pair.rpartition(":")
        if (
            not _NUMBER.fullmatch(number)
            or not lowest <= float(number) <= highest
            or name in numbers
        ):
            raise InvalidInput(
                "invalid_request",
                f"`{field}={pair}` cannot be used. Give each name once, as NAME:NUMBER with a "
                f"number from {lowest:g} to {highest:g}.",
            )
        numbers[name] = float(number)
    return numbers


NamedNumber = Annotated[str, StringConstraints(max_length=500, pattern=WITHOUT_NUL)]
AsOf = Annotated[Timestamp | None, Query(description="Later records are ignored.")]
CanvasQuery = Annotated[_RequestedCanvas, Depends(_canvas)]
PresentAge = Annotated[
    float | None, Query(ge=0, le=1e15, description="Marks a part's age now, on the scope's clock.")
]


def image(chart: Chart, canvas: _RequestedCanvas) -> Response:
    if canvas.as_json:
        plot = PlotForPage(
            title=chart.title,
            summary=chart.summary,
            svg=render(replace(chart, warnings=()), canvas).decode(),
            warnings=[AnalysisWarning.model_validate(w) for w in gravest_first(chart.warnings)],
        )
        return Response(plot.model_dump_json(), media_type="application/json")
    return Response(render(chart, canvas), headers=_HEADERS, media_type=_MEDIA_TYPES[canvas.format])


@router.get("/weibull", summary="Plot the lives on Weibull paper, with the fit and its bounds")
def plot_weibull(session: DbSession, scope: PlottedQuery, canvas: CanvasQuery) -> Response:
    return image(life.weibull(session, scope), canvas)


@router.get("/hazard", summary="Plot the failure rate against age")
def plot_hazard(
    session: DbSession, scope: PlottedQuery, canvas: CanvasQuery, age: PresentAge = None
) -> Response:
    return image(life.hazard(session, scope, age), canvas)


@router.get("/replacement_cost", summary="Plot the cost against the age of replacement")
def plot_replacement_cost(
    session: DbSession,
    scope: PlottedQuery,
    canvas: CanvasQuery,
    planned_cost: Annotated[float | None, _cost("By default the stored strategy's.", 400)] = None,
    failure_cost: Annotated[float | None, _cost("Goes with `planned_cost`.", 5000)] = None,
    age: PresentAge = None,
) -> Response:
    if (planned_cost is None) != (failure_cost is None):
        raise InvalidInput(
            "invalid_request", "Give both `planned_cost` and `failure_cost`, or neither."
        )
    costs = Costs(planned_cost, failure_cost) if planned_cost and failure_cost else None
    return image(life.replacement_cost(session, scope, costs, age), canvas)


@router.get("/cumulative_failures", summary="Plot the failures of machines as they age")
def plot_cumulative_failures(
    session: DbSession, scope: PlottedQuery, canvas: CanvasQuery
) -> Response:
    return image(life.cumulative_failures(session, scope), canvas)


@router.get("/rul", summary="Plot a machine's readings and its remaining life")
def plot_rul(
    session: DbSession,
    canvas: CanvasQuery,
    equipment: Annotated[Name, Query(description="The machine's tag.", examples=["C-301"])],
    model_id: Annotated[int | None, _id("By default the newest trained for its type.")] = None,
    component: Annotated[Name | None, Query(description="Picks among its type's models.")] = None,
    channel: Annotated[
        list[Name] | None,
        Query(max_length=MOST_CHANNELS, description="May be repeated; by default the first three."),
    ] = None,
    as_of: AsOf = None,
) -> Response:
    return image(stored.rul(session, equipment, model_id, component, channel or (), as_of), canvas)


@router.get("/inspection_cost", summary="Plot the cost against the time to the next inspection")
def plot_inspection_cost(
    session: DbSession,
    canvas: CanvasQuery,
    system_id: Annotated[int, _id("The stored system.")],
    wear: Annotated[
        list[NamedNumber] | None,
        _named("`COMPONENT:LEVEL`. By default as the last inspection left it.", "jaw:22"),
    ] = None,
) -> Response:
    levels = _by_name("wear", wear or (), highest=1e15, lowest=-1e15)
    return image(stored.inspection_cost(session, system_id, levels), canvas)


@router.get("/tree", summary="Plot a tree with the value of each node")
def plot_tree(
    session: DbSession,
    canvas: CanvasQuery,
    tree_id: Annotated[int, _id("The stored tree.")],
    leaf: Annotated[
        list[NamedNumber] | None,
        _named("`LEAF:RELIABILITY`.", "pump_a:0.9", "pump_b:0.7", "fan:0.95", "valve:1"),
    ] = None,
    window_days: Annotated[
        float | None,
        Query(gt=0, le=36_500, description="Other leaves take their parts' survival over this."),
    ] = None,
    as_of: AsOf = None,
    default_reliability: Annotated[
        float | None, Query(ge=0, le=1, description="For leaves that still have no value.")
    ] = None,
) -> Response:
    leaves = _by_name("leaf", leaf or (), lowest=0, highest=1)
    sources = LeafSources(leaves, window_days, as_of, default_reliability)
    return image(stored.tree(session, tree_id, sources, canvas), canvas)


@router.get("/routine", summary="Plot the failure rate around a routine's visits and between them")
def plot_routine(
    session: DbSession,
    canvas: CanvasQuery,
    key: Annotated[RoutineKey, Query(description="The routine's.", examples=[DEMO_KEY])],
    as_of: AsOf = None,
) -> Response:
    return image(routines.routine(session, key, as_of), canvas)


@router.get("/fmea_matrix", summary="Plot a worksheet's risk matrix")
def plot_fmea_matrix(
    session: DbSession, canvas: CanvasQuery, worksheet_id: Annotated[int, _id("The worksheet.")]
) -> Response:
    return image(stored.fmea_matrix(session, worksheet_id), canvas)
