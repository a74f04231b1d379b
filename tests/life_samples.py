"""Life data for tests: the public sets, simulated lives, and a likelihood written from scratch."""

import csv
import json

import numpy as np

from app.methods.lifetime import LifeData

KINDS = ("complete", "suspended", "late", "inspected", "late and inspected")


def public_sets(shared_data):
    """Each set's expected values, with its `rows`."""
    folder = shared_data / "life"
    sets = json.loads((folder / "expected.json").read_text())["sets"]
    for expected in sets.values():
        rows = csv.DictReader((folder / expected["file"]).read_text().splitlines())
        expected["rows"] = [
            {key: text if text[0].isalpha() else float(text) for key, text in row.items() if text}
            for row in rows
        ]
    return sets


def hard_cases(shared_data):
    cases = json.loads((shared_data / "life" / "hard_cases.json").read_text())
    return {case["id"]: case for case in cases}


def lives(failures=(), suspensions=()):
    return [{"time": float(time), "status": "failure"} for time in failures] + [
        {"time": float(time), "status": "suspension"} for time in suspensions
    ]


def simulate(model, size, kind="complete", seed=0):
    """Lives from a model, observed in one of the `KINDS` of way."""
    random = np.random.default_rng(seed)
    young, old = model.quantile(np.array([0.2, 0.95]) * model.cdf(np.inf))
    entry = random.uniform(0, young, size) * (random.random(size) < 0.7 * ("late" in kind))
    time = model.age_at(model.cumulative_hazard(entry) + random.exponential(size=size))
    end = np.inf if kind == "complete" else entry + old * random.uniform(0.4, 2, size)
    failed, time, after = time < end, np.minimum(time, end), None
    if "inspected" in kind:
        step = old / 12
        after = np.where(failed, np.floor(time / step) * step, np.nan)
        time = np.where(failed, after + step, time)
    return LifeData.of(time, failed, entry=entry, after=after)


def textbook_log_likelihood(data, distribution):
    """From the density and survival of a scipy distribution."""
    with np.errstate(all="ignore"):
        seen = np.where(data.failed, distribution.logpdf(data.time), distribution.logsf(data.time))
        within = np.log(distribution.sf(data.after) - distribution.sf(data.time))
        total = data.count @ (
            np.where(data.interval, within, seen) - distribution.logsf(data.entry)
        )
    return total if np.isfinite(total) else -1e300
