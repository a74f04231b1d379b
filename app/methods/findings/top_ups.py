"""Planned work that is really a symptom: topping up a fluid whenever it has run low."""

import re

import numpy as np

from app.methods.arrays import group_by
from app.methods.findings.orders import YEAR, Orders
from app.methods.instants import DAY

_ADDS = re.compile(
    r"\b(add(ed|ing|ition)?|top(ped|ping)?[ -]?(up|off)|refill\w*|re-?charg\w*|re-?gas\w*"
    r"|nach(ge)?füll\w*|bijvullen|appoint|rellen\w+|rabbocc\w+|tambah|penambahan)\b",
    re.IGNORECASE,
)
_FEWEST_GAPS = 12
_IRREGULAR = 0.7  # the gaps' quartile range over their median, which is 1.6 at random


def adds_fluid(text: str) -> bool:
    return _ADDS.search(text) is not None


def keeps_no_schedule(orders: Orders) -> bool:
    days = orders.take(group_by(orders.machine, orders.at // DAY)[0])
    gaps = np.diff(days.at)[np.diff(days.machine) == 0]
    if len(gaps) < _FEWEST_GAPS:
        return False
    low, usual, high = np.quantile(gaps, [0.25, 0.5, 0.75])
    return bool(usual < YEAR and high - low > _IRREGULAR * usual)
