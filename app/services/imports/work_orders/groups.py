"""A file's orders, taken a few machines at a time.

An event is only ever compared with others of its own machine. So each field is put on a shelf once
it is read, sorted into groups of machines, and only one group's events are in memory at once.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, compress, islice
from typing import Any

import numpy as np

from app.services.events.storing import EventRecord
from app.services.imports.fields import LiveRows, Texts
from app.services.imports.work_orders.details import DETAILS, with_shared_details
from app.services.imports.work_orders.stints import split_stints
from app.tabular.shelf import Shelf

GROUP_ROWS = 16_000
_SORTED_AT_ONCE = 65_536
_NO_GROUP = -1
_as_event = partial(tuple.__new__, EventRecord)  # three times as quick as calling the class


@dataclass(frozen=True)
class Group:
    """All the rows of some machines. Mappings are by the row's index."""

    tags: Sequence[str]
    events: dict[int, EventRecord]
    # Orders that are cancelled, of a skipped type, or not yet done. Their kind may be None.
    left_out: dict[int, EventRecord]
    # The second event of a part's whole stint. None if the rows are orders.
    fittings: Mapping[int, EventRecord] | None = None
    # Removals on whose date no part was fitted.
    vacant: Sequence[int] = ()

    @property
    def all_events(self) -> list[EventRecord]:
        return [*(self.fittings or {}).values(), *self.events.values()]

    def with_rows(self, changed: Mapping[int, EventRecord]) -> "Group":
        if not changed:
            return self
        events, left_out = (
            {index: changed.get(index, event) for index, event in rows.items()}
            for rows in (self.events, self.left_out)
        )
        return replace(self, events=events, left_out=left_out)


class Groups:
    def __init__(self, tags: Texts, live: LiveRows, left_out: Iterable[int]) -> None:
        self.merged_component: Callable[[str, str | None], str | None] | None = None
        # The rows of parts that are still fitted. None if the rows are orders.
        self.running: Collection[int] | None = None
        self._live = live
        self._left_out = bytearray(len(tags))
        for index in left_out:
            self._left_out[index] = True
        self._tags = _grouped(Counter(filter(None, tags)))
        numbers: dict[str | None, int] = {None: _NO_GROUP}
        numbers |= {tag: number for number, group in enumerate(self._tags) for tag in group}
        self._group_of_row = np.fromiter(map(numbers.get, tags), np.int16)
        self._shelf = Shelf()
        self._places: dict[tuple[str, int], list[slice]] = defaultdict(list)
        self.put("equipment", tags)

    def __len__(self) -> int:
        return len(self._tags)

    def put(self, field: str, values: Iterable[object]) -> None:
        """Give a value for each of the file's rows."""
        remaining = iter(values)
        for start in range(0, len(self._group_of_row), _SORTED_AT_ONCE):
            groups = self._group_of_row[start : start + _SORTED_AT_ONCE]
            piece = np.fromiter(islice(remaining, len(groups)), object, len(groups))
            for number in range(len(self)):
                self._places[field, number].append(
                    self._shelf.put(piece[groups == number].tolist())
                )
        next(remaining, None)  # a generator may have more to do after its last value

    def __iter__(self) -> Iterator[Group]:
        return (self.with_stints(number, self.orders(number)) for number in range(len(self)))

    def orders(self, number: int) -> Group:
        """A group with one event for each live row."""
        fields = {name: self._take(name, number) for name in EventRecord._fields}
        tags = fields["equipment"]
        if any(fields["position"]):
            fields["external_id"] = _numbered_by_position(
                fields["external_id"], tags, fields["position"]
            )
        if self.merged_component:
            fields["component"] = list(map(self.merged_component, tags, fields["component"]))
        # A field that was never put is blank.
        columns = (values or [None] * len(tags) for values in fields.values())
        records: list[Any] = list(map(_as_event, zip(*columns, strict=True)))
        if any(fields[name] for name in DETAILS) and len({*fields["external_id"]}) < len(tags):
            records = with_shared_details(records)
        indexes = self._indexes(number)

        def marked(mask: bytearray) -> dict[int, EventRecord]:
            return dict(
                compress(zip(indexes, records, strict=True), map(mask.__getitem__, indexes))
            )

        return Group(self._tags[number], marked(self._live.mask), marked(self._left_out))

    def with_stints(self, number: int, group: Group) -> Group:
        if self.running is None:
            return group
        fitted = dict(zip(self._indexes(number), self._take("fitted_at", number), strict=True))
        events, fittings, vacant = split_stints(group.events, fitted, self.running)
        return replace(group, events=events, fittings=fittings, vacant=vacant)

    def _indexes(self, number: int) -> list[int]:
        return list(np.flatnonzero(self._group_of_row == number).tolist())

    def _take(self, field: str, number: int) -> list[Any]:
        return list(chain.from_iterable(map(self._shelf.take, self._places[field, number])))


def _grouped(rows_by_tag: Mapping[str, int]) -> list[list[str]]:
    groups: list[list[str]] = []
    room = 0
    for tag, rows in rows_by_tag.items():
        if rows > room:
            groups.append([])
            room = GROUP_ROWS
        groups[-1].append(tag)
        room -= rows
    return groups


def _numbered_by_position(numbers: Texts, tags: Texts, positions: Texts) -> Texts:
    """One order may renew the left tyre and the right. Its first row keeps the plain number."""
    first: dict[tuple[str | None, str | None], str | None] = {}
    return [
        f"{number}/{position}"
        if number and first.setdefault((tag, number), position) != position and position
        else number
        for number, tag, position in zip(numbers, tags, positions, strict=True)
    ]
