"""`wearout serve --demo`: load the simulated plant and show the top of its plan."""

from rich import box
from rich.console import Console
from rich.table import Table
from sqlalchemy import Engine

from app.db.database import new_session
from app.db.transactions import refresh_statistics
from app.demo import load_demo
from app.methods.plan.inputs import PlanRequest
from app.services.lives import Scope
from app.services.paging import PageRequest
from app.services.plan.pages import read_page

_ROWS_SHOWN = 10


def start_demo(engine: Engine) -> None:
    with new_session(engine) as session, session.begin():
        load_demo(session)
        refresh_statistics(session)
        rows = read_page(
            session, Scope(merge_days=None), PlanRequest(), PageRequest(_ROWS_SHOWN)
        ).rows
    headings = ("Machine", "Component", "Task", "Due", "Fails in 30 days", "Basis")
    table = Table(*headings, title="The plan of a simulated plant", box=box.SIMPLE_HEAD)
    for row in rows:
        due = f"{row.due_at:%Y-%m-%d}" if row.due_at else ""
        chance = "" if row.failure_probability is None else f"{row.failure_probability:.0%}"
        table.add_row(row.equipment, row.component, row.task, due, chance, row.basis)
    Console(markup=False, emoji=False).print(table)
