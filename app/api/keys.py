from datetime import datetime

from fastapi import APIRouter, Request
from pydantic import Field

from app.api.dependencies import ADMIN_ONLY, DbSession, Paging
from app.api.models import Page, ResponseModel
from app.services import keys
from app.services.keys import Role
from app.services.paging import page_of

router = APIRouter(prefix="/keys", tags=["keys"])


class Key(ResponseModel):
    id: int
    name: str
    role: Role
    created_at: datetime
    revoked_at: datetime | None


class Caller(ResponseModel):
    role: Role = Field(description="`admin` where the service asks for no key.")


@router.get("/current", summary="Read what the caller's own key may do")
async def read_current_key(request: Request) -> Caller:
    return Caller(role=request.scope["role"])


@router.get("", summary="List who has access", openapi_extra=ADMIN_ONLY)
def list_keys(session: DbSession, page: Paging) -> Page[Key]:
    """Needs the role admin. Keys are made and revoked with `wearout keys`, never over HTTP."""
    return Page[Key].model_validate(page_of(keys.list_keys(session), page))
