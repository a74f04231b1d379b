"""Which texts to ask about: those that teach most, or a random draw to measure the model by."""

import math
from collections.abc import Mapping, Sequence
from hashlib import blake2b

import numpy as np
from scipy.sparse import csr_array
from scipy.special import betaincinv

from app.methods.arrays import Floats
from app.methods.text.classifier import Classifier
from app.methods.text.features import COLUMNS, reweighted, vectors
from app.methods.text.reader import Reader
from app.stopping import check_stop

_WEIGHED_TEXTS, _CANDIDATES = 3000, 1000
_SETTLED_MARGIN = 0.5
_SIMILAR = 0.6
_TEXTS_AT_ONCE = 10_000

OrderCounts = Mapping[str, int]  # by text


def draw(orders: OrderCounts, count: int, salt: str) -> list[str]:
    """The texts of orders drawn at random. A text keeps its luck, so a repeat gives the same."""

    def waiting_time(text: str) -> float:
        digest = blake2b(f"{salt} {text}".encode(), digest_size=6).digest()
        return -math.log((int.from_bytes(digest) + 1) / 2**48) / orders[text]

    return sorted(orders, key=waiting_time)[:count]


def most_instructive(classifier: Classifier, orders: OrderCounts, count: int) -> list[str]:
    """Doubtful texts that are like many other doubtful orders, and unlike each other."""
    texts = draw(orders, _WEIGHED_TEXTS, salt=str(len(classifier.seen)))
    if not texts:
        return []
    rows = _by_rarity(vectors([classifier.reader.read(text) for text in texts]))
    doubt = _doubt(classifier, texts, rows)
    at_stake = (doubt * [orders[text] for text in texts]).astype(np.float32)
    likeness = (rows[:_CANDIDATES] @ rows.T).toarray() ** 2
    covered = np.zeros(len(texts), np.float32)
    gains = (likeness @ at_stake) * doubt[:_CANDIDATES]
    chosen: list[int] = []
    while len(chosen) < min(count, len(gains)):
        check_stop()
        # A gain can only fall as more is covered, so only the best needs working out again.
        best = int(gains.argmax())
        gains[best] = np.maximum(likeness[best] - covered, 0) @ at_stake * doubt[best]
        if gains[best] >= gains.max():
            chosen.append(best)
            covered, gains[best] = np.maximum(covered, likeness[best]), -1
    return [texts[at] for at in chosen]


def similar_orders(reader: Reader, asked: Sequence[str], orders: OrderCounts) -> list[int]:
    """For each asked text, the orders that read much like it, its own included."""
    own = vectors([reader.read(text) for text in asked])
    texts, totals = list(orders), np.zeros(len(asked), np.int64)
    for start in range(0, len(texts) if asked else 0, _TEXTS_AT_ONCE):
        some = texts[start : start + _TEXTS_AT_ONCE]
        alike = (vectors([reader.read(text) for text in some]) @ own.T).toarray() >= _SIMILAR
        totals += np.array([orders[text] for text in some]) @ alike
    return [max(total, orders[text]) for text, total in zip(asked, totals.tolist(), strict=True)]


def accuracy_interval(right: int, checked: int) -> tuple[float, float]:
    """Clopper and Pearson's exact interval, at 90%."""
    wrong = checked - right
    low = betaincinv(right, wrong + 1, 0.05) if right else 0.0
    high = betaincinv(right + 1, wrong, 0.95) if wrong else 1.0
    return float(low), float(high)


def _by_rarity(rows: csr_array) -> csr_array:
    holders = np.bincount(rows.indices, minlength=COLUMNS)
    return reweighted(rows, (1 + np.log((1 + rows.shape[0]) / (1 + holders))) ** 2)


def _doubt(classifier: Classifier, texts: Sequence[str], rows: csr_array) -> Floats:
    """High where two components score alike, and where no example has the text's words."""
    margins = np.array([guess.margin for guess in classifier.guess(texts)])
    unseen = np.ones(COLUMNS)
    unseen[classifier.seen] = 0
    novelty = rows.power(2) @ unseen
    return np.asarray(np.clip(1 - margins / _SETTLED_MARGIN, 0.02, 1) ** 2 + novelty**2)
