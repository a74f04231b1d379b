"""Readings: storing, loading as arrays, and removing."""

from app.services.readings.batch import Reading, store_readings
from app.services.readings.loading import (
    ChannelSummary,
    Series,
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
    "last_read_at",
    "list_channels",
    "load_meters",
    "load_readings",
    "store_readings",
    "undo_import",
]
