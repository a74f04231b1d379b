"""What the columns of a readings file mean. It is wide (a column a channel) or long."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from app.errors import InvalidInput
from app.services.imports import vocabulary
from app.services.imports.headers import distinct_names, header_key, match_columns, missing_column
from app.services.imports.readings.measuring_points import POINT_FIELDS, find_points
from app.services.imports.vocabulary import MAX_NAME_LENGTH, names
from app.tabular import Rows, clean_text
from app.tabular.rows import RowSource
from app.warnings import AnswerWarning
from app.wording import listed

CHANNEL_PREFIX = "values."

_AT = names(
    "at, timestamp, date time, ts, time utc, timestamp utc, reading date, measure date, "
    "measurement date, read at, measured at, recorded at, reading time, zeitstempel"
)
_TAGS = [name for name in vocabulary.EQUIPMENT if name not in ("tag", "unit", "serial number")]
FIELDS = {
    # Beside "asset", a historian's "tag" is the channel; beside "tag", "unit" is of measure.
    "equipment": (*_TAGS, *names("tag, unit, engine, specimen, serial number")),
    "site": vocabulary.SITE,
    "at": (*_AT, *vocabulary.AT),
    "time": (*vocabulary.TIME_OF_DAY, "measurement time"),
    "channel": names(
        "channel, channel name, sensor, sensor name, sensor id, signal, parameter, variable, "
        "metric, meter name, measuring point, measurement point, messpunkt, characteristic, "
        "point, tag name, tag, meter, measurement, measure, kanal"
    ),
    "value": names(
        "value, reading, measurement value, measured value, reading value, Meas/TotCtrRdg, "
        "counter reading, messwert, wert, val, measurement"
    ),
    "usage": (*vocabulary.USAGE, *names("time in cycles, time cycles, megacycles, hours")),
    "unit": names("unit, units, uom, unit of measure, engineering units, CharactUnit, einheit"),
    "quality": names("quality, data quality, quality flag, status, status code, qualität"),
    **dict.fromkeys(POINT_FIELDS, ()),
}
_WIDE = {
    field: FIELDS[field] for field in ("equipment", "site", "at", "time", "usage", *POINT_FIELDS)
}
_ROW_COUNTERS = frozenset({"id", "index", "row", "unnamed0", "rowstamp"})
_HAS_TIME_OF_DAY = re.compile(r"(?<![\d:+-])(?!0?0:00(?!:[0-5][1-9]))\d\d?:\d\d")


@dataclass(frozen=True)
class Layout:
    fields: dict[str, int]
    channels: dict[str, int]  # empty for a long file

    @property
    def columns(self) -> dict[str, int]:
        return self.fields | {CHANNEL_PREFIX + name: at for name, at in self.channels.items()}


def find_layout(sample: Rows, mapping: Mapping[str, str], equipment: str | None) -> Layout:
    """`sample` is the file's first rows, and `equipment` a tag given for the whole file."""
    headers = sample.table.headers
    named = {field: header for field, header in mapping.items() if field.startswith(CHANNEL_PREFIX)}
    mapping = {field: header for field, header in mapping.items() if field not in named}
    chosen = match_columns(headers, dict.fromkeys(named, ()), named)
    channels = {field.removeprefix(CHANNEL_PREFIX).strip(): at for field, at in chosen.items()}
    dropped = {header_key(field.removeprefix(CHANNEL_PREFIX)) for field in named.keys() - chosen}
    # The columns that this service's own JSON gives as channels are channels, whatever they say.
    avoid = {at for at, header in enumerate(headers) if header.startswith(CHANNEL_PREFIX)}
    fields = _match_fields(headers, mapping, avoid | set(chosen.values()), bool(channels))
    _check_equipment(sample.table, fields, equipment)
    _check_clocks(sample, fields, mapping)
    if mapping.keys().isdisjoint(POINT_FIELDS):
        fields |= find_points(
            sample, fields, channels.values(), "channel" in fields or bool(channels)
        )
    if "channel" not in fields and not channels:
        channels = _numeric_columns(sample, set(fields.values()), dropped)
    if not (channels or fields.keys() & {"channel", "usage"}):
        raise InvalidInput(
            "no_channels",
            "No column holds numbers to store. Name one with map=values.CHANNEL:COLUMN, or give "
            f"map=channel:COLUMN and map=value:COLUMN. The columns are: {listed(headers, 60)}.",
        )
    if bad := [name for name in channels if not 0 < len(name) <= MAX_NAME_LENGTH]:
        raise InvalidInput(
            "invalid_channel",
            f"A channel's name has 1 to {MAX_NAME_LENGTH} characters, unlike '{bad[0][:60]}'. "
            "Name it with map=values.CHANNEL:COLUMN.",
        )
    if [header_key(name) for name in channels] == ["value"] and not named and "point" not in fields:
        message = (
            f"No column names the channel, so all values went to one called '{min(channels)}'. "
            "Choose the column that names it, or give it a name."
        )
        sample.table.warn(AnswerWarning("unnamed_channel", message))
    return Layout(fields, channels)


def _match_fields(
    headers: list[str], mapping: Mapping[str, str], avoid: set[int], wide: bool
) -> dict[str, int]:
    fields = match_columns(headers, FIELDS, mapping, avoid)
    if {"channel", "value"} <= fields.keys() and not wide:
        return fields
    if mapping.get("channel") or mapping.get("value"):
        if wide:
            raise InvalidInput(
                "invalid_option", "Map either values.CHANNEL, or channel and value, but not both."
            )
        raise missing_column("value" if "channel" in fields else "channel", headers)
    mapping = {field: header for field, header in mapping.items() if field in _WIDE}
    return match_columns(headers, _WIDE, mapping, avoid)


def _check_clocks(sample: Rows, fields: dict[str, int], mapping: Mapping[str, str]) -> None:
    """Correct what a header alone gets wrong: "time" may be a time of day or a running time."""
    table = sample.table
    if "time" in fields and "time" not in mapping and "at" in fields:
        whole = any(map(_HAS_TIME_OF_DAY.search, sample.cells(fields["at"])))
        clock = any(":" in cell for cell in sample.cells(fields["time"]))
        if whole or (not clock and sample.times(fields["at"], fields["time"]).errors):
            del fields["time"]
    if "at" in fields and not {"at", "usage"} & mapping.keys():
        header = table.headers[fields["at"]]
        if header_key(header).startswith("time") and _is_running_time(sample, fields["at"]):
            column = fields.pop("at")
            if fields.setdefault("usage", column) == column:
                message = f"Column '{header}' holds no dates, so it was read as usage."
                table.warn(AnswerWarning("time_read_as_usage", message))
    if not fields.keys() & {"at", "usage"}:
        raise missing_column("at", table.headers, ", or name a meter with map=usage:COLUMN")
    if "at" not in fields:
        fields.pop("time", None)


def _is_running_time(sample: Rows, column: int) -> bool:
    """Plain numbers that start too low to be Excel's days or Unix seconds."""
    cells = [text for cell in sample.cells(column) if (text := clean_text(cell))]
    starts = [re.fullmatch(r"(\d{1,18})(?:[.,]\d+)?", text) for text in cells]
    return all(starts) and any(start and int(start[1]) < 10_000 for start in starts[:1])


def _check_equipment(table: RowSource, fields: dict[str, int], equipment: str | None) -> None:
    if equipment and "equipment" in fields:
        raise InvalidInput(
            "invalid_option",
            f"equipment={equipment} is for a file without tags, but column "
            f"'{table.headers[fields['equipment']]}' has them. Drop the option, or add "
            "map=equipment: to ignore the column.",
        )
    if not equipment and "equipment" not in fields:
        otherwise = ", or give one tag for the whole file with equipment=TAG"
        if not any(map(table.is_named, range(len(table.headers)))):
            otherwise += ". The file has no header: columns=equipment,usage,a,b names its columns"
        raise missing_column("equipment", table.headers, otherwise)


def _numeric_columns(sample: Rows, taken: set[int], dropped: set[str]) -> dict[str, int]:
    """Every other column that holds mostly numbers, or nothing so far."""
    table = sample.table
    headerless = not any(map(table.is_named, range(len(table.headers))))
    channels, ignored = {}, []
    for column, header in enumerate(distinct_names(table.headers)):
        name = header.removeprefix(CHANNEL_PREFIX)
        if column in taken or header_key(name) in dropped:
            continue
        texts = [text for text in sample.texts(column) if text]
        wanted = (headerless or table.is_named(column)) and header_key(header) not in _ROW_COUNTERS
        if wanted and len(sample.numbers(column).errors) <= len(texts) / 2:
            channels[f"{name}#{column + 1}" if name in channels else name] = column
        elif texts:
            ignored.append(f"'{header}'")
    if ignored:
        message = (
            "These columns were not read, as they hold text, count rows or have no name: "
            f"{listed(ignored, 20)}. To read one, choose it as a channel."
        )
        table.warn(AnswerWarning("columns_ignored", message))
    return channels
