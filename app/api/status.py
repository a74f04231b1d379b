"""Routes for those who run the service."""

from typing import Literal

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from sqlalchemy import Engine, select

from app.api.lookups import SharedLookup
from app.api.models import ResponseModel
from app.api.observation import registry

router = APIRouter(tags=["status"])

_READY_SECONDS = 3


def readiness_check(engine: Engine) -> SharedLookup[object]:
    return SharedLookup(engine, lambda session: session.scalar(select(1)), 0, _READY_SECONDS)


class Status(ResponseModel):
    status: Literal["ok"] = "ok"


@router.get("/health", summary="Whether the process is alive")
async def check_health() -> Status:
    return Status()


@router.get("/ready", summary="Whether the database answers")
async def check_ready(request: Request) -> Status:
    """503 with `Retry-After` while it does not."""
    await request.app.state.readiness.get()
    return Status()


@router.get(
    "/metrics",
    summary="This process's metrics, for Prometheus",
    response_class=Response,
    responses={200: {"content": {"text/plain": {"schema": {"type": "string"}}}}},
    openapi_extra={"security": [{"HTTPBearer": []}]},
)
def read_metrics() -> Response:
    return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)
