"""Checks of the arguments that a Python caller gives a method."""

import math
from collections.abc import Collection
from numbers import Real

from app.errors import InvalidInput


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InvalidInput(
            "invalid_parameters", f"`{name}` must be one of {', '.join(choices)}, not {value!r}."
        )


def check_confidence(confidence: object) -> None:
    check_share("confidence", confidence)


def check_share(name: str, value: object) -> None:
    if not (isinstance(value, Real) and 0 < float(value) < 1):
        raise InvalidInput(
            "invalid_parameters",
            f"`{name}` must lie between 0 and 1, such as 0.95 for 95%, not {value!r}.",
        )


def check_positive(name: str, value: object) -> None:
    if not (isinstance(value, Real) and 0 < float(value) < math.inf):
        raise InvalidInput(
            "invalid_parameters", f"`{name}` must be a finite number above 0, not {value!r}."
        )
