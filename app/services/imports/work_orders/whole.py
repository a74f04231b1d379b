"""A file's orders all in memory: the released form. Imports keep them shelved instead."""

from dataclasses import dataclass

from app.services.events.storing import EventRecord
from app.services.imports.fields import FieldReader
from app.services.imports.presets import Preset
from app.services.imports.work_orders.reading import shelve_work_orders


@dataclass(frozen=True)
class WorkOrders:
    # By the row's index.
    events: dict[int, EventRecord]
    # The tag and number of each order that the file says is cancelled.
    cancelled: set[tuple[str, str]]
    # What the rows say of their equipment: field, then tag, then value.
    equipment: dict[str, dict[str, str]]


def read_work_orders(reader: FieldReader, preset: Preset) -> WorkOrders:
    shelved = shelve_work_orders(reader, preset)
    groups = list(shelved.groups)
    events = {index: event for group in groups for index, event in group.events.items()}
    left_out = {index: event for group in groups for index, event in group.left_out.items()}
    cancelled = (left_out[index] for index in shelved.cancelled_rows if index in left_out)
    return WorkOrders(
        dict(sorted(events.items())),
        {(event.equipment, event.external_id) for event in cancelled if event.external_id},
        shelved.equipment,
    )
