"""Simulates the tutorial's export. Run `python -m docs.tutorial_export` to write it again.

Bearings wear out, and also need small jobs that renew nothing. Seals fail at random, five times as
often on one pump, and a leak often raises a second order. Couplings seldom fail. Strainers block
more often the longer ago they were cleaned.
"""

import csv
import random
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

EXPORT = Path(__file__).with_name("pump-orders.csv")
START, END = date(2020, 7, 1), date(2025, 6, 30)
DAYS = (END - START).days
PUMPS = [f"P-{number}" for number in range(101, 109)]
BAD_ACTOR = "P-105"
# The Weibull scale in days, its shape, and the usual cost of a repair.
PARTS = {"bearing": (380, 3.0, 1500), "seal": (420, 1.0, 700), "coupling": (2500, 1.0, 400)}
TEXTS = {
    "bearing": ["RPL BRG NOISY", "bearing seized", "Replace pump bearing", "brg collapsed",
                "bearing hot, replaced", "replace baering"],
    "seal": ["MECH SEAL LEAKING", "replace seal", "seal leak", "Rpl mech seal", "seal blown"],
    "coupling": ["coupling broken", "RPL COUPLING INSERT"],
}  # fmt: skip
SMALL_JOBS = ["tighten bearing cover", "replace bearing sensor", "top up bearing oil"]
CLEANING_DAYS = 91

# The day, pump, work type, status, description and cost.
Order = tuple[int, str, str, str, str, float]


def breakdowns(pump: str, part: str, chance: random.Random) -> Iterator[Order]:
    scale, shape, cost = PARTS[part]
    if (pump, part) == (BAD_ACTOR, "seal"):
        scale /= 5
    day = -3000  # so that the log starts with parts of all ages
    while (day := day + 1 + int(chance.weibullvariate(scale, shape))) <= DAYS:
        if day < 0:
            continue
        text = chance.choice(TEXTS[part])
        yield day, pump, "CM", "Closed", text, cost * chance.uniform(0.7, 1.3)
        if part == "seal" and day < DAYS - 2 and chance.random() < 0.4:
            yield day + chance.randint(1, 2), pump, "CM", "Closed", "seal still leaking", 150


def orders(chance: random.Random) -> Iterator[Order]:
    for pump in PUMPS:
        for part in PARTS:
            yield from breakdowns(pump, part, chance)
        for day in range(DAYS, 0, -182):
            yield day, pump, "PM", "Closed", "6 monthly inspection", 80
    for pump in PUMPS[:3]:
        yield chance.randrange(DAYS), pump, "CM", "Cancelled", "raised in error", 0


def lesser_work(chance: random.Random) -> Iterator[Order]:
    for pump in PUMPS:
        cleaned = chance.randrange(CLEANING_DAYS)
        for day in range(DAYS):
            since_cleaning = (day - cleaned) % CLEANING_DAYS
            if since_cleaning == 0:
                yield day, pump, "PM", "Closed", "Clean suction strainer", 40
            elif chance.random() < 0.015 * (since_cleaning / CLEANING_DAYS) ** 2:
                yield day, pump, "CM", "Closed", "strainer blocked", 450 * chance.uniform(0.7, 1.3)
            if chance.random() < 1 / 300:
                text = chance.choice(SMALL_JOBS)
                yield day, pump, "CM", "Closed", text, 45 * chance.uniform(0.7, 1.3)


def write_export(path: Path) -> None:
    with path.open("w", newline="") as file:
        writer = csv.writer(file, delimiter=";", lineterminator="\n")
        writer.writerows([["Pump house work orders (simulated)"], []])
        writer.writerow(["WO No", "Asset", "Date", "Work Type", "Status", "Description", "Cost"])
        log = sorted([*orders(random.Random(1)), *lesser_work(random.Random(2))])
        for number, (day, *cells, cost) in enumerate(log, 40001):
            when = f"{START + timedelta(day):%d/%m/%Y}"
            row = [number, cells[0], when, *cells[1:], f"{cost:.2f}".replace(".", ",")]
            writer.writerows([row] * (2 if number % 100 == 0 else 1))


if __name__ == "__main__":
    write_export(EXPORT)
