"""The checks, in the words that the report uses."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Self

MAX_EXAMPLES, MAX_CASES = 10, 1000


@dataclass(frozen=True)
class Example:
    equipment: str
    message: str
    at: datetime | None = None
    event_id: int | None = None


@dataclass(frozen=True)
class Finding:
    code: str
    title: str
    effect: str
    remedy: str
    count: int = 0
    examples: Sequence[Example] = ()
    cases: Sequence[Example] = ()  # more of them, to correct at once
    # Where the remedy is applied, as in the catalogue of warnings.
    method: str | None = None
    route: str | None = None
    field: str | None = None

    def found(self, count: int, cases: Sequence[Example]) -> Self:
        return replace(self, count=count, examples=cases[:MAX_EXAMPLES], cases=cases[:MAX_CASES])


BEFORE_COMMISSIONING = Finding(
    "failures_before_commissioning",
    "Failures before commissioning",
    "One of the two dates is wrong, or the failures are those of an earlier machine with the same "
    "tag. The lives around them are wrong.",
    "Correct the machine's commissioning date, or the dates of the events.",
    method="PUT",
    route="/v1/equipment",
    field="commissioned_at",
)
AFTER_END = Finding(
    "events_after_end",
    "Events after retirement or the end of observation",
    "They are ignored, so failures among them are missing and lives look longer.",
    "Correct the date when the machine was retired or its records end, or the dates of the events.",
    method="PUT",
    route="/v1/equipment",
    field="observed_until",
)
FUTURE_DATES = Finding(
    "future_dates",
    "Events dated in the future",
    "They are ignored until that day and then counted as fact. If the date is a slip, a real "
    "failure is missing until then.",
    "Correct the dates, or leave planned orders out. If day and month are swapped, undo the "
    "import and say which comes first.",
    method="POST",
    route="/v1/imports/events",
    field="date_order",
)
REPEATED_BREAKDOWNS = Finding(
    "repeated_breakdowns",
    "Further orders for one breakdown",
    "Unless they share one instant, each adds a failure after a very short life. That lowers the "
    "Weibull shape, so wear-out can look like early failure.",
    "Have the analysis count failures a few days apart as one, or say of each follow-up order "
    "that it renewed nothing.",
    method="GET",
    route="/v1/plan",
    field="merge_days",
)
MISSING_MODES = Finding(
    "missing_modes",
    "Failures without a failure mode",
    "An analysis of one mode takes them for suspensions, so that mode's life looks longer. "
    "Mixed modes also hide wear-out.",
    "Import the column with the problem or damage code as the failure mode.",
    method="POST",
    route="/v1/imports/events",
    field="map",
)
MISSING_COMPONENTS = Finding(
    "missing_components",
    "Failures without a component, where others of the type have one",
    "They count for no component, so the components' lives look longer.",
    "Fill in the component in the CMMS or on the events.",
    method="PATCH",
    route="/v1/events/{id}",
    field="component",
)
SILENT_EQUIPMENT = Finding(
    "silent_equipment",
    "Equipment that fell silent long before the end of observation",
    "The silence counts as survival, so lives look longer and tasks come too late.",
    "Record when the machine was retired or its records end, or import again with observation "
    "ending at each machine's last record.",
    method="PUT",
    route="/v1/equipment",
    field="observed_until",
)
METERS_BACKWARDS = Finding(
    "meter_ran_backwards",
    "Meters that run backwards or leap",
    "On the usage clock, the lives that span the step are dropped.",
    "Correct the value. After a change of meter, add the old meter's total to later values.",
    method="PATCH",
    route="/v1/events/{id}",
    field="usage",
)
LOGGED_LATE = Finding(
    "failures_logged_late",
    "Types whose failures begin long after their other records",
    "If failures were not recorded before then, that time counts as survival and lives look "
    "longer.",
    "Start the machines' observation on the date when failures began to be recorded.",
    method="PUT",
    route="/v1/equipment",
    field="observed_from",
)
MISSING_TYPES = Finding(
    "missing_types",
    "Equipment with events but no type",
    "It shares no life model with its like, and no strategy applies to it.",
    "Give each machine a type.",
    method="PUT",
    route="/v1/equipment",
    field="type",
)
SIMILAR_NAMES = Finding(
    "similar_names",
    "Tags, components or modes spelled in several ways",
    "Each spelling has a history of its own, with fewer failures and longer lives.",
    "Choose one spelling, and import again after undoing the import.",
)
