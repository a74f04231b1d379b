from collections.abc import Sequence
from datetime import datetime
from typing import Annotated, Any, Self

from fastapi import APIRouter, Query
from pydantic import AfterValidator, ConfigDict, Field, StringConstraints, model_validator
from sqlalchemy import Row
from sqlalchemy.orm import Session

from app.api.dependencies import DbSession, Paging
from app.api.models import (
    MAX_BATCH_ITEMS,
    WITHOUT_NUL,
    Batch,
    BatchResult,
    Id,
    Name,
    Page,
    RequestModel,
    ResponseModel,
    Text,
    Timestamp,
)
from app.api.records import ByBranch, ByEquipment, ByType, CreateMissing, OptionalName
from app.db.tables.events import EventKind
from app.methods.text.inference import Source
from app.methods.text.lexicon import Action
from app.services.events import EventRecord, browsing, store_events
from app.services.events.browsing import EventFilter, EventOrder
from app.services.events.record import CLEARED, KEPT_WHEN_LEFT_OUT
from app.services.events.storing import LARGEST_AMOUNT
from app.services.text.events import inferred_of

router = APIRouter(prefix="/events", tags=["events"])

_KINDS = "`failure`, `replacement` (a planned renewal) or `service` (renews nothing)."
Reason = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=2000, pattern=WITHOUT_NUL),
]


class EventFields(RequestModel):
    at: Timestamp | None = Field(None, description="When it happened.")
    usage: float | None = Field(
        None, ge=0, le=LARGEST_AMOUNT, description="The equipment's cumulative meter at the time."
    )
    component: OptionalName = Field(None, description="Null is the equipment as a whole.")
    failure_mode: OptionalName = Field(None, description="How it failed, such as `leak`.")
    description: Annotated[Text, AfterValidator(lambda text: text.strip() or None)] | None = None
    downtime_hours: float | None = Field(None, ge=0, le=LARGEST_AMOUNT)
    cost: float | None = Field(
        None, ge=-LARGEST_AMOUNT, le=LARGEST_AMOUNT, description="Negative for a credit."
    )
    external_id: OptionalName = Field(
        None, description="The work order's number. Sending it again replaces the event."
    )
    position: OptionalName = Field(
        None, description="Which of several like parts: left, drive end, 3. Kept when left out."
    )
    excluded: Reason | None = Field(
        None, description="A reason to count it in no analysis. Kept when left out."
    )
    routine: OptionalName = Field(
        None, description="The CMMS's id of the recurring task that raised it. Kept when left out."
    )
    labour_hours: float | None = Field(
        None, ge=0, le=LARGEST_AMOUNT, description="Hours worked. Kept when left out."
    )
    renews: bool | None = Field(
        None, description="Whether the part was made new. Null is not known. Kept when left out."
    )
    activity: OptionalName = Field(
        None, description="A second code beside the work type. Kept when left out."
    )


class EventItem(EventFields):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "equipment": "P-101",
                    "at": "2024-05-31T14:00:00Z",
                    "kind": "service",
                    "description": "Greased the bearings",
                    "external_id": "WO-90001",
                }
            ]
        }
    )

    equipment: Name = Field(description="The equipment's tag.")
    kind: EventKind = Field(description=_KINDS)

    @model_validator(mode="after")
    def _has_clock(self) -> Self:
        if self.at is None and self.usage is None:
            raise ValueError("Give `at`, `usage` or both")
        return self

    def to_record(self) -> EventRecord:
        stated = self.model_fields_set.intersection(KEPT_WHEN_LEFT_OUT)
        cleared = {name: CLEARED for name in stated if getattr(self, name) is None}
        return EventRecord(**vars(self) | cleared)


class EventChange(EventFields):
    """A field left out keeps its value; null clears it."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"description": "Seen on rounds"}]})

    # Optional but never null. The defaults are not used, and a factory keeps them out of OpenAPI.
    equipment: Name = Field(default_factory=str, description="Moves the event to this tag.")
    kind: EventKind = Field(default_factory=lambda: "service", description=_KINDS)


class EventsChange(RequestModel):
    """A field left out keeps its value; null clears it."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"ids": [1], "renews": True}]})

    ids: list[Id] = Field(max_length=MAX_BATCH_ITEMS)
    renews: bool | None = Field(None, description="Null leaves it to the evidence.")
    kind: EventKind = Field(default_factory=lambda: "service", description=_KINDS)
    component: OptionalName = None
    position: OptionalName = None
    excluded: Reason | None = None


class EventsChanged(ResponseModel):
    updated: int = Field(description="Those that did not have these values already.")


class Inferred(ResponseModel):
    component: str | None = Field(description="The one that analyses use. Null is no part.")
    position: str | None = Field(
        description="As stored, or else as read. Lives are cut by it where enough orders name one."
    )
    action: Action | None
    symptom: str | None
    source: Source = Field(
        description="Of the component: a person's `edit` wins, then the `file` or request that "
        "sent the event, then an `answer` about its text, then the `model`."
    )
    confident: bool = Field(description="False where the model is unsure of the component.")
    counts_as_service: bool = Field(
        description="Its action renews nothing, so it ends no life, whatever its `kind`."
    )


class Event(ResponseModel):
    id: int
    equipment: str
    at: datetime | None
    usage: float | None
    kind: EventKind
    component: str | None
    failure_mode: str | None
    description: str | None
    downtime_hours: float | None
    cost: float | None
    external_id: str | None
    position: str | None
    excluded: str | None = Field(description="Why it counts in no analysis, if it does not.")
    routine: str | None = Field(description="The CMMS's id of the recurring task that raised it.")
    labour_hours: float | None
    renews: bool | None = Field(
        description="Whether the part was made new, where a file or a person says so."
    )
    activity: str | None = Field(description="A second code beside the work type.")
    corrected: list[str] = Field(description="The fields that a person has changed.")
    import_id: int | None = Field(description="The import that last wrote it, if one did.")
    inferred: Inferred | None = Field(
        description="What its text shows. Null without a text, or until its type has an answer."
    )


def _with_inferred(session: Session, rows: Sequence[Row[Any]]) -> list[Event]:
    pairs = zip(rows, inferred_of(session, rows), strict=True)
    return [
        Event.model_validate(
            {**row._mapping, "inferred": own, "corrected": sorted(row.edits or ())}
        )
        for row, own in pairs
    ]


@router.post("", summary="Add or update events")
def upsert_events(
    session: DbSession,
    batch: Batch[EventItem],
    create_missing: CreateMissing = False,
    keep_corrections: Annotated[
        bool, Query(description="Leave the fields that people corrected, as an import does.")
    ] = False,
) -> BatchResult:
    """All or nothing. An event is known by equipment and `external_id`, else by its content."""
    events = [item.to_record() for item in batch.items]
    return BatchResult.model_validate(
        store_events(session, events, create_missing, keep_corrections)
    )


@router.patch("", summary="Make the same correction to many events")
def update_events(session: DbSession, change: EventsChange) -> EventsChanged:
    """All or nothing. As with one event, importing their file again keeps the correction."""
    changes = change.model_dump(exclude_unset=True, exclude={"ids"})
    return EventsChanged(updated=browsing.update_events(session, change.ids, changes))


@router.get("", summary="List events")
def list_events(
    session: DbSession,
    page: Paging,
    equipment: ByEquipment = None,
    type: ByType = None,
    under: ByBranch = None,
    component: Annotated[
        Name | None, Query(description="Only this component, stored or inferred.")
    ] = None,
    kind: Annotated[EventKind | None, Query(description="Only this kind.")] = None,
    failure_mode: Annotated[Name | None, Query(description="Only this mode.")] = None,
    external_id: Annotated[Name | None, Query(description="Only this work order.")] = None,
    import_id: Annotated[Id | None, Query(description="Only what this import wrote.")] = None,
    since: Annotated[Timestamp | None, Query(description="At or after this time.")] = None,
    until: Annotated[Timestamp | None, Query(description="At or before this time.")] = None,
    order: Annotated[EventOrder, Query(description="As stored, or by time.")] = "stored",
    excluded: Annotated[
        bool | None, Query(description="Whether it is left out of analyses.")
    ] = None,
    routine: Annotated[Name | None, Query(description="Only orders of this routine.")] = None,
    activity: Annotated[Name | None, Query(description="Only this activity.")] = None,
    renews: Annotated[bool | None, Query(description="Only where this is stated.")] = None,
) -> Page[Event]:
    which = EventFilter(
        equipment,
        type,
        under,
        kind,
        component,
        failure_mode,
        external_id,
        import_id,
        since,
        until,
        excluded,
        routine,
        activity,
        renews,
    )
    listing = browsing.list_events(session, which, order, page)
    items = _with_inferred(session, listing.items)
    return Page[Event](items=items, next_cursor=listing.next_cursor)


@router.get("/{id}", summary="Read an event")
def read_event(session: DbSession, id: Id) -> Event:
    return _with_inferred(session, [browsing.read_event(session, id)])[0]


@router.patch("/{id}", summary="Change an event")
def update_event(session: DbSession, id: Id, change: EventChange) -> Event:
    changes = change.model_dump(exclude_unset=True)
    return _with_inferred(session, [browsing.update_event(session, id, changes)])[0]


@router.delete("/{id}", summary="Delete an event", status_code=204)
def delete_event(session: DbSession, id: Id) -> None:
    browsing.delete_event(session, id)
