"""From a request's description of a system to a checked one, with parameters taken from fits."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from sqlalchemy.orm import Session

from app.db.tables.degradation import WearFit
from app.methods.degradation.model import WearModel
from app.services.degradation.fits import get_fit
from app.services.inspections.definition import DEFAULT_UNIT, Definition, Part, refusal
from app.warnings import AnswerWarning
from app.wording import listed

# wear_limit times gamma_rate: one over the square of the scatter of wear at the limit.
_LEAST_REGULAR, _MOST_REGULAR = 1e-4, 1e12


def define(session: Session, given: Mapping[str, Any]) -> Definition:
    """`given` has the fields of `Definition` that the user set."""
    parts = given["components"]
    fits = {part["name"]: get_fit(session, part["fit_id"]) for part in parts if "fit_id" in part}
    unit = given.get("unit") or next((fit.unit for fit in fits.values()), DEFAULT_UNIT)
    warnings = [found for name, fit in fits.items() for found in _check_fit(name, fit, unit)]
    definition = Definition.from_json(
        {
            "required": len(parts),
            "units_per_day": None,
            **given,
            "components": [_from_fit(fits.get(part["name"])) | part for part in parts],
            "unit": unit,
            "warnings": [asdict(warning) for warning in warnings],
        }
    )
    _check(definition)
    return definition


def _from_fit(fit: WearFit | None) -> dict[str, Any]:
    if fit is None:
        return {}
    shape, rate = WearModel.from_json(fit.wear_model).steady_equivalent()
    levels = {name: fit.report[name] for name in ("wear_limit", "wear_when_new")}
    return levels | {"gamma_shape": shape, "gamma_rate": rate}


def _check_fit(name: str, fit: WearFit, unit: str) -> list[AnswerWarning]:
    if fit.unit.casefold() != unit.casefold():
        raise refusal(
            "unit_mismatch",
            "unit",
            f"Wear fit {fit.id} counts time in {fit.unit}, and the system in {unit}. Give the "
            "system, its shock_rate and its downtime cost in the unit of its fits.",
        )
    warnings = []
    if fit.report.get("curve"):
        warnings.append(
            AnswerWarning(
                "curve_not_followed",
                f"Inspection planning cannot follow the curve fitted to {fit.channel}. It takes "
                f"{name!r} to wear steadily, at no less than the pace of the end of life, so it "
                "may inspect and replace early.",
            )
        )
    elif fit.report["model"] != "gamma" or fit.report["time_scale"] != "linear":
        pace = " (that of the end of life)" if fit.report["time_power"] > 1 else ""
        warnings.append(
            AnswerWarning(
                "fit_approximated",
                f"The wear of {name!r} was simplified to a steady pace{pace}, with the scatter of "
                f"the whole fleet's {fit.channel} readings.",
            )
        )
    if any(warning["code"] == "little_data" for warning in fit.report["warnings"]):
        message = f"The wear of {name!r} was fitted to few readings of {fit.channel}."
        warnings.append(AnswerWarning("little_data", message))
    return warnings


def _check(definition: Definition) -> None:
    names = Counter(part.name for part in definition.components)
    if repeated := [name for name, count in names.items() if count > 1]:
        message = f"Each component needs a name of its own; {listed(repeated)} is used twice."
        raise refusal("repeated_component", "components", message)
    if definition.required > len(names):
        message = f"required is {definition.required}, but there are only {len(names)} components."
        raise refusal("too_many_required", "required", message)
    for number, part in enumerate(definition.components):
        _check_part(part, f"components.{number}")


def _check_part(part: Part, field: str) -> None:
    if part.span == 0 or (part.span < 0 and part.wear_when_new == 0 and part.fit_id is None):
        raise refusal(
            "no_room_to_wear",
            f"{field}.wear_limit",
            f"The wear_limit of {part.name!r} must be above 0. For a gauge that falls to its "
            "limit, give wear_when_new too.",
        )
    if not _LEAST_REGULAR <= abs(part.span) * part.gamma_rate <= _MOST_REGULAR:
        raise refusal(
            "implausible_wear",
            f"{field}.gamma_rate",
            f"For {part.name!r}, gamma_rate times the wear from new to wear_limit must be from "
            f"{_LEAST_REGULAR:g} to {_MOST_REGULAR:g}. Check that both use one unit of wear.",
        )
    if part.shock_limit is not None and part.shock_size is None:
        message = f"{part.name!r} has a shock_limit, so it needs a shock_size to hold against it."
        raise refusal("shock_size_missing", f"{field}.shock_size", message)
