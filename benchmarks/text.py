"""Reading a large log's texts, and how soon new answers take effect. The texts are simulated."""

import csv
import io
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta

import numpy as np
import psutil

from benchmarks.harness import Result, database, service
from tests.processes import Service

_COMPONENTS, _ANSWERS = 40, 200
_FORMS = ("rpl {} leaking", "c/o LH {}", "{} u/s", "inspect rear {}", "repair cracked {}")


def run() -> list[Result]:
    with database() as engine, service(engine, "--no-worker") as running:
        return [_more_answers(running), *_large_log(running)]


def _import_log(running: Service, type: str, size: int) -> dict[str, str]:
    """Distinct texts of made-up words, each with its component."""
    random = np.random.default_rng(0)
    syllables = [first + second for first in "bdfgklmnprstvz" for second in "aeiou"]
    words = ["".join(three) for three in random.choice(syllables, (5000, 3))]
    orders: dict[str, str] = {}
    while len(orders) < size:
        part = words[random.integers(_COMPONENTS)]
        near, on = (words[at] for at in random.integers(_COMPONENTS, len(words), 2))
        orders[_FORMS[len(orders) % len(_FORMS)].format(f"{near} {part}") + f" on {on}"] = part
    file = io.StringIO()
    rows = (
        (f"{type}-{n % (size // 500)}", date(2015, 1, 1) + timedelta(n * 3650 // size), text)
        for n, text in enumerate(orders)
    )
    csv.writer(file).writerows([("equipment", "at", "description"), *rows])
    query = {"type": type, "kind": "failure"}
    running.client.post(
        "/v1/imports/events", params=query, content=file.getvalue()
    ).raise_for_status()
    return orders


def _answer(running: Service, type: str, answers: list[tuple[str, str]]) -> None:
    """Stores them, and asks for something that needs the component of every order."""
    items = [{"type": type, "text": text, "component": part} for text, part in answers]
    running.client.put("/v1/text/answers", json={"items": items}).raise_for_status()
    running.client.get("/v1/text/summary", params={"type": type}).raise_for_status()


def _more_answers(running: Service) -> Result:
    orders = list(_import_log(running, "small", 5000).items())
    _answer(running, "small", orders[:_ANSWERS])
    times = []
    for first in range(_ANSWERS, _ANSWERS + 50, 10):
        start = time.perf_counter()
        _answer(running, "small", orders[first : first + 10])
        times.append(time.perf_counter() - start)
    name = "Text, 5,000 orders: seconds for ten more answers to take effect on all"
    return Result(name, float(np.median(times)), at_most=1)


def _large_log(running: Service) -> list[Result]:
    orders = list(_import_log(running, "large", 100_000).items())
    process, memory = psutil.Process(running.process.pid), []
    start, cpu_before = time.perf_counter(), process.cpu_times().user
    with ThreadPoolExecutor(1) as pool:
        reading = pool.submit(_answer, running, "large", orders[:_ANSWERS])
        while not reading.done():
            memory.append(process.memory_info().rss)
            time.sleep(0.02)
        reading.result()
    return [
        Result(
            "Text, 100,000 distinct texts: seconds to read them and infer their components",
            time.perf_counter() - start,
            at_most=30,
            detail=f"{process.cpu_times().user - cpu_before:.1f} s of the server's CPU",
        ),
        Result("The same: peak memory of the server, MB", max(memory) / 1e6, at_most=1000),
    ]
