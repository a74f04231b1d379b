"""A family of lifetime models, whose parameters are checked when one is made."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any, Self

import numpy as np

from app.errors import InvalidInput
from app.methods.lifetime.model import LifeModel

_Rule = tuple[Callable[[float], bool], str]
_POSITIVE: _Rule = (lambda value: 0 < value < math.inf, "a finite number above 0")
_SHARE: _Rule = (lambda value: 0 < value <= 1, "above 0 and at most 1")
_RULES: dict[str, _Rule] = {
    "shape": _POSITIVE,
    "sigma": _POSITIVE,
    # An infinite scale is a part that never fails.
    "scale": (lambda value: value > 0, "a number above 0"),
    "threshold": (lambda value: 0 <= value < math.inf, "a finite number, 0 or more"),
    "mu": (math.isfinite, "a finite number"),
    "weight": _SHARE,
    "fraction": _SHARE,
}


@dataclass(frozen=True)
class ParametricModel(LifeModel):
    """Refuses a number that its parameter cannot be. Columns of trial values are not checked."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            rule = _RULES.get(name.partition("_")[0])
            if rule is None or isinstance(value, np.ndarray):
                continue
            allows, allowed = rule
            if not (isinstance(value, Real) and allows(float(value))):
                raise InvalidInput(
                    "invalid_parameters", f"`{name}` must be {allowed}, not {value!r}."
                )

    @classmethod
    def unchecked(cls, *parameters: Any) -> Self:
        """For a search, whose trials may overflow, and for the parts of a model already made."""
        model = object.__new__(cls)
        vars(model).update(zip(cls.__match_args__, parameters, strict=True))
        return model
