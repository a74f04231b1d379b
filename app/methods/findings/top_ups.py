"""Planned work that is really a symptom: topping up a fluid whenever it has run low."""

import re

import numpy as np

from app.methods.arrays import group_by
from app.methods.findings.orders import YEAR, Orders
from app.methods.instants import DAY
from app.methods.text.items import item_key

_ADDS = re.compile(
    r"\b(add(ed|ing|ition)?|top(ped|ping)?[ -]?(up|off)|refill\w*|re-?charg\w*|re-?gas\w*"
    r"|nach(ge)?füll\w*|bijvullen|appoint|rellen\w+|rabbocc\w+|tambah|penambahan)\b",
    re.IGNORECASE,
)
_FEWEST_GAPS = 12
_SEALED_FLUID = "refrigerant"
_IRREGULAR = 0.7  # the gaps' quartile range over their median, which is 1.6 at random


def adds_fluid(text: str) -> bool:
    return _ADDS.search(text) is not None


def shows_loss(orders: Orders, fluid: str) -> bool:
    """A sealed circuit should need no top-ups. Other fluids are used up, and then on a schedule."""
    days = orders.take(group_by(orders.machine, orders.at // DAY)[0])
    follows = np.diff(days.machine) == 0
    gaps, machine = np.diff(days.at)[follows], days.machine[1:][follows]
    if len(gaps) < _FEWEST_GAPS or np.median(gaps) >= YEAR:
        return False
    usual = {number: np.median(gaps[machine == number]) for number in np.unique(machine)}
    low, high = np.quantile(gaps / [usual[number] for number in machine], [0.25, 0.75])
    return item_key(fluid) == _SEALED_FLUID or bool(high - low > _IRREGULAR)
