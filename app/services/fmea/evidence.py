"""What the worksheets tell the plan and the trees about each type's components."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.fmea import FmeaWorksheet
from app.methods.fmea.scales import Scale
from app.methods.history.names import name_key
from app.methods.plan.inputs import WorstFailureMode
from app.services.fmea.scoring import ScoredRow, score_worksheet


@dataclass(frozen=True)
class _Candidate:
    worksheet_id: int
    row: ScoredRow
    scale: Scale
    assumed_detection: float | None

    @property
    def ratings(self) -> list[float]:
        return self.scale.to_ten(self.row.entry.ratings)[0].tolist()

    @property
    def detection(self) -> float | None:
        return None if self.row.entry.detection == self.assumed_detection else self.ratings[2]


def worst_failure_modes(session: Session, types: Sequence[str]) -> list[WorstFailureMode]:
    """One row for each type and item, whatever its letter case, over all the type's worksheets.

    It takes the ratings before action, since a worksheet does not say that an action was done.
    """
    query = select(FmeaWorksheet).where(among(FmeaWorksheet.type, types))
    by_item: dict[tuple[str, str], list[_Candidate]] = defaultdict(list)
    for worksheet in session.scalars(query.order_by(FmeaWorksheet.id)).all():
        scoring = score_worksheet(session, worksheet)
        for row in scoring.rows:
            key = (worksheet.type or "", name_key(row.entry.item) or "")
            by_item[key].append(
                _Candidate(worksheet.id, row, scoring.scale, scoring.assumed_detection)
            )
    return [_worst(type, candidates) for (type, _), candidates in by_item.items()]


def _worst(type: str, candidates: Sequence[_Candidate]) -> WorstFailureMode:
    worst = max(candidates, key=lambda candidate: candidate.row.score.urgency)
    return WorstFailureMode(
        type=type,
        component=worst.row.entry.item,
        worksheet_id=worst.worksheet_id,
        failure_mode=worst.row.entry.failure_mode,
        severity=max(candidate.ratings[0] for candidate in candidates),
        occurrence=worst.ratings[1],
        detection=worst.detection,
        category=worst.row.score.category,
        action=worst.row.entry.action,
    )
