"""A machine's wear under a stored fit, as a chart."""

from datetime import UTC, datetime
from typing import cast

from sqlalchemy.orm import Session

from app.db.tables.degradation import WearFit
from app.db.tables.equipment import Equipment
from app.errors import InvalidInput, NotFound
from app.methods.degradation.model import WearModel, part_lives
from app.methods.history.clocks import Clock
from app.methods.history.names import name_key
from app.plots.chart import Chart
from app.plots.wear import wear_chart
from app.services.condition.limits import unit_of
from app.services.degradation.evidence import lasting_warnings, newest_fits
from app.services.degradation.fits import get_fit
from app.services.degradation.fleet import load_fleet
from app.services.degradation.lives import unit_life, with_staleness
from app.services.equipment import find


def wear_plot(
    session: Session,
    tag: str,
    fit_id: int | None,
    component: str | None,
    channel: str | None,
    as_of: datetime | None,
) -> Chart:
    machine = find(session, tag)
    if fit_id is None:
        fit = _newest_fit(session, machine, component, channel, as_of or datetime.now(UTC))
    else:
        fit = get_fit(session, fit_id)
    if fit.type != machine.type:
        raise InvalidInput(
            "wrong_type", f"Wear fit {fit.id} is of the type {fit.type!r}, and {tag!r} is not."
        )
    clock = cast(Clock, fit.clock)
    fleet = load_fleet(session, Equipment.id == machine.id, fit.channel, clock, as_of)
    if not (parts := fleet.parts(fit.component)):
        raise InvalidInput(
            "no_readings", f"{tag!r} has no reading of {fit.channel!r} on the {clock} clock."
        )
    (life,) = part_lives(WearModel.from_json(fit.wear_model), [parts[0].wear()])
    warnings = [*with_staleness(unit_life(parts[0], life), clock, as_of), *lasting_warnings(fit)]
    subject = ", ".join(filter(None, (machine.tag, fit.component)))
    label = ", ".join(filter(None, (fit.channel, unit_of(session, fit.type, fit.channel))))
    return wear_chart(subject, label, fit.unit, life, [f"Wear fit {fit.id}."], warnings)


def _newest_fit(
    session: Session,
    machine: Equipment,
    component: str | None,
    channel: str | None,
    as_of: datetime,
) -> WearFit:
    for fit in reversed(newest_fits(session, as_of)):
        is_part = component is None or name_key(fit.component) == name_key(component)
        if fit.type == machine.type and is_part and channel in (None, fit.channel):
            return fit
    raise NotFound(
        "fit_not_found",
        f"No stored wear fit suits {machine.tag!r}. POST /v1/degradation/fit makes one.",
    )
