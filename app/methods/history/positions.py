"""Like parts in several places on one machine, such as left and right, each with its own lives."""

from dataclasses import replace

import numpy as np

from app.methods.arrays import NONE, Floats, Ints, greatest, group_by, pair_keys, rows_in
from app.methods.history.records import SERVICE, Log, Parts

# A position renewed less often than this share of the commonest is not taken to be everyone's.
_COMMON = 0.2


def split_by_position(parts: Parts, group: Ints, log: Log) -> tuple[Parts, Ints]:
    """A part for each position, and the row in `parts` that each came from.

    A position that is common in a `group` of parts is on every machine, even where it has never
    failed. Orders that name none count as one more position.
    """
    rows = np.arange(len(parts))
    if (log.position == NONE).all():
        return parts, rows
    owner = parts.of_events(log)
    renews = (owner != NONE) & (log.kind != SERVICE)
    owner, position = owner[renews], log.position[renews]
    one_of_each, which = group_by(group[owner], position)
    groups, counts = group[owner[one_of_each]], np.bincount(which, minlength=len(one_of_each))
    commonest = np.zeros(int(group.max(initial=0)) + 1, np.int64)
    np.maximum.at(commonest, groups, counts)
    common = counts >= _COMMON * commonest[groups]

    first, last = (np.searchsorted(group, groups[common], side) for side in ("left", "right"))
    everywhere = np.concatenate([rows[:0], *map(np.arange, first, last)])
    unrenewed = rows[commonest[group] == 0]
    source = np.concatenate([owner, everywhere, unrenewed])
    position = np.concatenate(
        [
            position,
            position[one_of_each][common].repeat(last - first),
            np.full(len(unrenewed), NONE),
        ]
    )
    distinct = np.unique(pair_keys(source, position), return_index=True)[1]
    return replace(parts.take(source[distinct]), position=position[distinct]), source[distinct]


def latest(parts: Parts, log: Log, part_of_events: Ints, values: Floats) -> Floats:
    """Each part's greatest value among its events. A service of no position serves them all."""
    own = part_of_events != NONE
    found = greatest(part_of_events[own], values[own], len(parts))
    if (parts.position == NONE).all():
        return found
    shared = own & (log.kind == SERVICE) & (log.position == NONE)
    keys = pair_keys(parts.machine, parts.component)
    of_component = greatest(part_of_events[shared], values[shared], len(parts))
    return np.fmax(found, of_component[rows_in(keys, keys)])
