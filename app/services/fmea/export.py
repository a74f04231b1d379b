"""A scored worksheet as a table, which the import reads back."""

from app.methods.fmea.scales import RATINGS, Scale
from app.services.fmea.entries import AFTER, TEXTS
from app.services.fmea.scoring import ScoredRow, Scoring
from app.tabular.writer import Cell

_SCORES = ("rpn", "action_priority", "category", "fuzzy_score", "fuzzy_category")


def as_table(scoring: Scoring) -> tuple[list[str], list[list[Cell]]]:
    """Headers and rows. Ratings on another scale than 1-10 name it in their headers."""
    scale = scoring.scale
    ranges = [
        "" if scale == Scale() else f" ({low}-{high})"
        for low, high in zip(scale.lows, scale.highs, strict=True)
    ]
    headers = [
        *TEXTS,
        *map(str.__add__, RATINGS, ranges),
        *_SCORES,
        "rank",
        *map(str.__add__, AFTER, ranges),
        *(f"{name}_after" for name in _SCORES),
        "observed_count",
        "suggested_rating",
    ]
    rows = [[_tidy(cell) for cell in _cells(row)] for row in scoring.rows]
    # Written out, a detection that was only assumed would come back as the team's own.
    if all(row.entry.detection == scoring.assumed_detection for row in scoring.rows):
        for cells in rows:
            cells[len(TEXTS) + RATINGS.index("detection")] = None
    return headers, rows


def _cells(row: ScoredRow) -> list[Cell]:
    return [
        *(getattr(row.entry, name) for name in (*TEXTS, *RATINGS)),
        *(getattr(row.score, name) for name in _SCORES),
        row.rank,
        *(getattr(row.entry, name) for name in AFTER),
        *(getattr(row.after.score, name) if row.after else None for name in _SCORES),
        row.observed.failures if row.observed else None,
        row.observed.suggested_occurrence if row.observed else None,
    ]


def _tidy(cell: Cell) -> Cell:
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell
