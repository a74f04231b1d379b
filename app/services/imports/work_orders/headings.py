"""What a header alone says of its column. `roles` sets the values beside it."""

from collections.abc import Sequence
from functools import lru_cache

from app.services.imports import vocabulary as says
from app.services.imports.headers import bare_key, header_key
from app.services.imports.phrases import NAMED, UNIT_OF_TIME, Phrase
from app.services.imports.words import Words

WHEN = says.DATE | says.TIME
ABOUT_WORK = says.WORK | says.FAILURE
STOP = says.FAILURE | says.DOWNTIME
SPAN = says.TIME | says.DURATION | UNIT_OF_TIME
FAULT = says.FAILURE | says.PROBLEM

_OF_A_MACHINE = (says.MACHINE, says.UNIT, says.NUMBER, says.AFFECTED)
_OF_A_STOP = (says.MACHINE, ABOUT_WORK, says.DELAY, says.FAILED_WORK, says.LINE, says.PRODUCTION)
_OF_A_DATE = (WHEN, says.WORK)
_OF_A_COST = (ABOUT_WORK, says.CURRENCY, says.AMOUNT)
_OF_A_LABEL = (says.NUMBER, says.NAME)
_OF_A_PART = (says.NAME, says.FAILURE, says.AFFECTED)


def _phrase(weight: float, *needs: Words, allows: Sequence[Words] = ()) -> Phrase:
    return Phrase(weight, needs, tuple(allows))


# When an order was raised, which may be long before planned work is done.
RAISED = (
    _phrase(0.88, says.REPORTED, allows=[*_OF_A_DATE, FAULT]),
    _phrase(0.8, says.ORDER, WHEN, allows=[says.WORK]),
    _phrase(0.78, says.CREATED, allows=[*_OF_A_DATE, says.REPORTED]),
)
COST_PART = _phrase(
    0.9, says.COST | says.AMOUNT, says.LABOUR | says.SUPPLIES, allows=[says.CURRENCY, says.WORK]
)
# A second account of how the work ended.
OUTCOME = _phrase(
    0.9, says.STATUS | says.OUTCOME, allows=[says.WORK, says.FINISHED, says.USER, says.SYSTEM]
)
# Yes or no, as the work type.
FLAG = _phrase(0.8, says.FAILED | says.SERVICED, allows=[says.WORK, says.MACHINE, says.WHETHER])

_PHRASES = {
    "equipment": [
        _phrase(0.96, says.TAG, allows=_OF_A_MACHINE),
        _phrase(0.95, says.ANY_MACHINE, says.NUMBER, allows=_OF_A_MACHINE),
        _phrase(0.9, says.ANY_MACHINE, allows=_OF_A_MACHINE),
        _phrase(0.88, says.MACHINE, says.NUMBER, allows=_OF_A_MACHINE),
        _phrase(0.85, says.MACHINE, allows=_OF_A_MACHINE),
        _phrase(0.82, says.MACHINE, says.NAME, allows=_OF_A_MACHINE),
        _phrase(0.79, says.PLATE, allows=_OF_A_MACHINE),
        _phrase(0.76, says.SERIAL, allows=_OF_A_MACHINE),
        _phrase(0.68, says.UNIT, says.NUMBER | says.NAME),
        _phrase(0.6, says.MACHINE, allows=[says.DESCRIPTION, says.PLACE, STOP, says.SYSTEM]),
        _phrase(0.6, says.TECHNICAL_PLACE),
        _phrase(0.5, says.UNIT),
        _phrase(0.5, says.LINE, allows=_OF_A_LABEL),
        _phrase(0.3, says.PLACE | says.SYSTEM, allows=_OF_A_LABEL),
        _phrase(0.3, says.NUMBER | says.NAME, allows=[says.PERIOD]),
    ],
    "at": [
        _phrase(0.96, says.FAILURE, allows=[*_OF_A_DATE, says.START, says.MACHINE]),
        _phrase(0.95, says.EVENT, WHEN, allows=[says.START]),
        _phrase(0.94, says.DOWNTIME, allows=[*_OF_A_DATE, says.START, says.MACHINE]),
        _phrase(0.91, says.DATE, allows=[says.TIME]),
        _phrase(0.87, says.PROBLEM, allows=[*_OF_A_DATE, says.START]),
        _phrase(0.85, says.START, allows=_OF_A_DATE),
        _phrase(0.82, says.WORK, WHEN),
        *RAISED,
        _phrase(0.73, says.TIME),
        _phrase(0.715, says.END | says.FINISHED, allows=_OF_A_DATE),
        _phrase(0.02, says.PLANNED, allows=[*_OF_A_DATE, says.START]),
    ],
    "kind": [
        _phrase(0.93, says.TYPE, says.WORK | says.ORDER, allows=[*_OF_A_LABEL, says.DESCRIPTION]),
        _phrase(0.9, says.FAILED, says.SERVICED, allows=[says.WORK, says.TYPE, says.WHETHER]),
        _phrase(0.55, says.TYPE, allows=[*_OF_A_LABEL, says.DOWNTIME]),
        _phrase(0.34, says.WORK | says.DOWNTIME, allows=[*_OF_A_LABEL, says.REASON]),
        _phrase(0.3, says.REASON | says.TYPE | FAULT, allows=[says.DESCRIPTION, says.NUMBER]),
    ],
    "status": [
        _phrase(0.85, says.STATUS, allows=[says.WORK, says.FINISHED, says.SYSTEM, says.NUMBER])
    ],
    "done": [_phrase(0.8, says.DONE, allows=[says.WORK, says.WHETHER])],
    "time": [
        _phrase(0.9, says.START, allows=[WHEN, ABOUT_WORK, says.DOWNTIME]),
        _phrase(0.85, says.TIME, STOP, allows=[says.MACHINE]),
        _phrase(0.8, says.TIME, allows=[says.DATE, says.REPORTED, says.CREATED]),
    ],
    "ended_at": [
        _phrase(0.9, says.END | says.FINISHED, STOP, allows=_OF_A_DATE),
        _phrase(0.8, says.END, allows=[*_OF_A_DATE, says.MACHINE]),
        _phrase(0.75, says.DOWNTIME, says.TIME),
        _phrase(0.72, says.FINISHED, says.TIME, allows=[says.DATE]),
    ],
    "downtime_hours": [
        _phrase(0.9, says.DOWNTIME, SPAN, allows=_OF_A_STOP),
        _phrase(0.88, says.TIME_DOWN, allows=_OF_A_STOP),
        _phrase(0.8, says.FAILURE, says.DURATION | UNIT_OF_TIME, allows=[SPAN, says.MACHINE]),
        _phrase(0.65, says.DOWNTIME | says.DELAY, allows=[SPAN, says.MACHINE]),
        _phrase(0.6, says.DURATION, allows=[SPAN, says.EVENT]),
        _phrase(0.52, says.TIME | says.HOURS_OR_MINUTES, allows=[SPAN, says.FAILURE]),
    ],
    "cost": [
        _phrase(0.91, says.COST, says.TOTAL, allows=_OF_A_COST),
        _phrase(0.88, says.COST, allows=_OF_A_COST),
        _phrase(0.65, says.AMOUNT, says.TOTAL, allows=_OF_A_COST),
        _phrase(0.55, says.AMOUNT, allows=_OF_A_COST),
        _phrase(0.55, says.TOTAL, says.CURRENCY),
    ],
    "labour_hours": [_phrase(0.85, says.LABOUR, UNIT_OF_TIME | says.TIME, allows=[says.WORK])],
    "usage": [_phrase(0.8, says.METER, allows=[says.MACHINE, says.READING])],
    "component": [
        _phrase(0.85, says.COMPONENT, allows=_OF_A_PART),
        _phrase(0.5, says.SYSTEM, allows=_OF_A_PART),
    ],
    "failure_mode": [
        _phrase(0.85, says.FAILURE, says.MODE, allows=_OF_A_LABEL),
        _phrase(0.6, FAULT, allows=[says.TYPE, *_OF_A_LABEL]),
    ],
    "description": [
        _phrase(0.85, says.DESCRIPTION, allows=[ABOUT_WORK, says.PROBLEM]),
        _phrase(0.55, says.DESCRIPTION | FAULT, allows=[ABOUT_WORK, says.REASON, says.REPORTED]),
        _phrase(0.4, says.WORK | says.REASON, allows=[says.FINISHED, says.DOWNTIME, FAULT]),
    ],
    "external_id": [
        _phrase(0.85, says.ORDER, allows=[says.NUMBER, says.WORK]),
        _phrase(0.6, ABOUT_WORK | says.DOWNTIME | says.REPORTED, says.NUMBER),
    ],
    "equipment_name": [_phrase(0.85, says.MACHINE, says.NAME | says.DESCRIPTION)],
    "type": [
        _phrase(0.85, says.MACHINE, says.TYPE, allows=[says.NAME, says.DESCRIPTION]),
        _phrase(0.8, says.MACHINE, allows=[says.NAME]),
        _phrase(0.72, says.TYPE),
    ],
    "year": [_phrase(0.9, says.YEAR, allows=[ABOUT_WORK])],
    "month": [_phrase(0.9, says.MONTH, allows=[ABOUT_WORK, says.NAME])],
    "day": [_phrase(0.9, says.DAY, allows=[ABOUT_WORK, says.MONTH])],
    "fitted_at": [_phrase(0.9, says.FITTED, allows=[WHEN, says.COMPONENT])],
    "removed_at": [_phrase(0.9, says.REMOVED, allows=[WHEN, says.COMPONENT])],
}
# What a usual header is worth, unless its phrase is worth more. These three have weak ones too.
_USUAL, _USUAL_FOR = 0.93, {"equipment": 0.74, "at": 0.71, "kind": 0.72}
_ONLY_STRANGE_WORDS = 0.36
_TELLING = says.names(
    "equipment, at, kind, status, downtime_hours, cost, component, description, external_id"
)


@lru_cache(maxsize=16_384)
def header_score(field: str, header: str) -> float:
    """From 0 to 1."""
    worded = max((phrase.score(header) for phrase in _PHRASES.get(field, ())), default=0)
    # Dates are proof enough, as long as the header does not speak of something else.
    if field == "at" and _ONLY_STRANGE_WORDS <= worded < NAMED:
        worded = NAMED + (worded - _ONLY_STRANGE_WORDS) / 10
    usual = _usual_keys(field)
    rank = usual.get(header_key(header), usual.get(bare_key(header)))
    if rank is None:
        return worded
    if rank == 0 and header_key(header) == header_key(field):
        return 0.99
    return max(worded, _USUAL_FOR.get(field, _USUAL)) + 0.02 * (1 - rank / len(usual))


def is_usual(field: str, header: str) -> bool:
    return not _usual_keys(field).keys().isdisjoint((header_key(header), bare_key(header)))


def names_a_field(text: str) -> bool:
    """Whether a cell clearly reads as a header of a log."""
    is_short = len(text) < 80 and sum(map(str.isdigit, text)) == 0
    return is_short and any(header_score(field, text) > 0.74 for field in _TELLING)


@lru_cache
def _usual_keys(field: str) -> dict[str, int]:
    keys = dict.fromkeys(map(header_key, says.EVENT_FIELDS[field]))
    return {key: rank for rank, key in enumerate(keys)}
