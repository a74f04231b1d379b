"""Which of a machine's readings a request means."""

from dataclasses import dataclass
from datetime import datetime
from math import inf

import numpy as np
from sqlalchemy import ColumnElement

from app.db.arrays import among
from app.db.tables.readings import ReadingBlock
from app.methods.arrays import Flags
from app.services.readings.points import Points


@dataclass(frozen=True)
class Window:
    """Ends are included. A range on a clock leaves out the readings that lack that clock."""

    channels: tuple[str, ...] = ()
    since: datetime | None = None
    until: datetime | None = None
    min_usage: float | None = None
    max_usage: float | None = None

    def _ranges(self) -> dict[str, tuple[float, float]]:
        ranges = {}
        if self.since or self.until:
            ranges["at"] = (
                self.since.timestamp() if self.since else -inf,
                self.until.timestamp() if self.until else inf,
            )
        if self.min_usage is not None or self.max_usage is not None:
            ranges["usage"] = (
                -inf if self.min_usage is None else self.min_usage,
                inf if self.max_usage is None else self.max_usage,
            )
        return ranges

    def blocks(self) -> list[ColumnElement[bool]]:
        """Conditions that every block with a point in the window meets."""
        block = ReadingBlock
        conditions = [among(block.channel, self.channels)] if self.channels else []
        for clock, (low, high) in self._ranges().items():
            overlaps = (block.last_key >= low) & (block.first_key <= high)
            conditions.append(block.dated & overlaps if clock == "at" else block.dated | overlaps)
        return conditions

    def holds(self, points: Points) -> Flags:
        inside = np.ones(len(points), bool)
        for clock, (low, high) in self._ranges().items():
            inside &= (points[clock] >= low) & (points[clock] <= high)
        return inside
