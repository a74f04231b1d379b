"""Learns which component a text is about, from texts whose component is known.

Each component is scored against the rest by ridge regression with a squared hinge loss. A first
fit shows which runs of characters tell components apart, and the second gives those more weight.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice, zip_longest
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.sparse import csr_array

from app.methods.arrays import Floats, Ints
from app.methods.text.features import COLUMNS, reweighted, vectors
from app.methods.text.reader import Reader
from app.stopping import check_stop

MOST_EXAMPLES = 2000
MOST_COMPONENTS = 300
CONFIDENT_MARGIN = 0.4
# Below this score a text is like no example, and a guess would only repeat the commonest answer.
_LEAST_SCORE = 0.1
_PENALTY = 0.2
_HINGE_STEPS = 8
_LEAST_RELEVANCE, _RELEVANCE_POWER = 0.3, 0.75
# Components with many examples would otherwise take the doubtful texts, and be overcounted.
_BALANCE_POWER = 0.1
_TEXTS_AT_ONCE = 10_000

Examples = Mapping[str, str | None]  # the component of each text; None is no part


class Guess(NamedTuple):
    """`margin` is the best score less the next, and 0 for a text that is like no example."""

    component: str | None
    margin: float

    @property
    def confident(self) -> bool:
        return self.margin >= CONFIDENT_MARGIN


NO_GUESS = Guess(None, 0.0)


@dataclass(frozen=True)
class Classifier:
    reader: Reader
    components: Sequence[str | None]
    seen: Ints  # the columns that the examples use
    relevance: Floats  # of those columns
    coefficients: Floats  # those columns by components

    def guess(self, texts: Sequence[str]) -> list[Guess]:
        if not self.components:
            return [NO_GUESS] * len(texts)
        starts = range(0, len(texts), _TEXTS_AT_ONCE)
        return [g for at in starts for g in self._guesses(texts[at : at + _TEXTS_AT_ONCE])]

    def _guesses(self, texts: Sequence[str]) -> Iterator[Guess]:
        weights = np.full(COLUMNS, _LEAST_RELEVANCE**_RELEVANCE_POWER)
        weights[self.seen] = self.relevance
        rows = reweighted(vectors([self.reader.read(text) for text in texts]), weights)
        scores = rows[:, self.seen] @ self.coefficients
        ranked = np.sort(np.column_stack([scores, np.zeros(len(texts))]), axis=1)
        best, margins = ranked[:, -1], ranked[:, -1] - ranked[:, -2]
        for code, score, margin in zip(scores.argmax(axis=1), best, margins.tolist(), strict=True):
            yield Guess(self.components[code], margin) if score >= _LEAST_SCORE else NO_GUESS


def learn(reader: Reader, answers: Examples, recorded: Examples) -> Classifier:
    """Where there are too many examples, answers come first, and then the earlier of the rest."""
    others = {text: component for text, component in recorded.items() if text not in answers}
    sizes = Counter(chain(answers.values(), others.values()))
    components = list(
        dict.fromkeys([*answers.values(), *(name for name, _ in sizes.most_common())])
    )
    codes = {name: code for code, name in enumerate(components[:MOST_COMPONENTS])}
    offered = (pair for pair in chain(_in_turns(answers), _in_turns(others)) if pair[1] in codes)
    # A component's own name is an example of it.
    examples = [*islice(offered, MOST_EXAMPLES), *((name, name) for name in codes if name)]
    rows = vectors([reader.read(text) for text, _ in examples])
    seen = np.unique(rows.indices).astype(np.int64)
    if not len(seen):
        return Classifier(reader, [], seen, np.empty(0), np.empty(0))
    rows = rows[:, seen]
    is_of = np.eye(len(codes))[[codes[name] for _, name in examples]]
    strength = np.maximum(_fit(rows, is_of).max(axis=1), 0)
    usual = max(strength[rows.indices].mean(), 1e-9)
    relevance = (_LEAST_RELEVANCE + strength / usual) ** _RELEVANCE_POWER
    counts = np.maximum(is_of.sum(axis=0), 1)
    balance = (counts.mean() / counts) ** _BALANCE_POWER
    coefficients = _fit(reweighted(rows, relevance), is_of) * balance
    return Classifier(reader, list(codes), seen, relevance, coefficients.astype(np.float32))


def _in_turns(examples: Examples) -> Iterator[tuple[str, str | None]]:
    """One of each component, then another of each, so that a limit spares the rare ones."""
    by_component = defaultdict(list)
    for text, component in examples.items():
        by_component[component].append((text, component))
    return filter(None, chain.from_iterable(zip_longest(*by_component.values())))


def _fit(rows: csr_array, is_of: Floats) -> Floats:
    """Scores beyond their target of 1 or 0 cost nothing, so each step moves the target to them."""
    likeness = (rows @ rows.T).toarray().astype(np.float64)
    factor = cho_factor(likeness + _PENALTY * np.eye(len(likeness)))
    targets = is_of
    for _ in range(_HINGE_STEPS):
        check_stop()
        scores = targets - _PENALTY * cho_solve(factor, targets, check_finite=False)
        targets = np.where(is_of > 0, np.maximum(scores, 1), np.minimum(scores, 0))
    return np.asarray(rows.T @ cho_solve(factor, targets, check_finite=False))
