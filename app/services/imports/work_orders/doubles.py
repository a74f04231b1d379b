"""Signs that an import has stored an event twice, or has put one in another's place."""

from array import array
from collections import Counter

import numpy as np
from sqlalchemy import func, select

from app.db.arrays import among
from app.db.tables.equipment import Equipment
from app.db.tables.events import Event
from app.services.events.storing import Comparison, EventRecord
from app.services.imports.run import ImportRun
from app.wording import counted, listed

_ORDERS_AT_ONCE = 50_000


class Doubles:
    """Make it before the first write."""

    def __init__(self, run: ImportRun) -> None:
        self._run = run
        self._last_id = run.session.scalar(select(func.max(Event.id)))
        self._sent_again = array("q")
        # Events by tag.
        self._added_twice: Counter[str] = Counter()
        self._replaced: Counter[str] = Counter()

    def note(self, comparison: Comparison) -> None:
        self._sent_again.extend(comparison.matched)
        stored = {_gist(event): event for event in comparison.others}
        self._added_twice.update(
            event.equipment
            for event in (comparison.new if stored else ())
            if (twin := stored.get(_gist(event)))
            and not (event.external_id and twin.external_id)
            and (event.description or None in (event.component, twin.component))
        )
        self._replaced.update(
            new.equipment
            for old, new in comparison.changed.values()
            if old.at != new.at and old.description != new.description
        )

    def warn_of_overlap(self) -> None:
        run, added, replaced = self._run, self._added_twice, self._replaced
        if added:
            run.warn(
                "possible_duplicates",
                f"Added {counted(added.total(), 'event')} on {listed(added)} with the same time "
                "and text as stored ones, and no order number to match them by. If this file "
                "replaces an earlier one, undo both imports and send it again.",
            )
        if replaced:
            run.warn(
                "ids_reused",
                f"Replaced {counted(replaced.total(), 'event')} on {listed(replaced)} by rows with "
                f"the same {run.columns['external_id']!r} but another date and text. If that "
                "column only numbers the rows, undo this import and send the file again without "
                "reading it.",
                map="external_id:",
            )

    def warn_of_moved_orders(self) -> None:
        """An event is known by equipment and order, so correcting an order's asset adds another."""
        run = self._run
        if self._last_id is None or not run.created or "external_id" not in run.columns:
            return
        orders = select(Event.external_id, Event.at).where(Event.external_id.is_not(None))
        added = orders.where(Event.id > self._last_id, Event.import_id == run.id)
        is_other = Event.import_id.is_distinct_from(run.id)
        # Unlike a join, this has no plan that takes hours on rows that are not yet analysed.
        shared = run.session.connection().execute(added.intersect(orders.where(is_other)))
        left: list[str] = []
        for part in shared.partitions(_ORDERS_AT_ONCE):
            twins = set(map(tuple, part))
            query = (
                select(Event.external_id, Event.at, Event.id, Equipment.tag)
                .join_from(Event, Equipment)
                .where(is_other, among(Event.external_id, {number for number, _ in twins}))
            )
            rows = [row for row in run.session.connection().execute(query) if row[:2] in twins]
            rows.sort(key=lambda row: row.id)
            sent = np.isin([row.id for row in rows], self._sent_again)
            pairs = zip(rows, sent, strict=True)
            left += [f"{row.external_id} on {row.tag}" for row, is_sent in pairs if not is_sent]
        if left:
            run.warn(
                "orders_moved",
                f"Some orders are already stored on other equipment: {listed(left)}. If their "
                "equipment was corrected, delete those events, or the failure counts twice.",
            )


def _gist(event: EventRecord) -> tuple[object, ...]:
    return event.equipment, event.at, event.usage, event.description or event.kind
