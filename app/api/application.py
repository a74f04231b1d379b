"""Puts the routers and the middleware together."""

from collections.abc import AsyncIterator
from importlib import metadata
from typing import Annotated, Any

from fastapi import Depends, FastAPI, Request
from fastapi_offline import FastAPIOffline
from sqlalchemy import Engine
from starlette.middleware import Middleware
from starlette.middleware.cors import CORSMiddleware

from app.api import status
from app.api.access import BEARER, Gate, check_role, shared_keyring
from app.api.api_page import DESCRIPTION, add_api_page, arranged
from app.api.bodies import LargeBodies, check_large_body
from app.api.dashboard import add_dashboard
from app.api.dependencies import turn_without_session
from app.api.guards import BodyLimit, refuse_unknown_query
from app.api.observation import Observer
from app.api.problems import EXCEPTION_HANDLERS, MEDIA_TYPE, Problem, ProblemResponder
from app.api.routers import ROUTERS
from app.api.routing import Entrance, RouteTable
from app.api.turns import Turns
from app.api.watch import Watch
from app.settings import Settings

_PROBLEMS: dict[int | str, dict[str, Any]] = {
    "4XX": {"model": Problem, "description": "Refused; nothing was stored."},
    503: {"model": Problem, "description": "The database is away or busy; try again."},
}


def create_app(engine: Engine, settings: Settings, public: bool = False) -> FastAPI:
    """`public` says that other machines can connect, so a key is always needed."""
    keyring = shared_keyring(engine)
    app = FastAPIOffline(
        title="Wearout",
        version=metadata.version("wearout"),
        description=DESCRIPTION,
        docs_url=None,
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
        responses=_PROBLEMS,
        exception_handlers=EXCEPTION_HANDLERS,
        middleware=[
            Middleware(Entrance, root_path=settings.root_path),
            Middleware(Observer),
            *_cors(settings),
            Middleware(ProblemResponder),
            Middleware(Gate, keyring=keyring, settings=settings, public=public),
            Middleware(Watch, request_seconds=settings.request_seconds),
            Middleware(BodyLimit),
            Middleware(LargeBodies),
        ],
    )
    app.state.engine = engine
    app.state.keyring = keyring
    app.state.readiness = status.readiness_check(engine)
    app.state.routes = RouteTable(app)
    app.state.turns = Turns(settings.wait_seconds)
    app.state.stopping = False
    app.include_router(status.router)
    for router in ROUTERS:
        app.include_router(router, prefix="/v1", dependencies=[Depends(_admit)])
    add_dashboard(app)
    add_api_page(app)
    _complete_document(app)
    return app


async def _admit(request: Request, _key: Annotated[object, Depends(BEARER)]) -> AsyncIterator[None]:
    """One dependency for all the checks, since FastAPI takes longer over each than they do."""
    check_role(request)
    refuse_unknown_query(request)
    await check_large_body(request)
    async with turn_without_session(request):
        yield


def _cors(settings: Settings) -> list[Middleware]:
    if not settings.cors_origins:
        return []
    return [
        Middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["*"],
            allow_headers=["*"],
            expose_headers=["Content-Disposition", "Retry-After", "X-Request-ID"],
        )
    ]


def _complete_document(app: FastAPI) -> None:
    """Arranges it for /docs. FastAPI also files errors under the media type of a route's answer."""
    describe = app.openapi
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}

    def openapi() -> dict[str, Any]:
        document = describe()
        for operations in document["paths"].values():
            for operation in operations.values():
                for code in _PROBLEMS:
                    operation["responses"][str(code)]["content"] = content
        return arranged(document)

    app.openapi = openapi  # type: ignore[method-assign]
