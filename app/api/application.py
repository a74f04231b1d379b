"""Puts the routers and the middleware together."""

from importlib import metadata
from typing import Any

from fastapi import Depends, FastAPI
from fastapi_offline import FastAPIOffline
from sqlalchemy import Engine
from starlette.middleware import Middleware
from starlette.middleware.cors import CORSMiddleware

from app.api import status
from app.api.access import Gate, check_role
from app.api.dashboard import add_dashboard
from app.api.guards import BodyLimit, refuse_unknown_query
from app.api.observation import Observer
from app.api.problems import EXCEPTION_HANDLERS, MEDIA_TYPE, Problem, ProblemResponder
from app.api.routers import ROUTERS
from app.settings import Settings

_DESCRIPTION = """
What to do to each machine, when, and why.

Send equipment, work orders and readings, then ask for the **plan**. Every analysis states its time
`unit` and lists its `warnings`, the gravest first. Errors are RFC 9457 problem details. The
examples work against the simulated plant of `wearout serve --demo`.
"""
_PROBLEMS: dict[int | str, dict[str, Any]] = {
    "4XX": {"model": Problem, "description": "Refused; nothing was stored."},
    503: {"model": Problem, "description": "The database is away; try again."},
}


def create_app(engine: Engine, settings: Settings, public: bool = False) -> FastAPI:
    """`public` says that other machines can connect, so a key is always needed."""
    app = FastAPIOffline(
        title="Wearout",
        version=metadata.version("wearout"),
        description=_DESCRIPTION,
        redoc_url=None,
        swagger_ui_parameters={"validatorUrl": None, "docExpansion": "list"},
        generate_unique_id_function=lambda route: route.name,
        responses=_PROBLEMS,
        exception_handlers=EXCEPTION_HANDLERS,
        middleware=[
            Middleware(Observer),
            *_cors(settings),
            Middleware(ProblemResponder),
            Middleware(Gate, engine=engine, settings=settings, public=public),
            Middleware(BodyLimit),
        ],
    )
    app.state.engine = engine
    app.include_router(status.router)
    checks = [Depends(check_role), Depends(refuse_unknown_query)]
    for router in ROUTERS:
        app.include_router(router, prefix="/v1", dependencies=checks)
    add_dashboard(app)
    _declare_problem_media_type(app)
    return app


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


def _declare_problem_media_type(app: FastAPI) -> None:
    """FastAPI files an error's model under the media type of the route's own answer."""
    describe = app.openapi
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}

    def openapi() -> dict[str, Any]:
        document = describe()
        for operations in document["paths"].values():
            for operation in operations.values():
                for code in _PROBLEMS:
                    operation["responses"][str(code)]["content"] = content
        return document

    app.openapi = openapi  # type: ignore[method-assign]
