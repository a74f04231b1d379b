"""Questions, answers, the audit and each type's settings."""

from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import ConfigDict, Field

from app.api.dependencies import DbSession, Paging
from app.api.models import (
    AnalysisWarning,
    Batch,
    BatchResult,
    Id,
    Name,
    Page,
    RequestModel,
    ResponseModel,
    Text,
)
from app.api.records import ByComponent, ByType, OptionalName
from app.methods.text.lexicon import Action
from app.services.text import answers, questions, settings
from app.services.text.diagnostics import settings_idle
from app.services.text.lessons import answered_types

router = APIRouter()

OfType = Annotated[
    Name,
    Query(
        description="The type of equipment. Equipment without one cannot have answers.",
        examples=["loader"],
    ),
]
HowMany = Annotated[int, Query(ge=1, le=1000, description="How many texts to give.")]
_RENEWING = (
    "An order whose text names only other actions counts as a service. Null, until it is "
    "said, lets every action renew."
)
_LEARNING = "Whether orders that were stored with a component teach the model."


class TextQuestion(ResponseModel):
    text: str = Field(description="As stored.")
    suggestion: str | None = Field(
        description="The model's guess. A question that it has none for suggests the `item`."
    )
    confident: bool = Field(description="Whether the model is sure of the suggestion.")
    item: str | None = Field(description="The thing worked on, as the rules read it.")
    orders: int = Field(description="Orders with this very text.")
    similar_orders: int = Field(description="Unanswered orders that read much like it, these too.")


class TextQuestions(ResponseModel):
    items: list[TextQuestion]
    unanswered_texts: int = Field(description="Distinct texts that are left to the model.")
    components: list[str] = Field(description="Those known so far, to choose an answer from.")
    warnings: list[AnalysisWarning]


class TextAudit(ResponseModel):
    items: list[TextQuestion] = Field(description="The next to check. Answer all, in this order.")
    checked: int = Field(description="Texts answered in the audit so far.")
    right: int = Field(description="Those that the model had right before their answer.")
    accuracy: float | None = Field(description="The share right, of orders left to the model.")
    accuracy_interval: tuple[float, float] | None = Field(description="At 90%.")
    warnings: list[AnalysisWarning]


class TextAnswerItem(RequestModel):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"type": "loader", "text": "replace hyd hose", "component": "hose"}]
        }
    )

    type: Name = Field(description="The type of equipment.")
    text: Text = Field(description="Letter case and spacing do not matter.")
    component: OptionalName = Field(description="Null is no part.")


class TextAnswer(ResponseModel):
    id: int
    type: str
    text: str
    component: str | None
    audited: bool = Field(description="Whether it counts in the audit.")
    created_at: datetime


class StoredTextAnswers(BatchResult):
    warnings: list[AnalysisWarning]


class DeletedTextAnswers(ResponseModel):
    deleted: int


class TextSettingsChange(RequestModel):
    """A field left out keeps its value."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"renewing_actions": ["replace", "repair"]}]}
    )

    renewing_actions: list[Action] | None = Field(None, max_length=20, description=_RENEWING)
    learn_from_records: bool = Field(default_factory=bool, description=_LEARNING)


class TextSettings(ResponseModel):
    type: str
    renewing_actions: list[Action] | None = Field(description=_RENEWING)
    learn_from_records: bool = Field(description=_LEARNING)
    warnings: list[AnalysisWarning]


@router.get("/questions", summary="Ask which texts to answer next")
def list_text_questions(
    session: DbSession,
    type: OfType,
    limit: HowMany = 10,
    component: Annotated[
        Name | None,
        Query(description="Instead, the texts taken to be of this one, the least sure first."),
    ] = None,
) -> TextQuestions:
    """The unanswered texts that would teach most. Ten at a time learn fastest."""
    return TextQuestions.model_validate(questions.ask(session, type, limit, component))


@router.put("/answers", summary="Say which component texts are about")
def upsert_text_answers(session: DbSession, batch: Batch[TextAnswerItem]) -> StoredTextAnswers:
    """From a type's first answer on, every analysis uses its inferred components."""
    return _store(session, batch, audit=False)


@router.get("/answers", summary="List the answers")
def list_text_answers(
    session: DbSession, page: Paging, type: ByType = None, component: ByComponent = None
) -> Page[TextAnswer]:
    return Page[TextAnswer].model_validate(answers.list_answers(session, page, type, component))


@router.delete("/answers", summary="Delete all of a type's answers")
def delete_text_answers(session: DbSession, type: OfType) -> DeletedTextAnswers:
    """Its analyses are then as they were before the first."""
    return DeletedTextAnswers(deleted=answers.delete_answers(session, type))


@router.delete("/answers/{id}", summary="Delete an answer", status_code=204)
def delete_text_answer(session: DbSession, id: Id) -> None:
    answers.delete_answer(session, id)


@router.get("/audit", summary="Draw texts at random, and estimate the model's accuracy")
def read_text_audit(session: DbSession, type: OfType, limit: HowMany = 30) -> TextAudit:
    return TextAudit.model_validate(questions.audit(session, type, limit))


@router.put("/audit", summary="Answer the texts that the audit drew")
def answer_text_audit(session: DbSession, batch: Batch[TextAnswerItem]) -> StoredTextAnswers:
    """Each is held against the model's guess, and then teaches like any other answer."""
    return _store(session, batch, audit=True)


@router.delete("/audit", summary="Start the audit afresh", status_code=204)
def restart_text_audit(session: DbSession, type: OfType) -> None:
    """Its answers stay, but no longer count in the estimate."""
    answers.restart_audit(session, type)


@router.get("/settings", summary="Read which actions renew a part")
def read_text_settings(session: DbSession, type: OfType) -> TextSettings:
    return _with_warnings(session, settings.read_settings(session, type))


@router.patch("/settings", summary="Say which actions renew a part")
def update_text_settings(
    session: DbSession, type: OfType, change: TextSettingsChange
) -> TextSettings:
    changes = change.model_dump(exclude_unset=True)
    return _with_warnings(session, settings.change_settings(session, type, changes))


def _store(session: DbSession, batch: Batch[TextAnswerItem], audit: bool) -> StoredTextAnswers:
    items = [answers.Answer(item.type, item.text, item.component) for item in batch.items]
    return StoredTextAnswers.model_validate(answers.store_answers(session, items, audit))


def _with_warnings(session: DbSession, stated: settings.TextSettings) -> TextSettings:
    warnings = [] if answered_types(session, [stated.type]) else [settings_idle(stated.type)]
    return TextSettings.model_validate(vars(stated) | {"warnings": warnings})
