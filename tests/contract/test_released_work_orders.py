from io import BytesIO

from app.services.imports.fields import FieldReader
from app.services.imports.journal import EquipmentJournal
from app.services.imports.options import ImportOptions
from app.services.imports.presets import COMMON
from app.services.imports.run import ImportRun
from app.services.imports.work_orders import read_work_orders
from app.tabular import read_table

EXPORT = b"""order,equipment,type,date,kind,status
1,P-1,pump,2020-01-05,failure,closed
2,P-2,pump,2020-02-05,failure,cancelled
3,P-2,pump,2020-03-05,replacement,open
4,F-1,fan,2020-04-05,replacement,closed
"""


def test_a_whole_export_is_read_into_memory(session):
    options = ImportOptions(map={"external_id": "order"})
    run = ImportRun(
        session=session, options=options, journal=EquipmentJournal(session), size=len(EXPORT)
    )
    table = read_table(BytesIO(EXPORT), options.reading)
    orders = read_work_orders(FieldReader(run, table.load()), COMMON)
    assert {index: (event.equipment, event.kind) for index, event in orders.events.items()} == {
        0: ("P-1", "failure"),
        3: ("F-1", "replacement"),
    }
    assert orders.cancelled == {("P-2", "2")}
    assert orders.equipment["type"] == {"P-1": "pump", "F-1": "fan"}
