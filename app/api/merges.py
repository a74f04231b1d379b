"""Types, components and tags that are spelt in several ways."""

from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import ConfigDict, Field

from app.api.dependencies import DbSession, Paging
from app.api.models import AnalysisWarning, Id, Name, Page, RequestModel, ResponseModel
from app.db.tables.aliases import NameKind
from app.services import merges, merging
from app.services.paging import page_of

router = APIRouter(prefix="/merges", tags=["merges"])

ByKind = Annotated[NameKind | None, Query(description="Only this kind of name.")]


class MergeRequest(RequestModel):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"kind": "component", "type": "pump", "names": ["brg"], "into": "bearing"},
            ]
        }
    )

    kind: NameKind = Field(description="What the names are of.")
    names: list[Name] = Field(min_length=1, max_length=200, description="The names to give up.")
    into: Name = Field(description="The name to keep. It may be a new one.")
    type: Name | None = Field(
        None, description="For components: only in this type of equipment. Else in all."
    )
    dry_run: bool = Field(False, description="Show what would happen, and change nothing.")


class MergeResult(ResponseModel):
    dry_run: bool = Field(description="If true, nothing was changed.")
    moved: dict[str, int] = Field(description="How many records of each kind changed their name.")
    repeats: dict[str, int] = Field(
        description="Records that were stored alike under two names, and are now stored once."
    )
    warnings: list[AnalysisWarning] = Field(description="What to check after the merge.")


class MergedName(ResponseModel):
    id: int = Field(description="For forgetting it.")
    kind: NameKind = Field(description="What the name is of.")
    type: str | None = Field(
        validation_alias="within_type", description="For a component: its type, or null for all."
    )
    alias: str = Field(description="The name that was given up.")
    name: str = Field(description="What arrives under `alias` is stored under this.")
    created_at: datetime = Field(description="When it was merged.")


class NameSpelling(ResponseModel):
    name: str = Field(description="As it is stored.")
    count: int = Field(description="A type's machines, a tag's events, or a component's records.")


class MergeSuggestion(ResponseModel):
    kind: NameKind = Field(description="What the names are of.")
    type: str | None = Field(description="For components: the type of equipment that has them.")
    into: str = Field(description="The commonest spelling.")
    spellings: list[NameSpelling] = Field(description="All of them, commonest first.")


@router.get("/suggestions", summary="List names that are spelt alike")
def suggest_merges(session: DbSession, page: Paging, kind: ByKind = None) -> Page[MergeSuggestion]:
    """They differ in letter case, accents, punctuation, leading zeros, a plural or word order."""
    found = merging.suggest_merges(session, kind)
    return Page[MergeSuggestion].model_validate(page_of(found, page))


@router.post("", summary="Merge types, components or tags")
def merge_names(request: MergeRequest, session: DbSession) -> MergeResult:
    """Moves all records to the name that is kept, and does the same with whatever arrives under
    the old names later. It cannot be undone, so try `dry_run` first."""
    merge = merging.Merge(request.kind, request.names, request.into, request.type)
    outcome = merging.merge_names(session, merge, request.dry_run)
    return MergeResult.model_validate(vars(outcome) | {"dry_run": request.dry_run})


@router.get("", summary="List the names that were merged")
def list_merges(session: DbSession, page: Paging, kind: ByKind = None) -> Page[MergedName]:
    return Page[MergedName].model_validate(merges.list_aliases(session, kind, page))


@router.delete("/{id}", summary="Forget a merged name", status_code=204)
def forget_merge(session: DbSession, id: Id) -> None:
    """The name is free again. Records that were moved stay where they are."""
    merges.forget_alias(session, id)
