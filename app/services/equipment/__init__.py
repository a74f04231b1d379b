"""Equipment: finding it, locking it before a write, and keeping its register."""

from app.services.equipment.locks import claim
from app.services.equipment.selection import find, ids_by_tag, select_ids

__all__ = ["claim", "find", "ids_by_tag", "select_ids"]
