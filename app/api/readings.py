from datetime import datetime
from typing import Annotated, Self

from fastapi import APIRouter, Depends, Query
from pydantic import ConfigDict, Field, model_validator

from app.api.dependencies import DbSession, Paging
from app.api.imports import ImportJob, ImportQuery, ImportResult, UploadBody, upload_example
from app.api.models import Batch, BatchResult, Name, Page, RequestModel, ResponseModel, Timestamp
from app.api.records import ByBranch, ByEquipment, ByType, CreateMissing
from app.services import readings
from app.services.equipment import select_ids
from app.services.import_jobs import queue_import
from app.services.imports.readings import importing
from app.services.readings import browsing, removal
from app.services.readings.window import Window
from app.services.readings.writing import LARGEST_USAGE, LARGEST_VALUE

router = APIRouter(tags=["readings"])

_CHANNELS_IN_ITEM = 2_000
_FILE_EXAMPLE = "equipment,at,pressure,flow\nP-102,2024-05-31 14:00,4.2,118\n"
Usage = Annotated[float, Field(ge=0, le=LARGEST_USAGE, allow_inf_nan=False)]
Value = Annotated[float, Field(ge=-LARGEST_VALUE, le=LARGEST_VALUE, strict=True)]
Tag = Annotated[Name, Query(description="The equipment's tag.", examples=["C-301"])]


class ReadingItem(RequestModel):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"equipment": "P-101", "at": "2024-05-31T14:00:00Z", "values": {"pressure": 4.2}}
            ]
        }
    )

    equipment: Name = Field(description="The equipment's tag.")
    at: Timestamp | None = Field(None, description="When it was read.")
    usage: Usage | None = Field(None, description="The equipment's cumulative meter at the time.")
    values: dict[Name, Value | None] = Field(
        default_factory=dict,
        max_length=_CHANNELS_IN_ITEM,
        description="By channel. Null is a gap, and stores nothing. Leave it out to record only "
        "the meter.",
    )

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if self.at is None and self.usage is None:
            raise ValueError("Give `at`, `usage` or both")
        if not self.values and self.usage is None:
            raise ValueError("Give `values`, or `usage` for a reading of the meter alone")
        return self

    def reading(self) -> readings.Reading:
        values = {name: value for name, value in self.values.items() if value is not None}
        return readings.Reading(self.equipment, self.at, self.usage, values)


class Reading(ResponseModel):
    equipment: str
    at: datetime | None
    usage: float | None
    values: dict[str, float] = Field(description="Every channel read at this moment.")


class Channel(ResponseModel):
    equipment: str
    channel: str
    count: int = Field(description="Values stored.")
    first_at: datetime | None
    last_at: datetime | None
    first_usage: float | None = Field(description="Of the values that have no time.")
    last_usage: float | None = Field(description="Of the values that have no time.")


class ChartSeries(ResponseModel):
    channel: str
    count: int = Field(description="Values in the range, before thinning.")
    at: list[datetime | None]
    usage: list[float | None]
    values: list[float]


class Chart(ResponseModel):
    equipment: str
    items: list[ChartSeries]


async def _window(
    channel: Annotated[
        list[Name] | None,
        Query(max_length=browsing.MAX_CHART_CHANNELS, description="Only this channel; repeats."),
    ] = None,
    since: Annotated[Timestamp | None, Query(description="At or after this time.")] = None,
    until: Annotated[Timestamp | None, Query(description="At or before this time.")] = None,
    min_usage: Annotated[Usage | None, Query(description="At or above this usage.")] = None,
    max_usage: Annotated[Usage | None, Query(description="At or below this usage.")] = None,
) -> Window:
    return Window(tuple(channel or ()), since, until, min_usage, max_usage)


InWindow = Annotated[Window, Depends(_window)]


@router.post("/readings", summary="Add or update readings")
def upsert_readings(
    session: DbSession, batch: Batch[ReadingItem], create_missing: CreateMissing = False
) -> BatchResult:
    """All or nothing, in any order. The counts are of items.

    A value is known by its equipment, channel and `at`; without `at`, by its `usage`.
    """
    items = [item.reading() for item in batch.items]
    return BatchResult.model_validate(readings.store_readings(session, items, create_missing))


@router.get("/readings", summary="List readings")
def list_readings(
    session: DbSession,
    page: Paging,
    window: InWindow,
    equipment: ByEquipment = None,
    type: ByType = None,
    under: ByBranch = None,
) -> Page[Reading]:
    """Machine by machine, oldest first. Readings without a time come before the others."""
    ids = select_ids(type=type, tag=equipment, under=under)
    return Page[Reading].model_validate(browsing.list_readings(session, ids, window, page))


@router.get("/readings/channels", summary="List channels")
def list_channels(
    session: DbSession,
    page: Paging,
    equipment: ByEquipment = None,
    type: ByType = None,
    under: ByBranch = None,
) -> Page[Channel]:
    """What is read on each machine, how often and over what range."""
    ids = select_ids(type=type, tag=equipment, under=under)
    return Page[Channel].model_validate(browsing.page_of_channels(session, ids, page))


@router.get("/readings/series", summary="Get a machine's readings, thinned for a chart")
def read_series(
    session: DbSession,
    equipment: Tag,
    window: InWindow,
    points: Annotated[int, Query(ge=4, le=10_000, description="At most, a channel.")] = 1000,
) -> Chart:
    """Real points, not averages: both ends, and the lowest and highest of each slice of time."""
    items = browsing.chart_series(session, equipment, window, points)
    return Chart.model_validate({"equipment": equipment, "items": items})


@router.delete("/readings", summary="Delete readings", status_code=204)
def delete_readings(
    session: DbSession,
    equipment: Annotated[Name, Query(description="The equipment's tag.", examples=["P-101"])],
    window: InWindow,
) -> None:
    """A machine's readings in a range, of some channels or all. With no filter, all it has."""
    removal.delete_readings(session, equipment, window)


class ReadingsQuery(ImportQuery):
    average: bool = Field(
        False,
        description="Store the mean where rows share a machine and a time, as when a logger "
        "writes no seconds. Else such rows are refused. A saved mapping does not hold this.",
    )


@router.post(
    "/imports/readings",
    summary="Import a file of readings",
    openapi_extra=upload_example(_FILE_EXAMPLE),
)
def import_readings(
    upload: UploadBody, query: Annotated[ReadingsQuery, Query()], session: DbSession
) -> ImportResult:
    """Wide (a column for each channel) or long (`channel` and `value`). The counts are of rows.

    `map=values.CHANNEL:COLUMN` picks and names the channels of a wide file. For a file without
    a header, `columns=equipment,usage,a,b` names every column. `map=point:COLUMN` gives each
    measuring point channels of its own.
    """
    report = importing.import_readings(session, upload, query.options(), query.average)
    return ImportResult.model_validate(report)


@router.post(
    "/imports/readings/jobs",
    summary="Import a file of readings as a job",
    status_code=202,
    openapi_extra=upload_example(_FILE_EXAMPLE),
)
def queue_readings_import(
    upload: UploadBody, query: Annotated[ReadingsQuery, Query()], session: DbSession
) -> ImportJob:
    """Follow it at `GET /v1/imports/jobs/{id}`."""
    queued = queue_import(session, "readings", upload, query.options(), average=query.average)
    return ImportJob.of(*queued)
