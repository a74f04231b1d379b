"""The part and the damage on the items that SAP's OData nests in a notification."""

import json
from contextlib import suppress
from typing import Any

from app.services.imports.fields import FieldReader, Texts
from app.services.imports.headers import candidates
from app.services.imports.presets import Preset
from app.services.imports.vocabulary import MAX_NAME_LENGTH, names
from app.tabular import clean_text

_KEYS = {
    "component": ("MaintNotifObjPrtCodeName", "MaintNotifObjPrtCode"),
    "failure_mode": ("MaintNotificationDamageCode",),
}


def with_items(reader: FieldReader, preset: Preset, field: str, values: Texts) -> Texts:
    """The field's values, with the first item's where a row has none of its own."""
    columns = candidates(reader.headers, names(preset.items))
    if not columns or field in reader.run.options.map:
        return values
    named = [_named(cell, field) for cell in reader.rows.each_cell(columns[0])]
    if any(named) and field not in reader.columns:
        reader.columns[field] = columns[0]
        reader.describe()
    if field == "component" and (several := [i for i in reader.live if len(named[i]) > 1]):
        reader.run.warn(
            "items_not_read",
            f"The items name several parts in {reader.row_list(several)}. Each notification was "
            "stored as one event, on its first part, so the other parts' failures are missing.",
        )
    return [value or next(iter(own), None) for value, own in zip(values, named, strict=True)]


def _named(cell: str, field: str) -> list[str]:
    found = (
        next(filter(None, (clean_text(str(item.get(key) or "")) for key in _KEYS[field])), None)
        for item in _items(cell)
        if not item.get("IsDeleted")
    )
    return list(dict.fromkeys(name[:MAX_NAME_LENGTH] for name in found if name))


def _items(cell: str) -> list[dict[str, Any]]:
    with suppress(ValueError, RecursionError):
        if cell.startswith("["):
            return [item for item in json.loads(cell) if isinstance(item, dict)]
    return []
