"""Each machine's current run as a model reads it, or the reason that it has none."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import compress

import numpy as np
from sqlalchemy.orm import Session

from app.db.tables.rul import RulModel
from app.methods.arrays import Floats, to_number
from app.methods.history.clocks import UNNAMED_USAGE_UNIT, unit_in_words
from app.methods.history.history import History
from app.methods.history.names import same_name
from app.methods.history.runs import PartHistory, RecordedRun
from app.methods.instants import to_date
from app.methods.rul.diagnostics import figure
from app.methods.rul.model import Model
from app.methods.rul.runs import Run
from app.methods.rul.sensor_checks import without_stops
from app.methods.sensors import stop_warning
from app.services.rul.runs import load_runs, modelled_parts
from app.warnings import AnswerWarning
from app.wording import listed


@dataclass(frozen=True)
class CurrentRun:
    """`at` and `usage` are those of the run's readings, with NaN for a clock they lack."""

    run: Run
    at: Floats
    usage: Floats
    warnings: tuple[AnswerWarning, ...]

    @property
    def read_at(self) -> datetime | None:
        return to_date(self.at[-1])

    @property
    def read_usage(self) -> float | None:
        return to_number(self.usage[-1])


def current_runs(
    session: Session, row: RulModel, model: Model, history: History
) -> Iterator[tuple[PartHistory, CurrentRun | AnswerWarning]]:
    parts = modelled_parts(history, row)
    channels = [*model.channels, *model.regime_channels]
    for part, runs in load_runs(session, parts, channels, history.as_of, current_only=True):
        if refusal := _refusal(part, row):
            yield part, refusal
        else:
            current = _current(runs[0], row, model) if runs else None
            yield part, current or _no_readings(part, row, model)


def _refusal(part: PartHistory, row: RulModel) -> AnswerWarning | None:
    if part.retired:
        return AnswerWarning("retired", "The machine is retired.")
    own_unit = part.usage_unit if part.clock == "usage" else None
    if own_unit and row.unit != UNNAMED_USAGE_UNIT and not same_name(own_unit, row.unit):
        return AnswerWarning(
            "other_usage_unit",
            f"The machine's meter counts {own_unit}, and the model was trained on {row.unit}.",
        )
    return None


def _no_readings(part: PartHistory, row: RulModel, model: Model) -> AnswerWarning:
    since = " since its last failure or replacement" if len(part.renewals) else ""
    regimes = ", with each regime channel" if model.regime_channels else ""
    return AnswerWarning(
        "no_readings",
        f"The machine has no reading of the model's channels{since}{regimes} on the "
        f"{row.clock} clock.",
    )


def _current(recorded: RecordedRun, row: RulModel, model: Model) -> CurrentRun | None:
    whole, zeros = without_stops(Run.of(recorded, len(model.channels), model.life))
    run = whole.since_settings_known().keep_channels(np.arange(len(model.channels)))
    if not len(run.ages):
        return None
    rows = np.searchsorted(whole.ages, run.ages)
    usage = recorded.positions if recorded.part.clock == "usage" else recorded.usage
    warnings = [*_record_warnings(recorded, recorded.positions[rows[-1]], row, model)]
    if zeros.any():
        warnings.append(stop_warning(list(compress(model.channels, zeros)), int(zeros.sum())))
    return CurrentRun(run, recorded.at[rows], usage[rows], tuple(warnings))


def _record_warnings(
    recorded: RecordedRun, last_read: float, row: RulModel, model: Model
) -> Iterator[AnswerWarning]:
    part = recorded.part
    silence, patience = part.position_now - last_read, model.experience.stale_after.min()
    if silence > patience:
        yield AnswerWarning(
            "stale_readings",
            f"The last reading is about {figure(silence)} {unit_in_words(row.unit)} old, and "
            "remaining life counts from it. Send current readings.",
        )
    elif part.clock == "calendar" and silence < -1:
        yield AnswerWarning(
            "future_readings",
            f"The last reading is dated {figure(-silence)} days ahead, and remaining life counts "
            "from it. Check the clock of its source.",
        )
    recent = recorded.values[recorded.positions >= last_read - model.experience.stale_after.max()]
    unread = np.isnan(recent[:, len(model.channels) :]).all(axis=0)
    if names := list(compress(model.regime_channels, unread)):
        yield AnswerWarning(
            "stale_channels",
            f"The readings of {listed(names)} stopped well before the others. The machine is "
            "taken to have stayed in the same regime since.",
        )
    if recorded.has_unplaced:
        yield AnswerWarning(
            "unplaced_records",
            f"Some of the machine's readings or renewals cannot be placed on the {part.clock} "
            "clock and were ignored, so this run may be over. Give them both a date and a meter "
            "value.",
        )
    if recorded.origin(model.life) is None:
        yield AnswerWarning(
            "age_assumed",
            "No record says when the part was new, so its age counts from the first reading and "
            "the answer may be optimistic. Record its last renewal, or when the machine was "
            "commissioned with its original parts.",
        )
    if (part.possible_renewals >= recorded.positions[0]).any():
        yield AnswerWarning(
            "unnamed_renewal",
            "A failure or replacement during this run names no component, and was not taken to "
            f"renew the {row.component}. If it did, name that component on the event.",
            {"component": row.component},
        )
