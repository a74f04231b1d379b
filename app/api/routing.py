"""Paths and methods: a proxy's prefix, HEAD, and the table of routes under their full paths."""

from functools import cached_property

from fastapi import FastAPI
from fastapi.routing import APIRoute, RouteContext, iter_route_contexts
from starlette.types import ASGIApp, Receive, Scope, Send


class Entrance:
    """The outermost middleware. Within it every path starts with the prefix, whether or not the
    proxy took that off, and HEAD is GET: the server leaves the body out."""

    def __init__(self, app: ASGIApp, root_path: str) -> None:
        self.app = app
        self.root_path = root_path

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        root, path = self.root_path or scope.get("root_path", ""), scope["path"]
        if not f"{path}/".startswith(f"{root}/"):
            path = root + path
        seen = {
            "root_path": root,
            "path": path,
            "route_path": path.removeprefix(root),  # what routes match, and so what guards must
            "asked_method": scope["method"],
            "method": "GET" if scope["method"] == "HEAD" else scope["method"],
        }
        return await self.app({**scope, **seen}, receive, send)


class RouteTable:
    """A route's own `path` lacks the prefixes of the routers that include it."""

    def __init__(self, app: FastAPI) -> None:
        self.app = app

    @cached_property
    def _routes(self) -> dict[int, RouteContext]:
        return {
            id(context.original_route): context
            for context in iter_route_contexts(self.app.routes)
            if isinstance(context.original_route, APIRoute)
        }

    def pattern_of(self, route: object) -> str | None:
        context = self._routes.get(id(route))
        return context.path if context else None

    def methods_at(self, path: str) -> list[str]:
        methods = {method for route in self._at(path) for method in route.methods or ()}
        return sorted(methods | {"HEAD"} if "GET" in methods else methods)

    def body_type(self, method: str, path: str) -> object:
        """The type that the route reads its JSON body as, or None."""
        route = next((route for route in self._at(path) if method in (route.methods or ())), None)
        return route.body_field.field_info.annotation if route and route.body_field else None

    def _at(self, path: str) -> list[RouteContext]:
        return [route for route in self._routes.values() if route.path_regex.match(path)]
