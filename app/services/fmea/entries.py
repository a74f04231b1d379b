"""A worksheet's row, as a request or a file gives it."""

from dataclasses import dataclass
from typing import Any

from app.methods.fmea.scales import RATINGS, Scale

MAX_ROWS = 10_000

# Rows with the same texts here are the same row, rated anew.
IDENTITY = ("system", "item", "function", "failure_mode", "effect", "cause")
TEXTS = (*IDENTITY, "controls", "action", "owner")
AFTER = tuple(f"{rating}_after" for rating in RATINGS)
FIELDS = (*TEXTS, *RATINGS, *AFTER)


@dataclass(frozen=True, kw_only=True)
class Entry:
    system: str | None = None
    item: str | None = None
    function: str | None = None
    failure_mode: str | None = None
    effect: str | None = None
    cause: str | None = None
    controls: str | None = None
    action: str | None = None
    owner: str | None = None
    severity: float
    occurrence: float
    detection: float
    severity_after: float | None = None
    occurrence_after: float | None = None
    detection_after: float | None = None

    @classmethod
    def of(cls, row: Any) -> "Entry":
        return cls(**{name: getattr(row, name) for name in FIELDS})

    @property
    def ratings(self) -> tuple[float, ...]:
        return self.severity, self.occurrence, self.detection

    @property
    def ratings_after(self) -> tuple[float, ...] | None:
        """Teams re-rate only what the action changed, so the others stay as they were."""
        after = (self.severity_after, self.occurrence_after, self.detection_after)
        if after == (None, None, None):
            return None
        return tuple(a if a is not None else b for a, b in zip(after, self.ratings, strict=True))

    def faults(self, scale: Scale) -> dict[str, str]:
        """A message for each field whose rating is off the scale."""
        return {
            name: fault
            for name, rating in zip(RATINGS + AFTER, RATINGS * 2, strict=True)
            if (value := getattr(self, name)) is not None and (fault := scale.fault(rating, value))
        }
