from typing import Annotated, Any

from fastapi import APIRouter, Query
from pydantic import ConfigDict, Field

from app.api.dependencies import DbSession, Paging
from app.api.imports.options import MAX_ENTRIES, Entry, FileOptions
from app.api.models import Batch, BatchResult, Id, Name, Page, RequestModel, ResponseModel
from app.errors import InvalidInput
from app.services.imports import mappings
from app.services.imports.options import ImportOptions, KindOrSkip, Progress

router = APIRouter(prefix="/mappings", tags=["imports"])


class MappingOptions(FileOptions, RequestModel):
    map: dict[Name, Entry] = Field(
        {}, max_length=MAX_ENTRIES, description="The column of each field; empty reads none."
    )
    kinds: dict[Entry, KindOrSkip] = Field(
        {}, max_length=MAX_ENTRIES, description="The kind of each work type; `*` is any other."
    )
    statuses: dict[Entry, Progress] = Field(
        {}, max_length=MAX_ENTRIES, description="What each status means; `*` is any not understood."
    )
    scale: Name | None = Field(None, description="Of an FMEA's ratings, such as 1-5.")


class MappingItem(RequestModel):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"name": "maximo", "options": {"kinds": {"CM": "failure", "*": "service"}}}
            ]
        }
    )

    name: Name = Field(description="An import uses it as `mapping=NAME`.")
    options: MappingOptions


class SavedMapping(ResponseModel):
    id: int
    name: str
    options: dict[str, Any] = Field(description="As PUT takes them.")


@router.put("", summary="Save import options by name")
def upsert_mappings(session: DbSession, batch: Batch[MappingItem]) -> BatchResult:
    """An import can do the same with `save_as=NAME`."""
    named = {item.name: ImportOptions(**dict(item.options)) for item in batch.items}
    if len(named) < len(batch.items):
        raise InvalidInput("duplicate_mapping", "A name is given twice. Keep one.")
    return BatchResult.model_validate(mappings.save_mappings(session, named))


@router.get("", summary="List saved mappings")
def list_mappings(
    session: DbSession,
    page: Paging,
    name: Annotated[Name | None, Query(description="Only this name.")] = None,
) -> Page[SavedMapping]:
    return Page[SavedMapping].model_validate(mappings.list_mappings(session, name, page))


@router.get("/{id}", summary="Read a saved mapping")
def read_mapping(session: DbSession, id: Id) -> SavedMapping:
    return SavedMapping.model_validate(mappings.get_mapping(session, id))


@router.delete("/{id}", summary="Delete a saved mapping", status_code=204)
def delete_mapping(session: DbSession, id: Id) -> None:
    session.delete(mappings.get_mapping(session, id))
