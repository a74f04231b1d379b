"""Readings: storing, loading as arrays, and removing. Other services use only these names."""

from app.services.readings.batch import Reading, store_readings
from app.services.readings.loading import (
    ChannelSummary,
    Series,
    equipment_with_readings,
    last_read_at,
    list_channels,
    load_meters,
    load_readings,
)
from app.services.readings.removal import undo_import

__all__ = [
    "ChannelSummary",
    "Reading",
    "Series",
    "equipment_with_readings",
    "last_read_at",
    "list_channels",
    "load_meters",
    "load_readings",
    "store_readings",
    "undo_import",
]
