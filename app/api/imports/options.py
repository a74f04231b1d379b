"""The options of an import, in a query and in a saved mapping."""

import re
from typing import Annotated, Any, get_args

from fastapi import Depends, Query
from pydantic import BaseModel, Field, StringConstraints

from app.api.models import WITHOUT_NUL, Name, RequestModel
from app.db.tables.events import EventKind
from app.errors import FieldError, InvalidInput
from app.services.imports.attributes import MOST_ATTRIBUTES
from app.services.imports.options import ImportOptions, KindOrSkip, OnError, Progress, TimeUnit
from app.tabular import DateOrder, DecimalMark

Entry = Annotated[str, StringConstraints(max_length=2000, pattern=WITHOUT_NUL)]
MAX_ENTRIES = 2000

_KINDS = get_args(KindOrSkip)
_AFTER_KIND = re.compile("|".join(f"(?<=:{kind})," for kind in _KINDS))


class FileOptions(BaseModel):
    """What a query and a saved mapping spell alike."""

    kind: EventKind | None = Field(
        None, description="Read every row of the file as this kind of event."
    )
    type: Name | None = Field(
        None,
        description="The type of all equipment in the file. A file of events or readings gives it "
        "only to equipment that has none.",
    )
    equipment: Name | None = Field(
        None, description="The machine's tag, if all the file's rows are of one machine."
    )
    preset: Name | None = Field(
        None,
        description="The CMMS that the file comes from, as named in GET /v1/imports/presets, or "
        "`none`. By default it is detected.",
    )
    observed_until: Name | None = Field(
        None,
        description="The date up to which this export is complete. A machine with no failure "
        "before then is taken to have kept running. Give `file_end` (the file's last date), "
        "`last_record` (each machine's own last record), `now` or a date. By default it is found "
        "from the rate of the orders, and is earlier for a machine that fell silent long before.",
    )
    observed_from: Name | None = Field(
        None,
        description="The date when failures began to be recorded for the machines in the file.",
    )
    on_error: OnError | None = Field(
        None,
        description="`reject` (the default) refuses a file that has bad rows. `skip` stores the "
        "good rows and lists the bad ones. `blank` does so too, but keeps a work order whose only "
        "fault is its cost, downtime or time of day, without that value.",
    )
    date_order: DateOrder | None = Field(
        None, description="The order of day, month and year in dates such as 01/02/2024."
    )
    timezone: Name | None = Field(
        None,
        description="The time zone of times that have no offset, such as Europe/Berlin. The "
        "default is UTC.",
    )
    encoding: Name | None = Field(
        None, description="The text's encoding, such as cp1250. By default it is detected."
    )
    sheet: Name | None = Field(
        None,
        description="The workbook's sheet to read, by name or by number from 1. `*` reads all the "
        "sheets that have the same header as one table.",
    )
    decimal: DecimalMark | None = Field(
        None, description="The decimal mark, for numbers such as 1.234 that could be read two ways."
    )
    delimiter: Entry | None = Field(
        None, description="What separates the columns: one character, `tab` or `space`."
    )
    header_row: int | None = Field(
        None, ge=0, le=1_000_000, description="The header's row number; 0 if there is none."
    )
    columns: Annotated[str, Field(max_length=20_000, pattern=WITHOUT_NUL)] | None = Field(
        None, description="Names for the columns, split by commas, for a file without a header."
    )
    attributes: list[Entry] = Field(
        [], max_length=MOST_ATTRIBUTES, description="Columns to keep as attributes of equipment."
    )
    downtime_unit: TimeUnit | None = Field(
        None,
        description="The unit of downtimes that are plain numbers. The default is the unit in the "
        "column's header, or else hours.",
    )


class ImportQuery(FileOptions, RequestModel):
    """An import with options of its own subclasses this: a route takes one query model."""

    map: list[Entry] = Field(
        [],
        max_length=MAX_ENTRIES,
        description="`FIELD:COLUMN` names the column of a field whose header is not recognised, "
        "as in `equipment:Asset`. `FIELD:` alone reads no column for that field.",
    )
    kinds: list[Entry] = Field(
        [],
        max_length=MAX_ENTRIES,
        description="`CODE:KIND` says what a work type means, as in `CM:failure`. KIND is failure, "
        "replacement, service or skip. The code `*` stands for every other code.",
    )
    statuses: list[Entry] = Field(
        [],
        max_length=MAX_ENTRIES,
        description="`STATUS:MEANING`, where MEANING is done, open or cancelled. The status `*` "
        "stands for every status that is not understood.",
    )
    dry_run: bool = Field(False, description="Show what would happen, and store nothing.")
    mapping: Name | None = Field(
        None, description="The name of a saved mapping. It supplies the options not given here."
    )
    save_as: Name | None = Field(
        None, description="Save this import's options as a mapping with this name."
    )

    def options(self) -> ImportOptions:
        kinds = (part for entry in self.kinds for part in _AFTER_KIND.split(entry))
        return ImportOptions(
            **{name: getattr(self, name) for name in FileOptions.model_fields},
            map=_as_dict("map", [_split_map(entry) for entry in self.map]),
            kinds=_as_dict("kinds", [_split_kind(entry) for entry in kinds]),
            statuses=_as_dict("statuses", [_split_status(entry) for entry in self.statuses]),
            dry_run=self.dry_run,
            mapping=self.mapping,
            save_as=self.save_as,
        )


async def _options(query: Annotated[ImportQuery, Query()]) -> ImportOptions:
    return query.options()


def _split_map(entry: str) -> tuple[str, str]:
    field, colon, column = entry.partition(":")
    if not colon:
        raise _invalid("map", f"Write map={entry} as FIELD:COLUMN, such as map=equipment:Asset.")
    return field.strip(), column.strip()


def _split_kind(entry: str) -> tuple[str, str]:
    code, colon, kind = entry.rpartition(":")
    if not colon or kind.strip().lower() not in _KINDS:
        raise _invalid(
            "kinds", f"Write kinds={entry} as CODE:KIND, with one of {', '.join(_KINDS)} as KIND."
        )
    return code.strip(), kind.strip().lower()


def _split_status(entry: str) -> tuple[str, str]:
    status, colon, meaning = entry.rpartition(":")
    if not colon or meaning.strip().lower() not in get_args(Progress):
        raise _invalid(
            "statuses", f"Write statuses={entry} as STATUS:done, STATUS:open or STATUS:cancelled."
        )
    return status.strip(), meaning.strip().lower()


def _as_dict(option: str, pairs: list[tuple[str, str]]) -> dict[str, Any]:
    result: dict[str, str] = {}
    for key, value in pairs:
        if result.setdefault(key, value) != value:
            raise _invalid(option, f"{option} gives {key!r} two meanings. Keep one.")
    return result


def _invalid(option: str, message: str) -> InvalidInput:
    return InvalidInput("invalid_option", message, [FieldError(message, field=option)])


Options = Annotated[ImportOptions, Depends(_options)]
