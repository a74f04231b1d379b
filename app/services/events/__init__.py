"""Failures, replacements and service."""

from app.services.events.storing import EventRecord, store_events

__all__ = ["EventRecord", "store_events"]
