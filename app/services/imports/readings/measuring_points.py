"""Columns that say where on a machine a row was measured, so that each place has its channels."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import combinations

from app.services.imports.headers import candidates
from app.services.imports.vocabulary import names
from app.tabular import Rows
from app.tabular.header import is_value
from app.warnings import AnswerWarning

POINT_FIELDS = ("point", "direction")

_POINT = names(
    "point, point name, point id, measuring point, measurement point, meas point, measuring "
    "location, measurement location, sensor location, sample point, test point, messpunkt, "
    "messstelle, meetpunt, point de mesure, punto, punto de medición, punto de medida, punto di "
    "misura, ponto, ponto de medição, mätpunkt, punkt pomiarowy, 测点"
)
_MOST_COLUMNS_TRIED = 12


def find_points(
    sample: Rows, fields: Mapping[str, int], channels: Collection[int], chosen: bool
) -> dict[str, int]:
    """By its header, or else as what tells apart the rows of one machine and time.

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
    if found:
        quoted = " and ".join(f"'{headers[at]}'" for at in found)
        message = (
            f"The measuring point was read from {quoted}, and each point has channels of its own, "
            "whose names begin with it."
        )
        sample.table.warn(AnswerWarning("measuring_points", message, {"map": "point:"}))
    return dict(zip(POINT_FIELDS, found, strict=False))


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
