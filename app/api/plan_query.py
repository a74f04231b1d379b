"""The plan's filters, for every route that takes them."""

from typing import Annotated

from fastapi import Depends, Query

from app.api.models import WITHOUT_NUL
from app.api.scope import PartsQuery, WindowDays
from app.methods.plan.inputs import PlanRequest
from app.methods.tasks import Consequence, Task
from app.services.plan.selection import PlanQuery, RowChoice
from app.services.plan.standing import DecisionState


async def _plan_query(
    scope: PartsQuery,
    window_days: WindowDays = 30,
    task: Annotated[
        list[Task] | None, Query(max_length=10, description="Only this task; may be repeated.")
    ] = None,
    due_only: Annotated[
        bool, Query(description="Only rows that are overdue or due within the window.")
    ] = False,
    consequence: Annotated[
        list[Consequence] | None,
        Query(max_length=10, description="Only this consequence; may be repeated."),
    ] = None,
    decision: Annotated[
        list[DecisionState] | None,
        Query(
            max_length=10,
            description="Only jobs in this state; may be repeated. `undecided` takes in every job "
            "with a `recall`.",
        ),
    ] = None,
    search: Annotated[
        str,
        Query(
            max_length=200,
            pattern=WITHOUT_NUL,
            description="Words that must each be in the tag, name, type or component.",
        ),
    ] = "",
) -> PlanQuery:
    request = PlanRequest(window_days, tasks=task or (), due_only=due_only)
    return PlanQuery(scope, request, RowChoice(consequence or (), decision or (), search))


PlanFilters = Annotated[PlanQuery, Depends(_plan_query)]
