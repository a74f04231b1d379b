"""`wearout serve --demo`: load the simulated plant and show the top of its plan."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from rich.console import Group
from sqlalchemy import Engine, exists, select
from sqlalchemy.exc import DBAPIError

from app.cli.plan_table import plan_table
from app.cli.terminal import new_console
from app.db.database import new_session
from app.db.tables.jobs import Job
from app.db.transactions import refresh_statistics
from app.demo import load_demo
from app.services.jobs import UNFINISHED
from app.services.lives import Scope
from app.services.plan.selection import PlanQuery, select_plan

_ROWS_SHOWN = 10
_CHECK_SECONDS = 1


@contextmanager
def running_demo(engine: Engine, has_worker: bool) -> Iterator[None]:
    """Training changes the plan, so the table waits for it, while the service starts."""
    with new_session(engine) as session, session.begin():
        load_demo(session)
        refresh_statistics(session)
    leaving = threading.Event()
    if not _is_training(engine):
        _show_plan(engine)
    elif has_worker:
        print("The simulated plant's models are in training. Its plan follows when that ends.")
        threading.Thread(target=_show_once_trained, args=[engine, leaving], daemon=True).start()
    else:
        _show_plan(engine, ", until a worker trains its models")
    try:
        yield
    finally:
        leaving.set()


def _show_once_trained(engine: Engine, leaving: threading.Event) -> None:
    while not leaving.wait(_CHECK_SECONDS):
        with suppress(DBAPIError):  # the service reports an outage, and may outlive it
            if not _is_training(engine):
                _show_plan(engine)
                return


def _is_training(engine: Engine) -> bool:
    with new_session(engine) as session:
        return bool(session.scalar(select(exists().where(Job.status.in_(UNFINISHED)))))


def _show_plan(engine: Engine, condition: str = "") -> None:
    with new_session(engine) as session:
        plan = select_plan(session, PlanQuery(Scope(merge_days=None)))
    table = plan_table(plan.take(slice(_ROWS_SHOWN)).rows(), plan.outline.window_days)
    new_console().print(Group(f"\nThe plan of a simulated plant{condition}\n", table, ""))
