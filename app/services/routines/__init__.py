"""The review of the plant's routine work, and what users store about it."""

from app.services.routines.review import (
    PlannedWork,
    Review,
    RoutineTotals,
    planned_work,
    review_routines,
)

__all__ = ["PlannedWork", "Review", "RoutineTotals", "planned_work", "review_routines"]
