"""Rules and fuzzy sets in the channels' own units, as people read and write them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from app.methods.rul.anfis.system import AGE, BASE_RULES, WORN, Anfis

Label = Literal["low", "normal", "high"]
_RISING: tuple[Label, ...] = ("low", "normal", "high")


@dataclass(frozen=True)
class Consequent:
    """Share of life used = intercept + the sum of coefficient * (input - its healthy value)."""

    intercept: float
    coefficients: dict[str, float]


@dataclass(frozen=True)
class ReadableRule:
    id: int
    origin: Literal["base", "mixed", "stated"]
    when: dict[str, Label]
    then: Consequent
    text: str


@dataclass(frozen=True)
class FuzzySet:
    """exp(-((x - centre) / width)^2), or a sigmoid of (x - centre) / width towards wear."""

    label: Label
    shape: Literal["gaussian", "sigmoid"]
    centre: float
    width: float


@dataclass(frozen=True)
class ReadableInput:
    name: str
    healthy: float
    rises_with_wear: bool
    sets: list[FuzzySet]


def label_names(system: Anfis, column: int) -> tuple[Label, ...]:
    """What healthy, normal and worn are called: a channel that falls with wear starts high."""
    return _RISING if system.inputs.scales[column] > 0 else _RISING[::-1]


def describe_inputs(system: Anfis, channels: Sequence[str]) -> list[ReadableInput]:
    described = []
    for column, name in enumerate([*channels, AGE]):
        origin, scale = system.inputs.origins[column], system.inputs.scales[column]
        centres = origin + scale * system.parameters.centres[column]
        sharpness = system.parameters.sharpness[column]
        widths = abs(scale) / np.append(np.sqrt(sharpness[:WORN]), sharpness[WORN])
        sets = [
            FuzzySet(label, "sigmoid" if k == WORN else "gaussian", centres[k], widths[k])
            for k, label in enumerate(label_names(system, column))
        ]
        described.append(ReadableInput(name, float(origin), bool(scale > 0), sets))
    return described


def describe_rules(system: Anfis, channels: Sequence[str]) -> list[ReadableRule]:
    inputs = describe_inputs(system, channels)
    rules = []
    for row, labels in enumerate(system.rules.labels):
        *scaled, intercept = system.parameters.consequents[row].tolist()
        slopes = (scaled / system.inputs.scales).tolist()
        sets = [own.sets[label] for own, label in zip(inputs, labels, strict=True)]
        conditions = " AND ".join(map(_condition, inputs, sets))
        added: Literal["stated", "mixed"] = "stated" if system.rules.stated[row] else "mixed"
        rules.append(
            ReadableRule(
                id=int(system.rules.ids[row]),
                origin="base" if row < BASE_RULES else added,
                when={own.name: chosen.label for own, chosen in zip(inputs, sets, strict=True)},
                then=Consequent(intercept, dict(zip([*channels, AGE], slopes, strict=True))),
                text=f"IF {conditions} THEN life used = {intercept:.3g}"
                + "".join(map(_term, inputs, slopes)),
            )
        )
    return rules


def _condition(own: ReadableInput, chosen: FuzzySet) -> str:
    beyond = "above" if own.rises_with_wear else "below"
    place = beyond if chosen.shape == "sigmoid" else "near"
    return f"{own.name} is {chosen.label} ({place} {_rounded(chosen.centre, own)})"


def _term(own: ReadableInput, slope: float) -> str:
    if not slope:
        return ""
    shift = f"{'-' if own.healthy > 0 else '+'} {_rounded(abs(own.healthy), own)}"
    change = f"({own.name} {shift})" if own.healthy else own.name
    return f" {'+' if slope > 0 else '-'} {abs(slope):.3g} * {change}"


def _rounded(value: float, own: ReadableInput) -> str:
    """To the digits that tell the input's sets apart: 2388.06 is not 2390."""
    return f"{round(value, 1 - int(np.floor(np.log10(own.sets[0].width)))) + 0.0:.12g}"
