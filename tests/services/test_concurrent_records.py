"""Writers on connections of their own, released together, with the same records in other orders."""

import random
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from io import BytesIO
from threading import Barrier

from sqlalchemy import func, select

from app.db.database import new_session
from app.db.tables.events import Event
from app.errors import InvalidInput
from app.services.equipment.register import upsert_equipment
from app.services.events import EventRecord, store_events
from app.services.imports.events import import_events
from app.services.imports.options import ImportOptions, Upload
from app.services.strategies import upsert_strategies


def at_once(engine, writers):
    start = Barrier(len(writers))

    def write(writer):
        with new_session(engine) as session:
            session.connection()
            start.wait()
            try:
                outcome = writer(session)
            except InvalidInput as refusal:
                return refusal.code
            session.commit()
            return outcome

    with ThreadPoolExecutor(len(writers)) as pool:
        return list(pool.map(write, writers))


def test_overlapping_batches_and_files_store_each_event_once(engine, session):
    shuffle = random.Random(1).sample
    for day in range(1, 5):
        # Half of the equipment is new in each round.
        tags = [f"P-{number}" for number in range(40 * day, 40 * day + 80)]
        at = datetime(2024, 1, day, tzinfo=UTC)
        orders = [shuffle(tags, len(tags)) for _ in range(5)]

        def batch(order, at=at):
            events = [EventRecord(tag, "failure", at) for tag in order]
            return lambda session: store_events(session, events, create_missing=True)

        def file(order, at=at):
            text = "Asset,Date\n" + "".join(f"{tag},{at}\n" for tag in order)
            upload = Upload(BytesIO(text.encode()))
            return lambda session: import_events(session, upload, ImportOptions(kind="failure"))

        def register(order, day=day):
            items = [{"tag": tag, "name": str(day), "parent": "U"} for tag in order]
            return lambda session: upsert_equipment(session, items, create_parents=True)

        makers = (batch, batch, file, file, register)
        outcomes = at_once(
            engine, [make(order) for make, order in zip(makers, orders, strict=True)]
        )
        assert sorted(outcome.created for outcome in outcomes[:4]) == [0, 0, 0, 80]
    assert session.scalar(select(func.count(Event.id))) == 320


def test_two_moves_cannot_close_a_loop_between_them(engine, session):
    def move(tag, parent):
        return lambda session: upsert_equipment(session, [{"tag": tag, "parent": parent}])

    for a, b in ("AB", "CD", "EF", "GH"):
        upsert_equipment(session, [{"tag": a}, {"tag": b}])
        session.commit()
        assert at_once(engine, [move(a, b), move(b, a)]).count("hierarchy_cycle") == 1


def test_strategies_in_opposite_orders(engine):
    items = [{"type": str(number)} for number in range(300)]
    writers = [
        lambda session, step=step: upsert_strategies(session, items[::step]) for step in (1, -1)
    ]
    assert sum(outcome.created for outcome in at_once(engine, writers)) == 300
