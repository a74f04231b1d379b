from fastapi import APIRouter
from pydantic import Field

from app.api.models import ResponseModel, WarningKind
from app.warnings import catalogue

router = APIRouter(prefix="/warnings", tags=["warnings"])


class CataloguedWarning(WarningKind):
    area: str = Field(description="Where it mostly arises.")
    meaning: str


class WarningCatalogue(ResponseModel):
    items: list[CataloguedWarning] = Field(description="Every code, in alphabetical order.")


@router.get("", summary="List every warning, with its meaning and remedy")
def list_warnings() -> WarningCatalogue:
    entries = catalogue.entries()
    return WarningCatalogue.model_validate({"items": [entries[code] for code in sorted(entries)]})
