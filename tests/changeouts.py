"""A simulated fleet whose engines are changed out rarely, among many small jobs."""

from typing import NamedTuple

import numpy as np

from tests.plants import event, machine

DAYS, SHAPE, SCALE, PRICE = 2400, 3.0, 600.0, 80_000


class Texts(NamedTuple):
    component: str
    changeouts: tuple[str, ...]
    small_jobs: tuple[str, ...]


ENGLISH = Texts(
    "engine",
    ("R&R engine", "Engine overhaul", "Eng u/s - swap unit", "New engine fitted", "Engine blown"),
    ("Top up engine oil", "Engine hot", "Engine mount cracked", "Engine - replace filter"),
)
# Some of these changeouts are understood only by how they fill the gaps between the others.
SLANG = Texts(
    "gearbox",
    ("Swap out gearbox", "Gearbox replaced", "Gearbox let go"),
    ("Gearbox oil leak", "Replace gearbox sensor", "Gearbox bracket cracked", "Check gearbox"),
)
SPANISH = Texts(
    "motor",
    ("Cambio de motor", "Reemplazar motor"),
    ("Fuga de aceite motor", "Cambio de sensor del motor", "Cambiar filtro de motor"),
)
FINNISH = Texts(
    "moottori",
    ("Moottorin vaihto", "Moottori leikkasi kiinni"),
    ("Moottorin öljyvuoto", "Moottorin anturin vaihto", "Korjaa moottori"),
)


def fleet(texts=ENGLISH, machines=10, priced=True, small_jobs=30, seed=0):
    """Equipment and events. The number of a true changeout's order begins with C."""
    random = np.random.default_rng(seed)
    tags = [f"T-{number}" for number in range(machines)]
    events = []

    def add(mark, tag, at, wordings, cost):
        is_charged = priced and random.random() > 0.15
        said = {"description": str(random.choice(wordings)), "component": texts.component}
        cost = round(cost, 2) if is_charged else None
        events.append(event(tag, at, external_id=f"{mark}{len(events)}", cost=cost, **said))

    for tag in tags:
        ends = np.cumsum(SCALE * random.weibull(SHAPE, 15))
        for at in ends[ends < DAYS]:
            add("C", tag, at, texts.changeouts, PRICE * random.lognormal(0, 0.3))
        for at in random.uniform(0, DAYS, small_jobs):
            add("S", tag, at, texts.small_jobs, 400 * random.lognormal(0, 1.2))
    span = {"commissioned_at": 0, "observed_from": 0, "observed_until": DAYS}
    return [machine(tag, "truck", **span) for tag in tags], events


def is_changeout(order):
    return order["external_id"].startswith("C")
