"""What a file says of the orders that were raised for accepted jobs."""

from collections import defaultdict
from collections.abc import Collection

from sqlalchemy import func, select, update

from app.db.arrays import among
from app.db.tables.decisions import Decision
from app.services.imports.run import ImportRun
from app.services.imports.work_orders.groups import Group


class AcceptedOrders:
    """An order that is cancelled before its work is done is no event, so its decision notes it."""

    def __init__(self, run: ImportRun) -> None:
        self._run = run
        self._decisions: dict[tuple[str, str], list[int]] = defaultdict(list)
        query = select(Decision.equipment, Decision.work_order, Decision.id).where(
            Decision.status == "accepted", Decision.ended_at.is_(None)
        )
        for tag, number, key in run.session.execute(query):
            if number:
                self._decisions[tag, number.lstrip("0")].append(key)

    def note(self, group: Group, cancelled_rows: Collection[int]) -> None:
        if not self._decisions:
            return
        cancelled, alive = set[int](), set[int]()
        for index, row in (group.events | group.left_out).items():
            number = (row.external_id or "").lstrip("0")
            for named in (number, number.rpartition("/")[0]):  # without its item or position
                found = self._decisions.get((row.equipment, named), ())
                (cancelled if index in cancelled_rows else alive).update(found)
        noted = func.array_append(Decision.cancelled_by, self._run.id)
        connection = self._run.session.connection()
        connection.execute(
            update(Decision).where(among(Decision.id, cancelled - alive)).values(cancelled_by=noted)
        )
        connection.execute(
            update(Decision)
            .where(among(Decision.id, alive), Decision.cancelled_by.is_not(None))
            .values(cancelled_by=None)
        )
