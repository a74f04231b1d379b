"""Reading texts by the rules, and a site's abbreviations."""

from fastapi import APIRouter
from pydantic import ConfigDict, Field

from app.api.dependencies import READ_ONLY, DbSession, Paging
from app.api.models import (
    MAX_BATCH_ITEMS,
    Batch,
    BatchResult,
    Id,
    Name,
    Page,
    RequestModel,
    ResponseModel,
    Text,
)
from app.methods.text.lexicon import SYMPTOM_WORDS, Action
from app.methods.text.reader import CHARACTERS_READ
from app.services.text import abbreviations

router = APIRouter()


class TextsToRead(RequestModel):
    texts: list[Text] = Field(
        max_length=MAX_BATCH_ITEMS,
        description=f"The first {CHARACTERS_READ} characters of each are read.",
        examples=[["RPL LH BOOM CYL HOSE LEAKING"]],
    )


class WordsRead(ResponseModel):
    item: str | None
    position: str | None
    action: str | None
    symptom: str | None


class TextReading(ResponseModel):
    item: str | None = Field(description="The thing worked on, with abbreviations written out.")
    position: str | None = Field(description="Such as `left`, `front right`, `drive end` or `3`.")
    action: Action | None
    symptom: str | None = Field(description=f"One of: {', '.join(SYMPTOM_WORDS)}.")
    words: WordsRead = Field(description="The words behind each value, as they were written.")


class TextReadings(ResponseModel):
    items: list[TextReading] = Field(description="In the order of the texts.")


class AbbreviationItem(RequestModel):
    model_config = ConfigDict(
        json_schema_extra={"examples": [{"short": "REP", "meaning": "replace"}]}
    )

    short: Name = Field(description="One word, in any letter case and any language.")
    meaning: Name = Field(description="The words to read in its place.")


class Abbreviation(ResponseModel):
    id: int
    short: str
    meaning: str


@router.post("/read", summary="Read work-order texts", openapi_extra=READ_ONLY)
def read_texts(session: DbSession, request: TextsToRead) -> TextReadings:
    """By rules for English and the site's abbreviations. Nothing is stored."""
    reader = abbreviations.load_reader(session)
    return TextReadings(items=[TextReading.model_validate(reader.read(t)) for t in request.texts])


@router.put("/abbreviations", summary="Add or change the site's abbreviations")
def upsert_abbreviations(session: DbSession, batch: Batch[AbbreviationItem]) -> BatchResult:
    """They hold for all equipment, and come before the built-in ones."""
    items = [(item.short, item.meaning) for item in batch.items]
    return BatchResult.model_validate(abbreviations.upsert_abbreviations(session, items))


@router.get("/abbreviations", summary="List the site's abbreviations")
def list_abbreviations(session: DbSession, page: Paging) -> Page[Abbreviation]:
    return Page[Abbreviation].model_validate(abbreviations.list_abbreviations(session, page))


@router.delete("/abbreviations/{id}", summary="Delete an abbreviation", status_code=204)
def delete_abbreviation(session: DbSession, id: Id) -> None:
    abbreviations.delete_abbreviation(session, id)
