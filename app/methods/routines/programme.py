"""A plant's planned orders, and which of their wordings the CMMS's plans show to be the same."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from app.methods.arrays import NONE, Columns, Flags, Floats, Ints, missing_column, pair_keys, total

# Two wordings are one if this many plans have both, and this share of the rarer one's plans.
_FEWEST_PLANS, _LEAST_PLAN_SHARE = 3, 0.4
# A word is a task's if this many of its orders have it, and this share of them.
_FEWEST_USES, _LEAST_USE = 3, 0.005
_OWNING_SHARE = 0.8


@dataclass(frozen=True)
class PlannedOrders(Columns):
    """Sorted by machine and day. Texts, stems and plans index the lists of `Programme`."""

    machine: Ints
    day: Floats
    text: Ints
    stem: Ints
    plan: Ints
    component: Ints
    cost: Floats
    hours: Floats
    replaces: Flags
    id: Ints  # of the event
    usual_stem: Ints = missing_column(NONE)


@dataclass(frozen=True)
class Programme:
    """Texts and stems are in alphabetical order. A plan that serves two types is there twice."""

    orders: PlannedOrders
    texts: Sequence[str]
    stems: Sequence[str]
    plans: Sequence[str]


def with_usual_stems(orders: PlannedOrders, stems: Sequence[str]) -> PlannedOrders:
    """A plan's orders all take its usual wording, and so do others that are worded as they were."""
    has_plan = orders.plan != NONE
    planned = orders.take(has_plan)
    if not has_plan.any():
        return replace(orders, usual_stem=orders.stem)
    synonym = _synonyms(planned, stems)
    keys, counts = np.unique(pair_keys(planned.plan, synonym[planned.stem]), return_counts=True)
    commonest_last = keys[np.argsort(counts, kind="stable")]
    usual = np.zeros(planned.plan.max() + 1, dtype=np.int64)
    usual[commonest_last >> 32] = commonest_last & 0xFFFFFFFF
    meaning = _meanings(stems, planned.stem, usual[planned.plan])
    stem = np.where(has_plan, usual[orders.plan], synonym[orders.stem])
    return replace(orders, usual_stem=meaning[stem])


def _synonyms(planned: PlannedOrders, stems: Sequence[str]) -> Ints:
    """People write over the CMMS's text, as 'PS 500' over 'periodic service', in many plans."""
    size, worded = len(stems), planned.take(np.array([bool(stem) for stem in stems])[planned.stem])
    shape = (int(planned.plan.max()) + 1, size)
    has = sparse.csr_array((np.ones(len(worded.plan)), (worded.plan, worded.stem)), shape) > 0
    has = has.astype(np.float64)
    plans = has.sum(axis=0)
    has = has.multiply(plans >= _FEWEST_PLANS).tocsr()
    has.eliminate_zeros()
    shared = (has.T @ has).tocoo()
    one, other, both = shared.row, shared.col, shared.data
    is_commoner = plans[other] * size + other > plans[one] * size + one
    enough = both >= np.maximum(_FEWEST_PLANS, _LEAST_PLAN_SHARE * plans[one])
    links = np.flatnonzero(is_commoner & enough)
    # Each follows only its closest, so that a phrase that all use joins no two tasks.
    links = links[np.argsort(both[links], kind="stable")]
    root = np.arange(size)
    root[one[links]] = other[links]
    while (root != root[root]).any():
        root = root[root]
    # The CMMS's own text is the one that is repeated to the letter.
    _, examples, repeats = np.unique(planned.text, return_index=True, return_counts=True)
    uses, echoes = (total(planned.stem[examples], repeats**power, size) for power in (1.0, 2.0))
    by_repeats = np.argsort(uses**2 * echoes, kind="stable")
    chosen = np.arange(size)
    chosen[root[by_repeats]] = by_repeats
    return chosen[root]


def _meanings(stems: Sequence[str], stem: Ints, usual: Ints) -> Ints:
    """For each stem, the task whose orders have all its words, and nearly all the uses of one."""
    uses: dict[str, Counter[int]] = defaultdict(Counter)
    keys, counts = np.unique(pair_keys(stem, usual), return_counts=True)
    for key, count in zip(keys.tolist(), counts.tolist(), strict=True):
        for word in set(stems[key >> 32].split()):
            uses[word][key & 0xFFFFFFFF] += count
    enough = np.maximum(_LEAST_USE * np.bincount(usual), _FEWEST_USES)
    owners = {}
    for word, users in uses.items():
        ((task, count),) = users.most_common(1)
        if count >= _OWNING_SHARE * users.total():
            owners[word] = task
    meaning = np.arange(len(stems))
    for own, words in enumerate(map(str.split, stems)):
        found = {owners[word] for word in words if word in owners}
        if len(found) == 1 and all(uses[word][min(found)] >= enough[min(found)] for word in words):
            meaning[own] = min(found)
    return meaning
