"""The shapes that a plan is kept and given in."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from app.methods.condition.results import ConditionState
from app.methods.history.clocks import Clock
from app.methods.patterns import Pattern
from app.methods.tasks import Consequence, Costs, Task
from app.methods.tasks.decision import Change
from app.methods.trends import Trend
from app.warnings import AnswerWarning

# Best evidence first.
Basis = Literal["rul_model", "wear_fit", "inspection", "life_model", "fmea", "none"]
BASES: tuple[Basis, ...] = get_args(Basis)
Process = Literal["renewal", "repairable"]
TASKS: tuple[Task, ...] = get_args(Task)


@dataclass(frozen=True)
class Forecast:
    """What one source says of a part's future."""

    basis: Basis
    source_id: int | None = None
    failure_probability: float | None = None
    due_at: datetime | None = None
    observed_at: datetime | None = None
    remaining_life: float | None = None
    remaining_life_interval: tuple[float, float | None] | None = None
    unit: str | None = None


@dataclass(frozen=True)
class SuggestedCosts:
    """Means of the work orders' own costs, and how many jobs each rests on."""

    planned: float | None
    failure: float | None
    replacements: int
    failures: int


@dataclass(frozen=True)
class Policy:
    """What holds for every part of one population."""

    type: str | None
    component: str | None
    positions: tuple[str, ...]
    clock: Clock
    unit: str
    task: Task
    basis: Basis
    pattern: Pattern | None
    process: Process
    trend: Trend | None  # of a repairable machine
    provisional: bool
    is_guess: bool  # nothing has failed, and no life is stated
    present_interval: float | None
    renewal_age: float | None  # of a typical part, whatever the task
    by_calendar: bool  # a failure does not put the present schedule's next job off
    consequence: Consequence
    costs: Costs | None
    costs_inherited: bool
    suggested_costs: SuggestedCosts | None
    failures: int
    failures_recorded: int
    failures_inferred: int
    orders_merged: int
    small_jobs: int
    suspensions: int
    setup_cost: float | None
    fmea_worksheet_id: int | None
    tests_shorten_with_age: bool
    whole_machine_is_checked: bool
    reasons: tuple[str, ...]
    warnings: tuple[AnswerWarning, ...]
    # These still hold when a part's own condition decides.
    lasting_reasons: tuple[str, ...]
    lasting_warnings: tuple[AnswerWarning, ...]
    # The component and the positions as keys spell them, if that is not as they are shown.
    key_names: tuple[str | None, ...] = ()


class Entry(NamedTuple):
    """One part's figures. Instants are Unix seconds, and NaN is a missing value."""

    machine: int
    policy: int
    position: int  # in the policy's `positions`, or NONE
    task: int  # in `TASKS`
    renews: bool  # the job that is due is a replacement
    age: float
    least_age: float  # where `age` is unknown
    daily_use: float  # 1 on the calendar clock
    metered_at: float
    renewed_at: float
    checked_at: float  # the last event of any kind
    renewal_mark: float  # these three make the key
    is_checked: bool
    check_mark: float
    split_by_position: bool  # these six make the keys of the rows that it was split from
    component_renewal_mark: float
    component_check_mark: float
    split_by_text: bool
    machine_renewal_mark: float
    machine_check_mark: float
    log_end: float
    stale: bool
    interval: float
    renewal_age: float  # its own scheduled renewal, which may stand beside checks or tests
    in_service_chance: float  # below 1 where its machine may have left
    due_in: float
    due_at: float
    overdue: bool
    failure_probability: float
    chance_low: float
    chance_high: float
    expected_failures: float
    provisional: bool
    is_guess: bool
    relative_rate: float
    own_failures: float
    bad_actor: bool
    fallen_quiet: bool
    failures_a_year: float  # these two are of a repairable machine
    overhaul_worth: float  # counted in failures
    rough_chance: float  # ranks the parts that have no `failure_probability`
    yearly_saving: float
    saving_over_practice: float
    saving_low: float  # these two are its 90% range
    saving_high: float
    saving_is_upper_bound: bool
    saving_if_checked: float
    risk: float
    condition: int  # the machine's, in `CONDITION_STATES`; NONE if it has no readings
    alarm: bool  # an alarm made this row's work due, and ranks it first


# Entries are computed, ranked and stored as one array, and become rows only a page at a time.
ENTRY = np.dtype(list(Entry.__annotations__.items()))
Entries = NDArray[np.void]


@dataclass(frozen=True)
class Verdict:
    """What came of weighing the evidence of one part's own condition."""

    overrules: bool  # the first forecast decides the row, in place of the policy
    forecasts: tuple[Forecast, ...]
    reasons: tuple[str, ...]
    warnings: tuple[AnswerWarning, ...]


@dataclass(frozen=True)
class Totals:
    rows: int
    overdue: int
    due: int
    stale: int
    yearly_saving: float | None
    yearly_saving_upper_bound: float | None
    saving_over_practice: float | None
    saving_over_practice_upper_bound: float | None
    saving_over_practice_interval: tuple[float, float] | None = None


@dataclass(frozen=True)
class Outline:
    """All of a plan but its entries. `verdicts` are by place in the ranking, from 0."""

    as_of: datetime
    computed_at: datetime
    window_days: float
    supported_as_of: datetime | None
    records_end: datetime | None
    totals: Totals
    warnings: list[AnswerWarning]
    tags: list[str]
    names: list[str | None]
    policies: list[Policy]
    verdicts: dict[int, Verdict]


@dataclass(frozen=True)
class Plan:
    outline: Outline
    entries: Entries  # most urgent first


@dataclass(frozen=True)
class Row:
    key: str
    replaces: list[str]
    rank: int
    equipment: str
    name: str | None
    type: str | None
    component: str | None
    position: str | None
    task: Task
    due_at: datetime | None
    overdue: bool
    due_in: float | None
    interval: float | None
    present_interval: float | None
    change: Change | None
    failure_probability: float | None
    failure_probability_interval: tuple[float, float] | None
    expected_failures: float | None
    provisional: bool
    relative_rate: float | None
    own_failures: int
    bad_actor: bool
    process: Process
    trend: Trend | None
    failures_a_year: float | None
    overhaul_pays_below: float | None
    consequence: Consequence
    risk: float | None
    pattern: Pattern | None
    basis: Basis
    stale: bool
    supported_as_of: datetime | None
    clock: Clock
    unit: str
    age: float | None
    renewed_at: datetime | None
    failures: int
    failures_recorded: int
    failures_inferred: int
    orders_merged: int
    small_jobs: int
    suspensions: int
    costs: Costs | None
    costs_inherited: bool
    suggested_costs: SuggestedCosts | None
    yearly_saving: float | None
    saving_over_practice: float | None
    saving_over_practice_interval: tuple[float, float] | None
    saving_is_upper_bound: bool
    saving_if_checked: float | None
    condition: ConditionState | None
    evidence: list[Forecast]
    reasons: list[str]
    warnings: list[AnswerWarning]
