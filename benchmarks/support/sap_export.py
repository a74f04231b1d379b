"""A simulated export of SAP's order list, for a mine's mobile fleet."""

from datetime import date, timedelta
from io import BytesIO

import numpy as np
import xlsxwriter

_HEADER = (
    *("Equipment", "Superior Order", "Maintenance Plan", "Order", "User Status", "Sort Field"),
    *("Description", "Order Type", "MaintActivityType", "Total planned costs"),
    *("Total actual costs", "Created On", "Basic start date", "Basic finish date", "Entered By"),
    *("Last Changed By", "Main Work Center", "System Condition", "WBS order header"),
    "System status",
)
_START, _DAYS = date(2020, 1, 1), 1240
_ITEMS = (
    *("TYRE", "HOSE", "BATTERY", "LAMP", "SPRING", "ALTERNATOR", "FUEL FILTER", "BRAKE LINING"),
    *("WATER PUMP", "RADIATOR", "WIPER", "SEAT", "INJECTOR", "BOOM CYLINDER", "PARTS", "ZQX"),
)
_WORDINGS = ("REPLACE {}", "{} LEAKING", "{} BROKEN LH", "{}", "REPAIR {} REAR", "{} NOISY URGENT")
_DETAILS = ("CMPL", "GMPS", "JBFI", "MACM", "NMAT", "PRT", "SETC")
_SERVICE_SHARE = 0.3


def simulated_sap_export(orders: int, types: int, machines: int) -> bytes:
    """`machines` of each type. The first has four times its share of the defects."""
    rng = np.random.default_rng(0)
    tags = [f"DT{type + 1:02}0-{n:04}" for type in range(types) for n in range(1, machines + 1)]
    visits = int(_SERVICE_SHARE * orders / len(tags))
    rows = [
        (tag, f"{160_000 + n}", f"PERIODIC SERVICE {250 * (visit + 1)}", "PRM", "PSV", day)
        for n, tag in enumerate(tags)
        for visit, day in enumerate((np.arange(visits) + rng.random()) * _DAYS / visits)
    ]
    shares = np.append(4.0, np.ones(len(tags) - 1))
    for tag in rng.choice(tags, orders - len(rows), p=shares / shares.sum()).tolist():
        text = _WORDINGS[rng.integers(len(_WORDINGS))].format(_ITEMS[rng.integers(len(_ITEMS))])
        work = ("CRM", "REP") if rng.random() < 0.4 else ("PRM", "CHO")
        rows.append((tag, None, f"{tag} {text}", *work, rng.uniform(0, _DAYS)))

    file = BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "yyyy-mm-dd"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, _HEADER)
        for n, (tag, plan, text, type, activity, day) in enumerate(rows, 1):
            at, cost = _START + timedelta(days=int(day)), round(rng.lognormal(5, 1.3), 2)
            stage = "CLSD NCMP" if rng.random() < 0.1 else "TECO CNF"
            status = " ".join([stage, *(word for word in _DETAILS if rng.random() < 0.6)])
            order = (tag, None, plan, f"{2_200_000_000 + n}", "COMP", tag, text, type, activity)
            people = (f"U{rng.integers(700):05}", "PLANNER", "WORKSHOP", 1, None)
            sheet.write_row(n, 0, (*order, 1.1 * cost, cost, at, at, at, *people, status))
    return file.getvalue()
