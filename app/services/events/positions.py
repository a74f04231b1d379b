"""An order with a row for each position, such as the left tyre and the right.

The row that came first has the order's number, and the others `NUMBER/POSITION`. A later file may
list them in another order, or only some of them, so its rows take the numbers that are stored.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.events import Event
from app.methods.history.names import name_key
from app.services.events.edits import as_sent
from app.services.events.record import EventRecord
from app.services.events.withdrawn import withdrawn_orders

# One order's numbers, by the key of the position that was sent with each.
Numbers = dict[str | None, str]


def numbered_as_stored(
    session: Session, rows: Mapping[int, EventRecord], ids: Mapping[str, int]
) -> dict[int, EventRecord]:
    """Those of a file's rows whose number must change. `ids` are of stored equipment, by tag."""
    if not any(row.position and row.external_id for row in rows.values()):
        return {}
    stored: dict[tuple[str, str], Numbers] = defaultdict(dict)
    for (tag, number), position in dict(_stored_positions(session, ids)).items():
        stored[tag, order_number(number, position)][name_key(position)] = number
    sent: dict[tuple[str, str], dict[int, EventRecord]] = defaultdict(dict)
    for index, row in rows.items():
        if row.external_id:
            sent[row.equipment, order_number(row.external_id, row.position)][index] = row
    return {
        index: rows[index]._replace(external_id=number)
        for order in sent.keys() & stored.keys()
        for index, number in _numbers(order[1], sent[order], stored[order]).items()
        if number != rows[index].external_id
    }


def renumbering(session: Session, equipment_id: int, like: int) -> dict[str, str]:
    """For a machine's orders, the numbers that the same rows have on another, where they differ."""
    own = dict(_stored_positions(session, {"": equipment_id}))
    rows = [EventRecord("", "service", external_id=n, position=p) for (_, n), p in own.items()]
    numbers = [number for _, number in own]
    changed = numbered_as_stored(session, dict(enumerate(rows)), {"": like})
    return {numbers[index]: row.external_id for index, row in changed.items() if row.external_id}


def order_number(external_id: str, position: str | None) -> str:
    number, _, ending = external_id.partition("/")
    while ending and name_key(ending) != name_key(position):
        piece, _, ending = ending.partition("/")
        number = f"{number}/{piece}"
    return number if ending else external_id


def _stored_positions(
    session: Session, ids: Mapping[str, int]
) -> Iterator[tuple[tuple[str, str], str | None]]:
    """What is stored comes last, to outrank what was withdrawn."""
    for order, (event, edits) in withdrawn_orders(session, ids).items():
        yield order, as_sent(event, edits).position
    tags = {key: tag for tag, key in ids.items()}
    query = select(Event.equipment_id, Event.external_id, Event.position, Event.edits).where(
        among(Event.equipment_id, tags), Event.external_id.is_not(None)
    )
    for equipment_id, number, position, edits in session.connection().execute(query):
        yield (tags[equipment_id], number), (edits or {}).get("position", position)


def _numbers(plain: str, rows: Mapping[int, EventRecord], stored: Numbers) -> dict[int, str]:
    if all(row.external_id != plain for row in rows.values()):
        return {}  # the ending is an item's number
    positions = {name_key(row.position): row.position for row in rows.values()}
    numbers = {key: stored.get(key) or f"{plain}/{name}" for key, name in positions.items()}
    unknown = [key for key in positions if key not in stored]
    if None in positions:
        numbers = {
            key: f"{plain}/{positions[key]}" if number == plain else number
            for key, number in numbers.items()
        } | {None: plain}
    elif unknown and plain not in numbers.values() and len(positions) >= len(stored):
        numbers[unknown[0]] = plain  # the whole order is sent, with that position corrected
    return {index: numbers[name_key(row.position)] for index, row in rows.items()}
