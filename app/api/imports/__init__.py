"""File imports. The readings and FMEA imports are built from the same parts."""

from fastapi import APIRouter

from app.api.imports import jobs, mappings, routes
from app.api.imports.jobs import ImportJob
from app.api.imports.options import ImportQuery, Options
from app.api.imports.report import ImportResult
from app.api.imports.upload import UploadBody, upload_example

__all__ = [
    "ImportJob",
    "ImportQuery",
    "ImportResult",
    "Options",
    "UploadBody",
    "router",
    "upload_example",
]

router = APIRouter()
router.include_router(routes.router)
router.include_router(mappings.router)
router.include_router(jobs.router)
