"""The ranges a team rates on, and their conversion to the 1 to 10 that every score expects."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from app.errors import InvalidInput
from app.methods.arrays import Floats
from app.warnings import AnswerWarning

RATINGS = ("severity", "occurrence", "detection")

_RANGE = re.compile(r"(?:([01]) ?- ?)?([0-9]{1,3})")
_HIGHEST_END = 100
_LOW_RATING = 5
_ROWS_TO_SUSPECT_SCALE = 2


@dataclass(frozen=True)
class Scale:
    """The lowest and highest possible severity, occurrence and detection."""

    lows: tuple[int, ...] = (1, 1, 1)
    highs: tuple[int, ...] = (10, 10, 10)

    @classmethod
    def parse(cls, text: str) -> "Scale":
        """Read `1-5` or `5`, three ranges as `1-4,1-5,1-5`, or named ones as `severity:1-4`."""
        parts = [part.strip() for part in text.lower().split(",")]
        named = {name.strip(): rest for name, _, rest in (p.partition(":") for p in parts) if rest}
        unnamed = [part for part in parts if ":" not in part]
        if len(unnamed) <= 1:
            unnamed = (unnamed or ["1-10"]) * len(RATINGS)
        if len(unnamed) != len(RATINGS) or not named.keys() <= set(RATINGS):
            raise _unreadable(text)
        ranges = [
            _parse_range(named.get(rating, fallback), text)
            for rating, fallback in zip(RATINGS, unnamed, strict=True)
        ]
        return cls(tuple(low for low, _ in ranges), tuple(high for _, high in ranges))

    def __str__(self) -> str:
        ranges = [f"{low}-{high}" for low, high in zip(self.lows, self.highs, strict=True)]
        return ranges[0] if len(set(ranges)) == 1 else ",".join(ranges)

    @property
    def middle_detection(self) -> float:
        """What stands in where a team rates no detection: 5 out of 10, or 3 out of 5."""
        return float(max((self.lows[2] + self.highs[2]) // 2, 1))

    def to_ten(self, ratings: ArrayLike) -> Floats:
        """Stretch ratings linearly, so that each range's ends become 1 and 10."""
        lows, highs = np.array(self.lows), np.array(self.highs)
        return 1 + (np.reshape(ratings, (-1, len(RATINGS))) - lows) * 9 / (highs - lows)

    def from_ten(self, rating: str, value: float) -> int:
        """The whole rating on this scale nearest to a value from 1 to 10."""
        low, high = self._ends(rating)
        return int(whole(low + (value - 1) * (high - low) / 9))

    def fault(self, rating: str, value: float) -> str | None:
        """Why a value cannot be such a rating, if it cannot."""
        low, high = self._ends(rating)
        if low <= value <= high:
            return None
        return (
            f"The {rating} rating {value:g} is outside the scale {low}-{high}. Correct it, or "
            "name the scale it was rated on with `scale`, such as 1-5 or 0-100."
        )

    def _ends(self, rating: str) -> tuple[int, int]:
        return self.lows[RATINGS.index(rating)], self.highs[RATINGS.index(rating)]


def whole(ratings: ArrayLike) -> NDArray[np.intp]:
    """Round half up: between two ratings, the worse."""
    return np.floor(np.asarray(ratings) + 0.5).astype(np.intp)


def default_scale_warnings(rows: ArrayLike) -> list[AnswerWarning]:
    """Warn when ratings taken as 1 to 10, for want of a stated scale, look like 1 to 5."""
    ratings = np.reshape(rows, (-1, len(RATINGS)))
    if len(ratings) < _ROWS_TO_SUSPECT_SCALE or ratings.max() > _LOW_RATING:
        return []
    highest = ", ".join(
        f"{name} {value:g}" for name, value in zip(RATINGS, ratings.max(axis=0), strict=True)
    )
    return [
        AnswerWarning(
            "low_ratings",
            f"All ratings are low (at most {highest}) but were scored on a scale of 1-10. If the "
            "team rated on a shorter one, every priority is understated.",
            {"scale": "1-5"},
        )
    ]


def _parse_range(part: str, text: str) -> tuple[int, int]:
    match = _RANGE.fullmatch(part.strip())
    if not match or not 2 <= int(match[2]) <= _HIGHEST_END:
        raise _unreadable(text)
    high = int(match[2])
    usual_low = 0 if high == _HIGHEST_END else 1
    return (usual_low if match[1] is None else int(match[1])), high


def _unreadable(text: str) -> InvalidInput:
    return InvalidInput(
        "invalid_scale",
        f"The scale {text!r} cannot be read. Give a range from 0 or 1 up to at most "
        f"{_HIGHEST_END}, such as 1-5 or 0-100, or one each for severity, occurrence and "
        "detection, such as 1-4,1-5,1-5.",
    )
