"""Meter values. A 0 is stored as it is sent; the history decides whether it means "not read"."""

from app.services.imports.fields import FieldReader


def read_usage(reader: FieldReader) -> list[float | None]:
    if (column := reader.columns.get("usage")) is None:
        return reader.nothing()
    as_duration = any(":" in cell for cell in reader.rows.each_cell(column))
    parsed = reader.rows.hours(column) if as_duration else reader.rows.numbers(column)
    # A row that has no date needs its meter.
    return reader.values_of("usage", parsed) if "at" in reader.columns else reader.values(parsed)
