"""A file is read in pieces and outside a transaction, and neither changes what it stores."""

import random
from io import BytesIO

import pytest
from psycopg.pq import TransactionStatus
from sqlalchemy import select

from app.db.tables.equipment import Equipment
from app.services.imports.equipment import import_equipment
from app.services.imports.events import import_events
from app.services.imports.options import ImportOptions, Upload
from app.services.imports.readings.importing import import_readings
from tests.api.imports.sending import load, stored

FIELDS = "equipment external_id at kind component position description cost"
AT_SITES = b"Asset,Site,Date,Kind\nP-1,North,2024-01-02,failure\n"


def untidy_export(seed):
    """With repeats, clashes, cancelled orders, orders on two machines and rows without a number."""
    pick = random.Random(seed).choice
    rows = ["Work Order,Asset,Date,Kind,Status,Component,Position,Description,Cost,Crew"]
    for _ in range(150):
        order, day = pick(["", *range(25)]), pick(["13/01/2024", "02/03/2024", "01/01/2099", "x"])
        rows += [
            f"{order},P-{pick(range(6))},{day},{pick(['failure', 'service'])},"
            f"{pick(['closed', 'closed', 'cancelled', 'open'])},{pick(['seal', 'Seal', ''])},"
            f"{pick(['', '', 'left'])},{pick(['Leak', 'Noise'])},{pick(['', '1.5'])},{pick('AB')}"
        ] * pick([1, 1, 1, 2])
    return "\n".join(rows)


def test_the_size_of_the_pieces_changes_nothing(client, monkeypatch):
    def outcome():
        reports = [load(client, untidy_export(seed), "on_error=skip") for seed in (1, 2, 2)]
        rows = sorted(stored(client, FIELDS), key=str)
        ends = stored(client, "tag observed_until", "equipment")
        for report in reversed(reports):
            client.post(f"/v1/imports/{report.pop('id')}/undo").raise_for_status()
            for warning in report["warnings"]:
                if warning["code"] in ("possible_duplicates", "ids_reused", "orders_moved"):
                    del warning["message"]  # it names the first few that were met
        return reports, rows, ends

    whole = outcome()
    monkeypatch.setattr("app.services.imports.work_orders.groups.GROUP_ROWS", 1)
    monkeypatch.setattr("app.services.imports.work_orders.groups._SORTED_AT_ONCE", 40)
    monkeypatch.setattr("app.tabular.table._BATCH_ROWS", 7)
    monkeypatch.setattr("app.tabular.rows._REMEMBERED_CELLS", 2)
    assert outcome() == whole
    codes = {warning["code"] for warning in whole[0][1]["warnings"]}
    assert {"events_withdrawn", "orders_moved", "ids_reused", "repeated_rows"} <= codes


@pytest.mark.parametrize(
    ("importing", "file", "reading_ends"),
    [
        (import_events, AT_SITES, 0.45),
        (import_equipment, b"Tag,Site\nP-1,North\n", 0.4),
        (import_readings, b"equipment,at,flow\nP-1,2024-01-02,3\n", 0.7),
    ],
)
def test_no_transaction_is_open_while_a_file_is_read(session, importing, file, reading_ends):
    driver, seen = session.connection().connection.driver_connection, []
    session.scalar(select(Equipment.id))

    def note(share):
        seen.append((share, driver.info.transaction_status))

    importing(session, Upload(BytesIO(file)), ImportOptions(), progress=note)
    assert seen == sorted(seen)
    assert {state for share, state in seen if share <= reading_ends} == {TransactionStatus.IDLE}
    assert seen[-1][1] == TransactionStatus.INTRANS


def test_a_machine_added_while_the_file_is_read_is_not_taken_for_its_own(client, session):
    others = [{"tag": "P-1", "site": "South"}]

    def add_namesake(share):
        if share > 0.3 and others:
            client.put("/v1/equipment", json={"items": [others.pop()]}).raise_for_status()

    import_events(session, Upload(BytesIO(AT_SITES)), ImportOptions(), add_namesake)
    session.commit()
    assert stored(client, "equipment") == [("North/P-1",)]
