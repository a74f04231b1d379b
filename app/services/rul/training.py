"""The jobs that train and retune a model."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any, cast

import numpy as np
from sqlalchemy.orm import Session

from app.db.tables.equipment import Equipment
from app.db.tables.rul import RulModel
from app.errors import NotFound, TooLarge
from app.methods.history.clocks import Clock
from app.methods.history.history import History
from app.methods.instants import to_datetime
from app.methods.rul.anfis.start import StartingValues
from app.methods.rul.preparation import require_failed_runs
from app.methods.rul.training import Recipe, Trained, retune, train
from app.services.jobs import Progress
from app.services.rul.models import get_model
from app.services.rul.parts import load_fleet, parts_of, renewals_of
from app.services.rul.reports import store_trained
from app.services.rul.rules import open_rules, store_version
from app.services.rul.stretches import Stretch, load_stretches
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
    stretches = _load(session, history, row, [*channels, *regime_channels], progress)
    watched = [stretch.end - stretch.positions[0] for stretch in stretches if stretch.failed]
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
    runs = [stretch.as_run(len(channels), life) for stretch in stretches]
    trained = train(
        runs, recipe, lambda done: progress(_LOADING_SHARE + (1 - _LOADING_SHARE) * done)
    )

    ranked = sorted(trained.comparison.items(), key=lambda entry: entry[1].rmse)
    unusable = [name for name in channels if name not in trained.usable_channels]
    doubts = _doubts_about_data(history, row, stretches, life, unusable if keep_channels else [])
    report = {
        "chosen_method": trained.method,
        "unusable_channels": unusable,
        "data": _summary(trained, stretches),
        "validation": asdict(trained.comparison[trained.method]),
        "comparison": [{"method": method, **asdict(figures)} for method, figures in ranked],
        "data_warnings": [asdict(doubt) for doubt in doubts],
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
) -> list[Stretch]:
    parts = list(parts_of(history, row.component, cast(Clock, row.clock)))
    stretches: list[Stretch] = []
    cells = 0
    for done, (_, own) in enumerate(load_stretches(session, parts, channels, None)):
        progress(_LOADING_SHARE * done / len(parts))
        stretches += own
        cells += sum(stretch.values.size for stretch in own)
        if cells > MOST_CELLS:
            raise TooLarge(
                "too_many_readings",
                f"The runs hold more than {MOST_CELLS:,} values. Name fewer `channels`.",
            )
    return stretches


def _summary(trained: Trained, stretches: list[Stretch]) -> dict[str, Any]:
    lives = [run.end for run in trained.runs if run.failed]
    last_read = np.fmax.reduce([np.fmax.reduce(stretch.at) for stretch in stretches])
    return {
        "machines": len({run.machine for run in trained.runs}),
        "failed_runs": len(lives),
        "unfailed_runs": len(trained.runs) - len(lives),
        "skipped_runs": len(stretches) - len(trained.runs),
        "readings": sum(len(run.ages) for run in trained.runs),
        "shortest_life": min(lives),
        "median_life": float(np.median(lives)),
        "longest_life": max(lives),
        "last_read_at": None if np.isnan(last_read) else to_datetime(last_read).isoformat(),
    }


def _doubts_about_data(
    history: History, row: RulModel, stretches: list[Stretch], life: float, unusable: list[str]
) -> Iterator[AnswerWarning]:
    codes = np.unique(renewals_of(history, row.component).component)
    if len(codes) > 1:
        names = [history.component_name(code) or "none" for code in codes]
        yield AnswerWarning(
            "mixed_components",
            f"Renewals of {len(names)} components ({listed(names)}) each ended a run, as if they "
            "renewed the whole machine. Give `component` to model one part.",
        )
    if tags := [own.part.tag for own in stretches if own.origin(life) is None]:
        yield AnswerWarning(
            "age_assumed",
            f"In training, {counted(len(tags), 'run')} with no recorded start ({listed(tags)}) "
            "counted age from the first reading. Give `commissioned_at` with `original_parts`, "
            "or record the renewal.",
        )
    if tags := sorted({own.part.tag for own in stretches if own.has_unplaced}):
        yield AnswerWarning(
            "unplaced_records",
            f"Training ignored readings or renewals of {listed(tags)} that cannot be placed on "
            f"the {row.clock} clock. Give them both `at` and `usage`.",
        )
    if unusable:
        yield AnswerWarning(
            "unusable_channels",
            f"Left out for being constant, or read in fewer than half of the failed runs: "
            f"{listed(unusable, 20)}.",
        )
