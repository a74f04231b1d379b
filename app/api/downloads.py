"""Tables sent as files."""

from fastapi import Response

from app.tabular import CSV_MEDIA_TYPE, XLSX_MEDIA_TYPE

MEDIA_TYPES = {"csv": CSV_MEDIA_TYPE, "xlsx": XLSX_MEDIA_TYPE}


def download(content: bytes, stem: str, format: str) -> Response:
    """`stem` goes into a header, so it must not be users' text."""
    disposition = f'attachment; filename="{stem}.{format}"'
    return Response(
        content, media_type=MEDIA_TYPES[format], headers={"Content-Disposition": disposition}
    )
