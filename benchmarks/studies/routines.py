"""How well routines are found, judged and advised on, in simulated plants with known effects.

python -m benchmarks.studies.routines
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta

import numpy as np
from fastapi.testclient import TestClient

from app.api.application import create_app
from app.settings import Settings
from benchmarks.harness import database

START = datetime(2019, 1, 7, tzinfo=UTC)  # a Monday
DAYS = 1500
VISIT_COST = 100.0
TEXTS = ("Lubricate chain", "Wash cooler", "Tension belts")


@dataclass(frozen=True)
class Task:
    """`let_through` failures in a usual gap grow with `power`. The others are for each visit."""

    text: str
    interval: float
    let_through: float = 0.0
    power: float = 3.0
    caused: float = 0.0
    booked: float = 0.0
    booked_days: Sequence[int] = (-2, -1, 0, 1, 2)
    slip: float = 0.12

    def cost_rate(self, interval: float, failure_cost: float) -> float:
        failures = self.let_through * (interval / self.interval) ** self.power + self.caused
        return (VISIT_COST + failure_cost * failures) / interval


@dataclass(frozen=True)
class Habits:
    """What else shapes a log. A breakdown may bring forward a visit that is nearly due."""

    brought_forward: float = 0.0
    follow_ups: float = 0.0
    season: float = 0.0
    weekdays_only: bool = False


def simulate(
    type: str,
    machines: int,
    tasks: Sequence[Task],
    yearly_rate: float = 2.0,
    habits: Habits = Habits(),
    seed: int | Sequence[int] = 0,
) -> list[dict]:
    """One type's events. Its machines are unlike, and its failure rate drifts."""
    random, found = np.random.default_rng(seed), []
    level, drift = random.lognormal(-0.1, 0.45, machines), random.normal(0, 0.5)
    interval = np.array([[task.interval] for task in tasks])
    slip = np.array([[task.slip] for task in tasks])
    due = interval * random.random((len(tasks), machines))
    last = due - interval
    for day in range(DAYS):
        season = 1 + habits.season * np.cos(2 * np.pi * day / 365.25)
        rate = yearly_rate / 365 * np.exp(drift * (day / DAYS - 0.5)) * season
        for task, since in zip(tasks, day - last, strict=True):
            rising = task.power * (since / task.interval) ** (task.power - 1) / task.interval
            rate = rate + task.let_through * rising + task.caused * np.exp(-(since - 1) / 3) / 3.5
        broken = random.random(machines) < level * rate
        for machine in np.flatnonzero(broken):
            later = random.integers(1, 4, random.poisson(habits.follow_ups))
            found += [(machine, day + days, None) for days in (0, *later)]
        early = broken & (due - day < 0.2 * interval)
        done = (due <= day) | (early & (random.random(machines) < habits.brought_forward))
        for number, machine in zip(*np.nonzero(done), strict=True):
            task = tasks[number]
            found.append((machine, day, task.text))
            if random.random() < task.booked:
                found.append((machine, day + random.choice(task.booked_days), None))
        gaps = interval * np.exp(slip * random.normal(size=due.shape))
        skipped = (slip > 0) & (random.random(due.shape) < 0.05)
        last, due = np.where(done, day, last), np.where(done, day + gaps * (1 + skipped), due)
    return [
        {
            "equipment": f"{type}-{machine}",
            "at": (START + timedelta(days=_booked_on(int(day), habits))).isoformat(),
            "kind": "service" if text else "failure",
            "description": text or "Stopped",
            "cost": VISIT_COST if text else 300.0,
        }
        for machine, day, text in found
        if 0 <= day < DAYS
    ]


def _booked_on(day: int, habits: Habits) -> int:
    return day + (7 - day % 7) * (habits.weekdays_only and day % 7 > 4)


def store(client: TestClient, events: list[dict], failure_cost: float | None = None) -> None:
    """Under the type that each tag starts with."""
    types = {event["equipment"]: event["equipment"].rpartition("-")[0] for event in events}
    machines = [
        {"tag": tag, "type": type, "observed_from": START.isoformat()}
        for tag, type in types.items()
    ]
    client.put("/v1/equipment", json={"items": machines}).raise_for_status()
    client.post("/v1/events", json={"items": events}).raise_for_status()
    if failure_cost:
        costs = {"planned": VISIT_COST, "failure": failure_cost}
        strategies = [{"type": type, "costs": costs} for type in set(types.values())]
        client.put("/v1/strategies", json={"items": strategies}).raise_for_status()


def review(client: TestClient, **query: str) -> dict:
    asked = {"as_of": (START + timedelta(days=DAYS)).isoformat(), "limit": "1000"} | query
    return client.get("/v1/routines", params=asked).raise_for_status().json()


CASES: dict[str, tuple[Habits, dict]] = {
    "Plain records": (Habits(), {}),
    "Repairs booked in the days around visits": (Habits(), {"booked": 0.25}),
    "Repairs booked on the visit's own day": (Habits(), {"booked": 0.25, "booked_days": (0,)}),
    "Breakdowns bring visits forward": (Habits(brought_forward=0.7), {}),
    "Both of the last two": (Habits(brought_forward=0.7), {"booked": 0.25, "booked_days": (0,)}),
    "Follow-up orders, seasons and weekends": (Habits(0.7, 0.6, 0.6, True), {}),
}


def _tasks(random: np.random.Generator, yearly_rate: float, details: dict) -> Iterator[Task]:
    for text in TEXTS:
        task = Task(text, random.choice([28, 56, 91, 182]), **details)
        usual = yearly_rate * task.interval / 365
        protecting = replace(
            task, let_through=usual * random.uniform(0.5, 1.5), power=random.uniform(2, 4)
        )
        disturbing = replace(task, caused=usual * random.uniform(0.3, 0.6))
        yield (task, protecting, disturbing)[random.integers(3)]


def measure(case: int, types: int = 40) -> list[float]:
    (habits, details), random = list(CASES.values())[case], np.random.default_rng(case)
    truths = []
    with database() as engine:
        app = create_app(engine, Settings(api_key=None))
        with TestClient(app, base_url="http://127.0.0.1") as client:
            for number in range(types):
                rate, cost = random.uniform(1, 3), random.uniform(300, 1500)
                tasks, type = list(_tasks(random, rate, details)), f"type{number}"
                machines = int(random.integers(6, 20))
                events = simulate(type, machines, tasks, rate, habits, [case, number])
                store(client, events, cost)
                truths += [(type, task, cost) for task in tasks]
            rows = {(row["type"], row["name"]): row for row in review(client)["items"]}
    scores = [_score(task, cost, rows.get((type, task.text))) for type, task, cost in truths]
    found, protects, said_so, disturbs, said_to, advised, least = np.array(scores).T
    return [
        found.mean(),
        *(said_so[protects == truth].mean() for truth in (1, 0)),
        *(said_to[disturbs == truth].mean() for truth in (1, 0)),
        (1 - advised.mean()) / (1 - least.mean()),
        np.mean(advised > 1.1),
    ]


def _score(task: Task, failure_cost: float, row: dict | None) -> tuple[float, ...]:
    row = row or {"interval": 0, "effect": None, "advised_interval": None}
    now = task.cost_rate(task.interval, failure_cost)
    others = task.interval * np.linspace(0.25, 1.5, 100)
    return (
        abs(row["interval"] / task.interval - 1) < 0.2,
        task.let_through > 0,
        row["effect"] == "protects",
        task.caused > 0,
        row["effect"] == "followed_by_failures",
        task.cost_rate(row["advised_interval"] or task.interval, failure_cost) / now,
        min(task.cost_rate(interval, failure_cost) for interval in others) / now,
    )


if __name__ == "__main__":
    print("| Records | Found | Protects | Wrongly | Followed | Wrongly | Captured | Dearer |")
    for number, name in enumerate(CASES):
        print(f"| {name} |", *(f"{figure:.0%} |" for figure in measure(number)), flush=True)
