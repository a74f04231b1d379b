"""The plot of one routine."""

from datetime import datetime

from sqlalchemy.orm import Session

from app.methods.routines.failures import rates_by_day
from app.methods.routines.review import routine_of
from app.plots.chart import Chart
from app.plots.routines import routine_chart
from app.services.routines.review import find_routine


def routine(session: Session, key: str, as_of: datetime | None) -> Chart:
    case = find_routine(session, key, as_of)
    found = routine_of(case)
    assert found is not None  # its whole type was asked for
    breakdowns = case.failures.breakdowns(case.judged_component)
    return routine_chart(found, *rates_by_day(case.timing, breakdowns))
