"""The jobs that train and retune a model."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from itertools import compress
from typing import Any, cast

import numpy as np
from sqlalchemy.orm import Session

from app.db.tables.equipment import Equipment
from app.db.tables.rul import RulModel
from app.errors import NotFound, TooLarge
from app.methods.history.history import History
from app.methods.history.runs import RecordedRun, renewals_of, renewed_names
from app.methods.instants import to_datetime
from app.methods.rul.anfis.start import StartingValues
from app.methods.rul.preparation import require_failed_runs
from app.methods.rul.runs import Run
from app.methods.rul.sensor_checks import without_stops
from app.methods.rul.training import Recipe, Trained, retune, train
from app.methods.sensors import stop_warning
from app.services.jobs import Progress
from app.services.rul.models import get_model
from app.services.rul.reports import store_trained
from app.services.rul.rules import open_rules, store_version
from app.services.rul.runs import excluded_renewals, load_fleet, load_runs, modelled_parts
from app.warnings import AnswerWarning
from app.wording import counted, listed

# Moments times channels, after dense runs are thinned: 320 MB.
MOST_CELLS = 40_000_000
_LOADING_SHARE = 0.1


def train_model(
    session: Session,
    progress: Progress,
    *,
    model_id: int,
    horizon: float | None,
    channels: list[str],
    regime_channels: list[str],
    keep_channels: bool,
    starting_values: Mapping[str, Mapping[str, float | None]],
) -> None:
    row = get_model(session, model_id)
    history = load_fleet(session, Equipment.type == row.type, None)
    recorded = _load(session, history, row, [*channels, *regime_channels], progress)
    watched = [run.end - run.positions[0] for run in recorded if run.failed]
    require_failed_runs(len(watched))
    life = float(np.median(watched))

    recipe = Recipe(
        channels=channels,
        regime_channels=regime_channels,
        method=cast(Any, row.method),
        horizon=horizon,
        seed=row.seed,
        keep_channels=keep_channels,
        starting_values={name: StartingValues(**given) for name, given in starting_values.items()},
    )
    runs, zeros = zip(
        *(without_stops(Run.of(run, len(channels), life)) for run in recorded), strict=True
    )
    trained = train(
        runs, recipe, lambda done: progress(_LOADING_SHARE + (1 - _LOADING_SHARE) * done)
    )

    ranked = sorted(trained.comparison.items(), key=lambda entry: entry[1].rmse)
    unusable = [name for name in channels if name not in trained.usable_channels]
    warnings = [*_data_warnings(history, row, recorded, life, unusable if keep_channels else [])]
    if (stops := np.sum(zeros, axis=0)).any():
        warnings.append(stop_warning(list(compress(channels, stops)), int(stops.sum()), "Training"))
    report = {
        "chosen_method": trained.method,
        "unusable_channels": unusable,
        "data": _summary(trained, recorded),
        "validation": asdict(trained.comparison[trained.method]),
        "comparison": [{"method": method, **asdict(figures)} for method, figures in ranked],
        "data_warnings": [asdict(warning) for warning in warnings],
    }
    store_trained(row, trained.model, trained.study, report)


def retune_model(session: Session, progress: Progress, *, model_id: int) -> None:
    row = get_model(session, model_id)
    if row.parent_id is None:
        raise NotFound("model_not_found", "The model to retune was deleted before the job began.")
    parent = open_rules(get_model(session, row.parent_id))
    store_version(row, parent, *retune(parent.system, parent.study, progress))


def _load(
    session: Session, history: History, row: RulModel, channels: Sequence[str], progress: Progress
) -> list[RecordedRun]:
    parts = list(modelled_parts(history, row))
    recorded: list[RecordedRun] = []
    cells = 0
    for done, (_, own) in enumerate(load_runs(session, parts, channels, None)):
        progress(_LOADING_SHARE * done / len(parts))
        recorded += own
        cells += sum(run.values.size for run in own)
        if cells > MOST_CELLS:
            raise TooLarge(
                "too_many_readings",
                f"The runs hold more than {MOST_CELLS:,} values. Name fewer `channels`.",
            )
    return recorded


def _summary(trained: Trained, recorded: list[RecordedRun]) -> dict[str, Any]:
    lives = [run.end for run in trained.runs if run.failed]
    last_read = np.fmax.reduce([np.fmax.reduce(run.at) for run in recorded])
    return {
        "machines": len({run.machine for run in trained.runs}),
        "failed_runs": len(lives),
        "unfailed_runs": len(trained.runs) - len(lives),
        "skipped_runs": len(recorded) - len(trained.runs),
        "readings": sum(len(run.ages) for run in trained.runs),
        "shortest_life": min(lives),
        "median_life": float(np.median(lives)),
        "longest_life": max(lives),
        "last_read_at": None if np.isnan(last_read) else to_datetime(last_read).isoformat(),
    }


def _data_warnings(
    history: History, row: RulModel, recorded: list[RecordedRun], life: float, unusable: list[str]
) -> Iterator[AnswerWarning]:
    yield from excluded_renewals(history, row)
    renewed = renewed_names(history, renewals_of(history, row.component))
    if len(renewed) > 1:
        names = sorted(name or "none" for name in renewed)
        yield AnswerWarning(
            "mixed_components",
            f"Renewals of {len(names)} components ({listed(names)}) each ended a run, as if they "
            "renewed the whole machine. Train a model for one component instead.",
            {"component": sorted(filter(None, renewed))},
        )
    if tags := [own.part.tag for own in recorded if own.origin(life) is None]:
        yield AnswerWarning(
            "age_assumed",
            f"In training, {counted(len(tags), 'run')} with no recorded start ({listed(tags)}) "
            "counted age from the first reading. Record the renewal, or when the machine was "
            "commissioned with its original parts.",
        )
    if tags := sorted({own.part.tag for own in recorded if own.has_unplaced}):
        yield AnswerWarning(
            "unplaced_records",
            f"Training ignored readings or renewals of {listed(tags)} that cannot be placed on "
            f"the {row.clock} clock. Give them both a date and a meter value.",
        )
    if unusable:
        yield AnswerWarning(
            "unusable_channels",
            "Some channels were left out for being constant, or read in fewer than half of the "
            f"failed runs: {listed(unusable, 20)}.",
        )
