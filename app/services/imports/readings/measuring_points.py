"""Columns that say where on a machine a row was measured, so that each place has its channels."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import combinations

import numpy as np

from app.services.imports.headers import candidates
from app.services.imports.vocabulary import names
from app.services.imports.words import Words
from app.tabular import Rows
from app.tabular.header import is_value
from app.warnings import AnswerWarning

POINT_FIELDS = ("point", "direction")

_POINT = names(
    "point, point name, point id, measuring point, measurement point, meas point, measuring "
    "location, measurement location, sensor location, sample point, test point, messpunkt, "
    "messstelle, meetpunt, point de mesure, punto, punto de medición, punto de medida, punto di "
    "misura, ponto, ponto de medição, mätpunkt, punkt pomiarowy, 测点, compartment, "
    "compartment name, compartimento, compartiment, sampling point, entnahmestelle"
)
_PART = Words(
    "component*, composant*, komponent*, part, assembly, subassembly, subsystem, bauteil, "
    "baugruppe, organe, onderdeel, узел, 部件, 部位"
)
# These may as well say where the whole machine is, so their values must show more.
_PLACE = Words(
    "point, position, pos, location, place, spot, side, end, bearing, system, sensor, probe, "
    "axis, direction, ort, stelle, lager, richtung, posicion, posicao, ubicacion, lugar, lado, "
    "emplacement, posizione, 位置"
)
_PLACE_VALUE = Words(
    "de, nde, ode, inboard, outboard, ib, ob, mib, mob, pib, pob, drive, horizontal, vertical, "
    "axial, radial, engine, motor, pump, fan, gearbox, transmission, hydraulic*, differential, "
    "axle, bearing, left, right, front, rear"
)
_VERDICT = Words(
    "*status, state, condition, health, severity, alarm*, alert*, result, rating, fault*, fail*, "
    "diagnos*, label, class, comment*, remark*, note*, action, replaced, changed, serial, "
    "zustand, befund, estado, etat, stato"
)
_LEVELS_APART = 4  # times the scatter of each place's readings
_MOST_COLUMNS_TRIED = 12


def find_points(
    sample: Rows, fields: Mapping[str, int], channels: Collection[int], chosen: bool
) -> dict[str, int]:
    """By its header, as what tells apart the rows of one machine and time, or by its values.

    If the channels are `chosen`, by a column or by the user, one point adds nothing to their names.
    """
    headers = sample.table.headers
    free = [at for at in range(len(headers)) if at not in fields.values()]
    named = [at for at in candidates(headers, _POINT) if at in free]
    worded = [at for at in free if at not in channels and _holds_words(sample, at)]
    series = [fields[name] for name in ("equipment", "site", "channel") if name in fields]
    found = [at for at in named if at in worded and (not chosen or _varies(sample, series, at))][:1]

    clocks = ("at", "time") if "at" in fields else ("usage",)
    key = [*series, *found, *(fields[name] for name in clocks if name in fields)]
    ties = [rows for rows in _groups(sample, key) if len(rows) > 1]
    others = [at for at in dict.fromkeys([*named, *worded]) if at not in found]
    # A point comes round again, as a remark or a row's number does not.
    others = [at for at in others if at in named or _recurs(ties, at)][:_MOST_COLUMNS_TRIED]
    choices = (c for size in range(1, 3 - len(found)) for c in combinations(others, size))
    if ties:
        found += next((choice for choice in choices if _tells_apart(ties, choice)), ())
    measured = [fields["value"]] if "value" in fields else channels or set(free) - set(worded)
    for at in worded[:_MOST_COLUMNS_TRIED]:
        if at not in found and len(found) < len(POINT_FIELDS):
            alone = not (found or chosen)
            found += [at] * _names_places(sample, at, [*series, *found], measured, alone)
    if found:
        quoted = " and ".join(f"'{headers[at]}'" for at in found)
        message = (
            f"The measuring point was read from {quoted}, and each point has channels of its own, "
            "whose names begin with it."
        )
        sample.table.warn(AnswerWarning("measuring_points", message, {"map": "point:"}))
    return dict(zip(POINT_FIELDS, found, strict=False))


def _names_places(
    sample: Rows, column: int, series: Sequence[int], measured: Collection[int], alone: bool
) -> bool:
    """For places that are read on different days.

    Where nothing else names the channel (`alone`), a file may hold one sample of each machine.
    """
    header, texts = sample.table.headers[column], sample.texts(column)
    distinct = set(filter(None, texts))
    if len(distinct) < 2:
        return False
    is_verdict = _VERDICT.found_in(header)
    if _PART.found_in(header) and not is_verdict:
        return alone or _varies(sample, series, column)
    if len(distinct) > len(texts) / 2 or not _varies(sample, series, column):
        return False
    if not is_verdict and all(
        len(text.split()) <= 4 and _PLACE_VALUE.found_in(text) for text in distinct
    ):
        return None not in texts
    if is_verdict or not any(_parts_levels(sample, column, series, at) for at in measured):
        return False
    if _PLACE.found_in(header):
        return True
    # It may as well be a verdict on the reading, and channels by verdict would hide every alarm.
    message = (
        f"The readings of one machine fall into separate levels by {header!r}, which was not read. "
        "If it names the measuring point, they are now mixed in one channel."
    )
    sample.table.warn(AnswerWarning("points_mixed", message, {"map": f"point:{header}"}))
    return False


def _parts_levels(sample: Rows, column: int, series: Sequence[int], measured: int) -> bool:
    by_series: dict[tuple[str, ...], list[tuple[str, float]]] = defaultdict(list)
    for cells, value in zip(sample.grid, sample.numbers(measured).values, strict=True):
        if value is not None:
            by_series[tuple(cells[at] for at in series)].append((cells[column].strip(), value))
    parted = []
    for readings in by_series.values():
        places, values = map(np.array, zip(*readings, strict=True))
        own = [values[places == place] for place in set(places.tolist())]
        if len(own := [group for group in own if len(group) > 2]) > 1:
            levels = [np.median(group) for group in own]
            scatter = max(np.median(np.abs(np.diff(group))) for group in own)
            parted.append(np.ptp(levels) > _LEVELS_APART * scatter)
    return any(parted) and np.mean(parted) >= 0.5


def _holds_words(sample: Rows, column: int) -> bool:
    texts = list(filter(None, sample.texts(column)))
    return sum(map(is_value, texts)) < len(texts) / 2


def _groups(sample: Rows, columns: Sequence[int]) -> list[list[list[str]]]:
    """The distinct rows, grouped by what they have in these columns."""
    groups = defaultdict(list)
    for cells in map(list, dict.fromkeys(map(tuple, sample.grid))):
        groups[tuple(cells[at].strip() for at in columns)].append(cells)
    return list(groups.values())


def _varies(sample: Rows, within: Sequence[int], column: int) -> bool:
    return any(len({cells[column] for cells in rows}) > 1 for rows in _groups(sample, within))


def _recurs(ties: Sequence[list[list[str]]], column: int) -> bool:
    texts = [cells[column].strip() for rows in ties for cells in rows]
    return all(texts) and len(set(texts)) <= len(texts) / 2


def _tells_apart(ties: Sequence[list[list[str]]], columns: Sequence[int]) -> bool:
    return all(len({tuple(c[at] for at in columns) for c in rows}) == len(rows) for rows in ties)
