"""What benchmarks share: their result, a timer, and real databases and servers."""

import importlib
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from sqlalchemy import Engine

from app.db.database import make_engine
from app.db.embedded import embedded_postgres
from app.db.schema import migrate
from tests.processes import Service, scratch_folder


@dataclass(frozen=True)
class Result:
    """One figure, usually a ratio to a peer or baseline measured in the same run."""

    name: str
    value: float
    at_least: float | None = None
    at_most: float | None = None
    detail: str = ""  # the measurements behind the figure

    @property
    def met(self) -> bool:
        high_enough = self.at_least is None or self.value >= self.at_least
        return high_enough and (self.at_most is None or self.value <= self.at_most)


def run_area(area: str) -> list[Result]:
    return importlib.import_module(f"benchmarks.{area}").run()


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The median time of `work`, after one call to warm it up."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return sorted(times)[repeats // 2]


def shared_data() -> Path | None:
    """The folder of public data sets, if it is there."""
    default = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("WEAROUT_SHARED_DATA", default))
    return folder if folder.is_dir() else None


@contextmanager
def database() -> Iterator[Engine]:
    """An empty, migrated, embedded database."""
    with scratch_folder() as folder, embedded_postgres(folder) as url:
        engine = make_engine(url)
        migrate(engine)
        yield engine
        engine.dispose()


@contextmanager
def service(engine: Engine, *options: str) -> Iterator[Service]:
    """`wearout serve` in a process of its own, on that database."""
    with Service("serve", *options, database=engine.url) as running:
        yield running
