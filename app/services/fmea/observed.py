"""A worksheet's occurrence ratings, held against the stored failures of its equipment type."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.tables.equipment import Equipment
from app.db.tables.events import Event
from app.db.tables.fmea import FmeaWorksheet
from app.methods.arrays import NONE, Flags
from app.methods.fmea.occurrence import DEFAULT_OCCURRENCE_RATES, estimate_occurrence
from app.methods.history.diagnostics import exclusions_warning
from app.methods.history.records import FAILURE, Log
from app.methods.instants import DAY
from app.services.fmea.entries import Entry
from app.services.fmea.worksheets import scale_of
from app.services.imports.headers import header_key
from app.services.lives import History, load_history
from app.warnings import AnswerWarning
from app.wording import counted

_YEAR = 365.25 * DAY
_LEAST_MACHINE_YEARS = 0.01


@dataclass(frozen=True)
class Observed:
    """Rates are per machine and year; `suggested_occurrence` is on the worksheet's scale."""

    failures: int
    machine_years: float
    rate: float
    rate_interval: tuple[float, float]
    suggested_occurrence: int
    disagrees: bool
    warnings: tuple[AnswerWarning, ...] = ()  # about the failures of the whole type


@dataclass(frozen=True)
class Unlisted:
    item: str | None
    failure_mode: str | None
    observed: Observed


# Failures by mode and then component, each as `name_key` gives it.
_Tally = Mapping[str, Mapping[str, int]]


def name_key(name: str | None) -> str:
    """Makes a sheet's 'Seal leak' meet a CMMS's 'SEAL_LEAK'."""
    return header_key(name or "")


def observe(
    session: Session, worksheet: FmeaWorksheet, entries: Mapping[int, Entry]
) -> dict[int, Observed]:
    """By row id, for the rows whose failure mode has been recorded."""
    rows_by_mode: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for row_id, entry in entries.items():
        if mode := name_key(entry.failure_mode):
            rows_by_mode[mode][name_key(entry.item)].append(row_id)
    if worksheet.type is None or rows_by_mode.keys().isdisjoint(_modes(session, worksheet.type)):
        return {}
    history = load_history(session, Equipment.type == worksheet.type)
    tally, machine_years = _tally(history)
    if machine_years < _LEAST_MACHINE_YEARS:
        return {}

    scale, rates = scale_of(worksheet), worksheet.occurrence_rates or DEFAULT_OCCURRENCE_RATES
    items = {name_key(entry.item) for entry in entries.values()}
    components = {component for counts in tally.values() for component in counts}
    warnings = (*exclusions_warning(history), *_inferred_warning(history))
    observed = {}
    for mode, rows_by_item in rows_by_mode.items():
        for item, row_ids in rows_by_item.items():
            sources = _sources(item, len(rows_by_item) == 1, items, components)
            if not (failures := sum(tally.get(mode, {}).get(source, 0) for source in sources)):
                continue
            estimate = estimate_occurrence(failures, machine_years, rates)
            # Failures recorded without a mode may all have been of this one.
            uncoded = sum(tally.get("", {}).get(source, 0) for source in {*sources, ""})
            at_most = estimate_occurrence(failures + uncoded, machine_years, rates)
            ratings = scale.to_ten([entries[row_id].ratings for row_id in row_ids])[:, 1].tolist()
            for row_id, rating in zip(row_ids, ratings, strict=True):
                # A mode's causes share its failures, so only the likeliest can be rated too low.
                too_low = rating == max(ratings) and estimate.is_clearly_above(rating)
                observed[row_id] = Observed(
                    failures,
                    machine_years,
                    estimate.rate,
                    estimate.rate_interval,
                    scale.from_ten("occurrence", estimate.rating),
                    disagrees=too_low or at_most.is_clearly_below(rating),
                    warnings=warnings,
                )
    return observed


def unlisted(
    session: Session, worksheet: FmeaWorksheet, entries: Sequence[Entry]
) -> list[Unlisted]:
    """The type's recorded failures that no row stands for, the most frequent first."""
    if worksheet.type is None:
        return []
    history = load_history(session, Equipment.type == worksheet.type)
    tally, machine_years = _tally(history)
    if machine_years < _LEAST_MACHINE_YEARS:
        return []
    codes = np.unique(history.timeline.log.component).tolist()
    components = {name_key(name): name for name in map(history.component_name, codes)}
    modes = {name_key(name): name for name in history.modes}
    rows = {(name_key(entry.item), name_key(entry.failure_mode)) for entry in entries}

    def is_listed(component: str, mode: str) -> bool:
        if not (component or mode):  # beside named parts, that is no item to rate
            return bool(rows) or len(components) > 1
        if not mode:
            return any(item == component for item, _ in rows)
        owners = {item for item, its_mode in rows if its_mode == mode}
        by_mode_alone = bool(owners) and (not component or not owners <= components.keys())
        return component in owners or (component, "") in rows or by_mode_alone

    scale, rates = scale_of(worksheet), worksheet.occurrence_rates or DEFAULT_OCCURRENCE_RATES
    found = []
    for mode, counts in tally.items():
        for component, failures in counts.items():
            if not is_listed(component, mode):
                seen = estimate_occurrence(failures, machine_years, rates)
                rating = scale.from_ten("occurrence", seen.rating)
                observed = Observed(
                    failures, machine_years, seen.rate, seen.rate_interval, rating, disagrees=False
                )
                found.append(Unlisted(components[component], modes.get(mode), observed))
    return sorted(found, key=lambda one: (-one.observed.failures, one.item or ""))


def _sources(item: str, owns_mode: bool, items: set[str], components: set[str]) -> set[str]:
    """The events' components whose failures of a mode count for this item. '' is none named."""
    if not owns_mode:
        return {item}
    if item and item in components:
        return {item, ""}
    # The sheet and the CMMS name the part differently, so the mode alone must tell.
    return (components - items) | {""}


def _modes(session: Session, type: str) -> Sequence[str]:
    modes = select(Event.failure_mode).distinct().join(Equipment).where(Equipment.type == type)
    return [name_key(mode) for mode in session.scalars(modes.where(Event.kind == "failure"))]


def _is_failure(log: Log) -> Flags:
    """A failure of a recorded mode occurred, even if its repair renewed nothing."""
    return np.asarray((log.kind == FAILURE) | (log.demoted & (log.mode != NONE)))


def _inferred_warning(history: History) -> Iterator[AnswerWarning]:
    log = history.timeline.log
    if count := int((_is_failure(log) & log.inferred & (log.mode != NONE)).sum()):
        yield AnswerWarning(
            "occurrence_from_text",
            f"The part was read from the order's text for {counted(count, 'failure')}, so some "
            "may be counted for the wrong item.",
        )


def _tally(history: History) -> tuple[_Tally, float]:
    """The type's failures while it was observed, and for how many machine-years that was."""
    timeline, log = history.timeline, history.timeline.log
    start = np.fmax(timeline.log_start, timeline.machines.commissioned_at)
    machine_years = float(np.nansum(np.maximum(timeline.end - start, 0))) / _YEAR

    in_view = _is_failure(log) & (log.at >= start[log.machine])
    # Work orders for one part and mode at one instant are one failure.
    columns = (log.mode, log.component, log.machine, log.at)
    failures = np.unique(np.column_stack(columns)[in_view], axis=0)
    pairs, counts = np.unique(failures[:, :2].astype(int), axis=0, return_counts=True)
    tally: dict[str, dict[str, int]] = defaultdict(lambda: defaultdict(int))
    for (mode, component), count in zip(pairs.tolist(), counts.tolist(), strict=True):
        mode_name = None if mode == NONE else history.modes[mode]
        tally[name_key(mode_name)][name_key(history.component_name(component))] += count
    return tally, machine_years
