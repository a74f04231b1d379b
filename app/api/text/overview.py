"""What the stored texts are about."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query
from pydantic import Field

from app.api.dependencies import DbSession
from app.api.models import AnalysisWarning, ResponseModel
from app.api.records import ByType
from app.api.text.teaching import OfType
from app.methods.text.lexicon import Action
from app.services.text import overview

router = APIRouter()


class TypeWithTexts(ResponseModel):
    type: str | None = Field(description="Null gathers the equipment that cannot have answers.")
    orders: int = Field(description="Those with a text.")
    orders_without_component: int = Field(description="As they are stored.")
    answers: int


class TypesWithTexts(ResponseModel):
    items: list[TypeWithTexts]


class OrderTotals(ResponseModel):
    orders: int
    failures: int = Field(description="The orders that are stored as failures.")
    cost: float | None = Field(description="Of the orders that have one.")
    downtime_hours: float | None
    example: str | None = Field(description="A common text among them.")


class TextItem(OrderTotals):
    item: str


class TextItems(ResponseModel):
    items: list[TextItem]
    orders: int = Field(description="All that have a text.")
    orders_without_item: int
    warnings: list[AnalysisWarning]


class TextComponent(OrderTotals):
    component: str | None = Field(description="Null is no part, or none that is known.")
    by_model: int = Field(description="Orders whose component is the model's guess.")
    unsure: int = Field(description="Those of them of which it is not confident.")
    positions: list[str] = Field(description="Those that its lives are cut by.")


class TextAction(OrderTotals):
    action: Action | None = Field(description="Null where the text names none.")
    renews: bool


class TextSummary(ResponseModel):
    answers: int
    components: list[TextComponent]
    actions: list[TextAction] = Field(
        description="Of failures and replacements, to judge which actions renew a part."
    )
    warnings: list[AnalysisWarning]


@router.get("/types", summary="List the types whose orders have texts")
def list_text_types(session: DbSession) -> TypesWithTexts:
    """Those with the most orders that lack a component come first."""
    return TypesWithTexts.model_validate({"items": overview.list_types(session)})


@router.get("/items", summary="List the commonest items in the texts")
def list_text_items(
    session: DbSession,
    type: ByType = None,
    limit: Annotated[int, Query(ge=1, le=1000, description="How many items to give.")] = 20,
    order: Annotated[Literal["orders", "cost"], Query(description="Greatest first.")] = "orders",
) -> TextItems:
    """It needs no answers, and changes no plan."""
    return TextItems.model_validate(overview.commonest_items(session, type, limit, order == "cost"))


@router.get("/summary", summary="Sum up a type's orders by component and action")
def read_text_summary(session: DbSession, type: OfType) -> TextSummary:
    return TextSummary.model_validate(overview.summarise(session, type))
