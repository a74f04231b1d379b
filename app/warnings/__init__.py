"""The warnings that travel with an answer."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from app.warnings.catalogue import GRAVITIES, gravity_of

# Pydantic does not take an int for a float when it stores a plan.
Value = str | int | float | list[str] | None


@dataclass(frozen=True)
class AnswerWarning:
    """A code of the catalogue, and one or two plain sentences that name no field or route.

    `values` are what the remedy needs in this case, by field: the date to plan as of, say.
    """

    code: str
    message: str
    values: Mapping[str, Value] = field(default_factory=dict, hash=False)


def as_warning(source: Any) -> AnswerWarning:
    """From a stored report's dict, or any object with a code and a message. Values are optional."""
    if isinstance(source, AnswerWarning):
        return source
    stated = source if isinstance(source, Mapping) else vars(source)
    return AnswerWarning(stated["code"], stated["message"], stated.get("values") or {})


def gravest_first(warnings: Iterable[AnswerWarning]) -> list[AnswerWarning]:
    """Each code once, by gravity and then in the order given.

    The different messages of one code are joined. Warnings whose remedies need different values
    stay apart, as one button could not serve both.
    """
    by_code: dict[str, list[AnswerWarning]] = {}
    for warning in warnings:
        kept = by_code.setdefault(warning.code, [])
        for place, earlier in enumerate(kept):
            if earlier.values == warning.values:
                kept[place] = _joined(earlier, warning)
                break
        else:
            kept.append(warning)
    codes = sorted(by_code, key=lambda code: GRAVITIES.index(gravity_of(code)))
    return [warning for code in codes for warning in by_code[code]]


def _joined(first: AnswerWarning, second: AnswerWarning) -> AnswerWarning:
    if f" {second.message} " in f" {first.message} ":
        return first
    return AnswerWarning(first.code, f"{first.message} {second.message}", first.values)
