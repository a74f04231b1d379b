"""Plots of a stored model, system, worksheet or tree."""

from collections.abc import Mapping, Sequence
from datetime import datetime

import numpy as np
from sqlalchemy.orm import Session

from app.errors import InvalidInput
from app.methods.inspections.advice import advise
from app.methods.tasks.wording import figure
from app.plant_time import local_date
from app.plots.chart import Canvas, Chart
from app.plots.costs import inspection_cost_chart
from app.plots.fmea import risk_matrix_chart
from app.plots.rul import rul_chart
from app.plots.text import shortened
from app.plots.trees import tree_chart
from app.services.fmea.scoring import ScoredRow, review_worksheet
from app.services.inspections.loop import last_inspection
from app.services.inspections.subject import load_subject
from app.services.rul.prediction import course_of
from app.services.trees.assessment import DEFAULT_WINDOW_DAYS, LeafSources, assess_stored
from app.services.trees.store import Part, find_tree
from app.wording import listed

_USUAL_CHANNELS = 3
_MOST_URGENT_ROWS = 5


def rul(
    session: Session,
    tag: str,
    model_id: int | None,
    component: str | None,
    channels: Sequence[str],
    as_of: datetime | None,
) -> Chart:
    course = course_of(session, tag, model_id, component=component, as_of=as_of)
    readings = dict(zip(course.channels, course.forecast.readings.T, strict=True))
    if unknown := [name for name in channels if name not in readings]:
        raise InvalidInput(
            "unknown_channel",
            f"Model {course.model_id} does not read {listed(unknown)}. Choose from: "
            f"{listed(readings, 30) or 'none, as it goes by age alone'}.",
        )
    shown = {name: readings[name] for name in channels or course.channels[:_USUAL_CHANNELS]}
    note = f"Model {course.model_id}."
    if others := [name for name in readings if name not in shown]:
        note += f" It also reads {listed(others)}."
    subject = ", ".join(filter(None, (course.equipment, course.component)))
    return rul_chart(
        subject, course.unit, course.forecast, shown, course.horizon, [note], course.warnings
    )


def inspection_cost(session: Session, system_id: int, wear: Mapping[str, float]) -> Chart:
    subject = load_subject(session, system_id, wear)
    row, definition = subject.row, subject.definition
    assert row is not None
    advice = advise(definition.system, subject.wear, row.min_reliability)
    readings = definition.to_readings(subject.wear)
    levels = [
        f"{part.name} {figure(readings[part.name])} {part.wear_unit or ''}".rstrip()
        for part in definition.components
    ]
    notes = [f"Wear: {listed(levels, 10)}."]
    # With no wear given, the recorded wear is what was asked for, and no cause for doubt.
    warnings = [w for w in advice.warnings + subject.warnings if wear or w.code != "wear_assumed"]
    if not wear and (last := last_inspection(session, row.id)):
        notes[0] += f" Wear and time are from the inspection of {local_date(last.at)}."
    if row.replace_at or row.fixed_interval:
        notes.append("The system's stored policy may set another date, or replace parts sooner.")
    name = row.name or f"system {row.id}"
    return inspection_cost_chart(name, definition.unit, advice, notes, warnings)


def tree(session: Session, tree_id: int, sources: LeafSources, canvas: Canvas) -> Chart:
    stored = find_tree(session, tree_id)
    structure, assessment = assess_stored(session, stored, sources)
    notes = []
    if stored.parts.keys() - sources.reliabilities.keys():
        days = sources.window_days or DEFAULT_WINDOW_DAYS
        notes.append(f"A leaf that stands for a part shows its chance of lasting {days:g} days.")
    # A name that the user gave a leaf stays. Those made from a tag are not for reading.
    parts = {leaf: Part(**part) for leaf, part in stored.parts.items()}
    plain = {
        leaf: str(part) for leaf, part in parts.items() if leaf.startswith(f"{part.equipment}/")
    }
    return tree_chart(stored.name, structure, assessment, canvas, notes, plain)


def fmea_matrix(session: Session, worksheet_id: int) -> Chart:
    worksheet, scoring = review_worksheet(session, worksheet_id)
    return risk_matrix_chart(
        worksheet.name,
        scoring.scale,
        np.reshape([row.entry.ratings for row in scoring.rows], (-1, 3)),
        [row.score.category for row in scoring.rows],
        [_row_in_words(row) for row in scoring.by_rank()[:_MOST_URGENT_ROWS]],
        scoring.warnings,
    )


def _row_in_words(row: ScoredRow) -> str:
    entry = row.entry
    name = ": ".join(shortened(text, 50) for text in (entry.item, entry.failure_mode) if text)
    return (
        f"Rank {row.rank}. {name or f'Row {row.id}'} (S {entry.severity:g}, "
        f"O {entry.occurrence:g}, D {entry.detection:g})"
    )
