"""Texts as runs of characters, so that misspellings and any language find their like."""

import zlib
from array import array
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain, pairwise

import numpy as np
from scipy.sparse import csr_array, diags_array

from app.methods.arrays import Floats
from app.methods.text.reader import Reading

COLUMNS = 2**18
# The weights of a word that names a thing, of one that tells an action, a symptom or a position,
# and of two names side by side. The item's last word gets a little more.
_NAME, _OTHER_WORD, _PAIR, _HEAD = 1.0, 0.4, 0.3, 0.15
_PAIRED = "\t"
_FIRST_IDEOGRAPH = "\u2e80"


def vectors(readings: Sequence[Reading]) -> csr_array:
    """A row of length 1 for each text. It does not depend on the other texts."""
    numbers: dict[str, int] = {}
    texts = [_weighted_words(reading) for reading in readings]
    places = [[numbers.setdefault(word, len(numbers)) for word, _ in text] for text in texts]
    weights = np.array([weight for text in texts for _, weight in text])
    runs = [_runs(word) for word in numbers]
    sizes = np.array([len(own) for own in runs], dtype=np.int64)
    runs_of_words = _sparse(runs, np.repeat(1 / np.sqrt(sizes), sizes), COLUMNS)
    return _of_length_one(_sparse(places, weights, len(numbers)) @ runs_of_words)


def reweighted(rows: csr_array, weights: Floats) -> csr_array:
    """With a weight on each column, and again of length 1."""
    data = (rows.data * weights[rows.indices]).astype(np.float32)
    return _of_length_one(csr_array((data, rows.indices, rows.indptr), shape=rows.shape))


def _of_length_one(rows: csr_array) -> csr_array:
    squares = csr_array((rows.data**2, rows.indices, rows.indptr), shape=rows.shape)
    lengths = np.sqrt(squares @ np.ones(rows.shape[1], np.float32))
    return csr_array(diags_array(1 / np.maximum(lengths, 1e-9)) @ rows)


def _weighted_words(reading: Reading) -> list[tuple[str, float]]:
    return [
        *((word, _HEAD) for word in (reading.item or "").split()[-1:]),
        *((word, _NAME) for word in reading.names),
        *((word, _OTHER_WORD) for word in reading.other_words),
        *((_PAIRED.join(pair), _PAIR) for pair in pairwise(reading.names)),
    ]


@lru_cache(maxsize=2**15)
def _runs(word: str) -> Sequence[int]:
    """The columns of a word's runs. Where a character is a word or a syllable, runs are shorter."""
    runs = [word]
    if _PAIRED not in word:
        padded = f" {word} "
        lengths = (1, 2, 3) if max(word) >= _FIRST_IDEOGRAPH else (3, 4, 5)
        runs = [padded[at : at + n] for n in lengths for at in range(len(padded) - n + 1)]
    hashes = (zlib.crc32(run.encode(errors="replace")) for run in runs if run != " ")
    return array("i", {number % COLUMNS for number in hashes})


def _sparse(rows: Sequence[Sequence[int]], values: Floats, width: int) -> csr_array:
    ends = np.cumsum([0, *map(len, rows)])
    columns = np.fromiter(chain.from_iterable(rows), np.int32)
    return csr_array((values.astype(np.float32), columns, ends), shape=(len(rows), width))
