"""Serves the dashboard's static files. The dashboard itself uses only the public API."""

from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from fastapi import FastAPI, Response
from fastapi.middleware.gzip import GZipMiddleware
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

_WEB = Path(__file__).parents[1] / "web"
# Without it a browser may mix scripts from before and after an upgrade.
_REVALIDATE = {"Cache-Control": "no-cache"}
# A second line of defence: should users' text ever become markup, it can run and load nothing.
# Plotly writes its own styles.
_POLICY = (
    "default-src 'self'; img-src 'self' blob:; style-src 'self' 'unsafe-inline'; "
    "base-uri 'none'; frame-ancestors 'self'"
)


class _RevalidatedFiles(StaticFiles):
    def file_response(self, *arguments: Any, **options: Any) -> Response:
        response = super().file_response(*arguments, **options)
        response.headers.update(_REVALIDATE)
        return response


def add_dashboard(app: FastAPI) -> None:
    @app.get("/", include_in_schema=False)
    async def read_dashboard() -> FileResponse:
        headers = _REVALIDATE | {"Content-Security-Policy": _POLICY}
        return FileResponse(_WEB / "index.html", headers=headers)

    app.mount("/static", _RevalidatedFiles(directory=_WEB / "static"))
    plotly = str(distribution("plotly").locate_file("plotly/package_data"))
    app.mount("/libraries", GZipMiddleware(_RevalidatedFiles(directory=plotly), compresslevel=1))
