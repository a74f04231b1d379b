"""Plants as arrays, with no database. Days count from 1 January 2020."""

from dataclasses import dataclass, field, replace
from datetime import timedelta

import numpy as np
from scipy import stats

from app.methods.history.history import build_history
from app.methods.history.records import KINDS, Log, Machines, MeterReadings, Records, Register
from app.methods.plan.inputs import PlanRequest, StatedStrategy
from app.methods.plan.inspections import InspectionDue
from app.methods.plan.planner import make_plan
from app.methods.plan.readings import RemainingLife
from app.methods.plan.rows import rows_of
from app.methods.tasks import Costs, Strategy
from tests.plants import START


def moment(day):
    return START + timedelta(days=float(day))


def seconds(days):
    return START.timestamp() + 86_400 * np.asarray(days, dtype=float)


@dataclass
class Plant:
    """Every machine is watched from day 0. An event is (tag, day, kind, component),
    and may end in a failure mode."""

    types: dict = field(default_factory=dict)  # by tag
    events: list = field(default_factory=list)
    strategies: list = field(default_factory=list)
    units: dict = field(default_factory=dict)  # by tag
    attributes: dict = field(default_factory=dict)  # by tag
    new_on: float = 0  # NaN where nobody knows

    def add(self, type, failure_days, component="bearing", until=1000):
        """One machine for each list of days."""
        for number, days in enumerate(failure_days):
            tag = f"{type}-{number:02}"
            self.types[tag] = type
            self.events += [(tag, day, "failure", component) for day in days if day < until]
        return self

    def wearing(self, type, count, shape, scale, seed=0, **options):
        random = np.random.default_rng(seed)
        scales = np.broadcast_to(scale, count)
        return self.add(
            type, [np.cumsum(s * random.weibull(shape, 400)) for s in scales], **options
        )

    def scheduled(self, type, count, life, interval, seed=0, slip=0.05, start=0, until=1000):
        """Parts that last `life(random)` days, unless they reach the age of replacement first."""
        random = np.random.default_rng(seed)
        for number in range(count):
            tag, day = f"{type}-{number:02}", start
            self.types[tag] = type
            while True:
                lasts, due = life(random), interval * random.lognormal(0, slip)
                if (day := day + min(lasts, due)) >= until:
                    break
                self.events.append(
                    (tag, day, "failure" if lasts < due else "replacement", "bearing")
                )
        return self

    def state(
        self, type, component="bearing", costs=None, clock=None, repair="auto", prior=None, **fields
    ):
        strategy = Strategy(costs and Costs(*costs), **fields)
        self.strategies.append(
            StatedStrategy(type, component, strategy, clock, repair=repair, prior=prior)
        )
        return self

    def having(self, *events):
        return replace(self, events=[*self.events, *events])

    @property
    def tags(self):
        return sorted(self.types, key=lambda tag: (self.types[tag], tag))

    def id(self, tag):
        return self.tags.index(tag) + 1

    def history(self, as_of=1000, only=None):
        tags, size = self.tags, len(self.types)
        types = sorted(set(self.types.values()))
        new, unset = seconds(np.zeros(size)), np.full(size, np.nan)
        fleet = np.array([types.index(self.types[tag]) for tag in tags])
        register = Register(
            ids=np.arange(size) + 1,
            tags=tags,
            names=[None] * size,
            usage_units=[self.units.get(tag) for tag in tags],
            types=types,
            selected=np.array([only is None or tag in only for tag in tags]),
            has_children=np.zeros(size, bool),
            machines=Machines(
                fleet,
                seconds(np.full(size, self.new_on)),
                new,
                seconds(np.full(size, as_of)),
                unset,
                fleet < 0,
            ),
            attributes=[self.attributes.get(tag, {}) for tag in tags],
        )
        components = sorted({event[3] for event in self.events})
        modes = sorted({event[4] for event in self.events if event[4:]})
        rows, blank = {tag: row for row, tag in enumerate(tags)}, np.full(len(self.events), np.nan)
        log = Log(
            machine=np.array([rows[event[0]] for event in self.events], int),
            at=seconds([event[1] for event in self.events]),
            usage=blank,
            kind=np.array([KINDS.index(event[2]) for event in self.events], int),
            component=np.array([components.index(event[3]) for event in self.events], int),
            mode=np.array([modes.index(e[4]) if e[4:] else -1 for e in self.events], int),
            cost=blank,
            downtime_hours=blank,
        )
        no_meters = MeterReadings(np.empty(0, int), np.empty(0), np.empty(0))
        return build_history(Records(register, log, components, modes, no_meters), moment(as_of))

    def plan(self, as_of=1000, evidence=(), only=None, **request):
        history = self.history(as_of, only)
        return make_plan(history, self.strategies, (), evidence, PlanRequest(**request))

    def rows(self, *arguments, **options):
        plan = self.plan(*arguments, **options)
        return list(rows_of(plan.outline, plan.entries))

    def row(self, tag, **options):
        (only,) = self.rows(only=[tag], **options)
        return only


def codes(answer):
    return {warning.code for warning in answer.warnings}


def prediction(basis, equipment_id, read_on, days_left, component="bearing"):
    """A lognormal remaining life with that median."""
    life = stats.lognorm(0.3, scale=days_left or 1e-9)
    interval = tuple(life.ppf([0.05, 0.95])) if days_left else (0, 0)
    subject = (equipment_id, component, 1, "calendar", moment(read_on), None)
    return RemainingLife(*subject, days_left, interval, False, life.cdf, basis=basis)


def inspection(equipment_id, seen_on, days_left, component="bearing"):
    """The next one comes halfway through the life left; with none left, the part is worn out."""
    life = stats.lognorm(0.3, scale=days_left or 1e-9)
    action = "inspect" if days_left else "replace_now"
    dates = moment(seen_on), moment(seen_on + days_left / 2)
    return InspectionDue(equipment_id, component, 1, action, *dates, life.cdf)


def source(basis, *arguments):
    return inspection(*arguments) if basis == "inspection" else prediction(basis, *arguments)
