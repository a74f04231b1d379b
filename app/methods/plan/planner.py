"""The whole plan: every part's best evidence, in order of risk."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from app.methods.arrays import Flags, Floats
from app.methods.history.history import History
from app.methods.instants import DAY
from app.methods.plan.alarms import MachineCondition, with_conditions
from app.methods.plan.diagnostics import plan_warnings, records_end
from app.methods.plan.evidence import EvidenceSource
from app.methods.plan.exposure import gather_plant
from app.methods.plan.inputs import PlanRequest, StatedStrategy, WorstFailureMode
from app.methods.plan.part_models import PartModels
from app.methods.plan.policy import Advice, advise_populations
from app.methods.plan.populations import take_census
from app.methods.plan.results import TASKS, Entries, Entry, Outline, Plan, Totals, Verdict
from app.methods.plan.risk import by_urgency, chance_to_rank_by, impacts
from app.methods.plan.savings import saving_interval, savings, sum_known
from app.methods.plan.schedule import schedule_parts
from app.methods.plan.status import PartStatus
from app.methods.plan.verdicts import weigh_evidence
from app.methods.population.plant import PlantFit, fit_plant


@dataclass(frozen=True)
class Assessment:
    """A plan before it is ranked."""

    status: PartStatus
    fit: PlantFit
    models: PartModels
    advice: dict[int, Advice]  # by population, for the machines asked for
    entries: Entries  # one a part
    verdicts: dict[int, Verdict]  # by part

    @property
    def asked(self) -> dict[int, Advice]:
        """The advice of the populations that have a part among those asked for."""
        numbers = np.unique(self.status.population_of[self.status.in_service])
        return {number: self.advice[number] for number in numbers.tolist()}


def make_plan(
    history: History,
    strategies: Iterable[StatedStrategy] = (),
    failure_modes: Iterable[WorstFailureMode] = (),
    evidence: Sequence[EvidenceSource] = (),
    request: PlanRequest | None = None,
    conditions: Sequence[MachineCondition] = (),
) -> Plan:
    return rank(
        assess(history, strategies, failure_modes, evidence, request or PlanRequest(), conditions)
    )


def assess(
    history: History,
    strategies: Iterable[StatedStrategy],
    failure_modes: Iterable[WorstFailureMode],
    evidence: Sequence[EvidenceSource],
    request: PlanRequest,
    conditions: Sequence[MachineCondition] = (),
) -> Assessment:
    history = history.without_dead_time()
    census = take_census(history, strategies, failure_modes, evidence, request.clock)
    status = PartStatus(history, census, request)
    asked = np.unique(status.population_of[status.assessed]).tolist()
    fit = fit_plant(gather_plant(status))
    advice, models = advise_populations(status, fit, asked)
    entries, verdicts = schedule_parts(status, fit, models, advice), {}
    for part, sources in census.sources.items():
        if status.assessed[part]:
            now, entry = status.part_now(part), Entry(*entries[part].tolist())
            found = [source.evidence(now) for source in sources]
            entries[part], verdicts[part] = weigh_evidence(found, entry, advice[entry.policy], now)
    if conditions:
        entries, verdicts = with_conditions(status, advice, entries, verdicts, conditions)
    as_of = np.floor(history.timeline.as_of)
    entries["overdue"] = (entries["due_in"] < 0) | (entries["due_at"] < as_of)
    for name, values in savings(status, fit, models, advice, entries).items():
        entries[name] = values
    return Assessment(status, fit, models, advice, entries, verdicts)


def rank(assessment: Assessment) -> Plan:
    status, entries = assessment.status, assessment.entries
    request, register = status.request, status.history.register
    due = is_due(entries, status.history.timeline.as_of, request.window_days)
    wanted = status.in_service & due if request.due_only else status.in_service
    if request.tasks:
        wanted = wanted & np.isin(entries["task"], [TASKS.index(task) for task in request.tasks])

    parts = np.flatnonzero(wanted)
    # `take` copies whole entries, where indexing would copy them field by field.
    entries, impact = entries.take(parts), _impacts(assessment)[parts]
    entries["risk"] = chance_to_rank_by(entries, impact) * impact
    order = by_urgency(entries, impact)
    parts, entries = parts[order], entries.take(order)
    numbers, entries["policy"] = np.unique(entries["policy"], return_inverse=True)
    machines, entries["machine"] = np.unique(entries["machine"], return_inverse=True)
    policies = [assessment.advice[number].policy for number in numbers.tolist()]
    tags = [register.tags[row] for row in machines.tolist()]
    totals = totals_of(entries, due[parts])
    places = np.flatnonzero(np.isin(parts, list(assessment.verdicts))).tolist()
    outline = Outline(
        as_of=status.history.as_of,
        computed_at=datetime.now(UTC),
        window_days=request.window_days,
        supported_as_of=records_end(entries["log_end"][entries["stale"]]),
        records_end=records_end(assessment.entries["log_end"][status.in_service]),
        totals=totals,
        warnings=list(plan_warnings(status, entries, tags, policies, totals)),
        tags=tags,
        names=[register.names[row] for row in machines.tolist()],
        policies=policies,
        verdicts={place: assessment.verdicts[parts[place]] for place in places},
    )
    return Plan(outline, entries)


def _impacts(assessment: Assessment) -> Floats:
    """One a part."""
    status, advice = assessment.status, assessment.asked
    by_population = np.zeros(len(status.populations))
    by_population[list(advice)] = impacts(
        [found.policy for found in advice.values()],
        [status.populations[number].fmea for number in advice],
    )
    return by_population[status.population_of]


def is_due(entries: Entries, as_of: float, window_days: float) -> Flags:
    """Overdue, or due within the window."""
    return entries["overdue"] | (entries["due_at"] <= as_of + window_days * DAY)


def totals_of(entries: Entries, due: Flags) -> Totals:
    upper_bound = entries["saving_is_upper_bound"]
    return Totals(
        rows=len(entries),
        overdue=int(entries["overdue"].sum()),
        due=int(due.sum()),
        stale=int(entries["stale"].sum()),
        yearly_saving=sum_known(entries["yearly_saving"]),
        yearly_saving_upper_bound=sum_known(entries["yearly_saving"][upper_bound]),
        saving_over_practice=sum_known(entries["saving_over_practice"][~upper_bound]),
        saving_over_practice_upper_bound=sum_known(entries["saving_over_practice"][upper_bound]),
        saving_over_practice_interval=saving_interval(entries, ~upper_bound),
    )
