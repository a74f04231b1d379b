"""File imports. The readings and FMEA imports are built from the same parts."""

from app.api.imports.options import ImportQuery, Options
from app.api.imports.report import ImportResult
from app.api.imports.routes import router
from app.api.imports.upload import UPLOAD, UploadBody, upload_example

__all__ = [
    "UPLOAD",
    "ImportQuery",
    "ImportResult",
    "Options",
    "UploadBody",
    "router",
    "upload_example",
]
