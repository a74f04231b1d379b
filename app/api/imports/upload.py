"""A file as the request's body, or as the multipart field `file`."""

from collections.abc import AsyncGenerator, AsyncIterator
from io import BytesIO
from tempfile import SpooledTemporaryFile
from typing import Annotated, Any, BinaryIO, cast

from fastapi import Depends, Request
from python_multipart.exceptions import FormParserError
from starlette.datastructures import FormData, UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser

from app.errors import InvalidInput
from app.services.imports.options import Upload
from app.tabular import MAX_BYTES, clean_text
from app.tabular.limits import check_bytes

_IN_MEMORY_BYTES = 2**20
_HOW_TO_SEND = (
    "Send the file as the body (curl --data-binary @FILE), or as the one multipart field `file` "
    "(curl -F file=@FILE). Options go in the query."
)


def upload_example(text: str) -> dict[str, Any]:
    """The body of an import route, to pass as `openapi_extra`, with a small CSV to try."""
    binary = {"type": "string", "format": "binary"}
    form = {"type": "object", "properties": {"file": binary}, "required": ["file"]}
    content = {
        "text/csv": {"schema": {"type": "string"}, "example": text},
        "application/octet-stream": {"schema": binary},
        "multipart/form-data": {"schema": form},
    }
    description = "CSV or other delimited text, xlsx, xls, ods, JSON or JSON Lines; also gzipped."
    return {"requestBody": {"required": True, "description": description, "content": content}}


async def _upload(request: Request) -> AsyncIterator[Upload]:
    declared = request.headers.get("content-length", "")
    check_bytes(int(declared) if declared.isdecimal() else 0, MAX_BYTES, "The file")
    content_type = request.headers.get("content-type", "").lower()
    if content_type.startswith("multipart/form-data") and "boundary=" in content_type:
        form = await _parse_form(request)
        try:
            yield _file_in(form)
        finally:
            await form.close()
    else:
        with SpooledTemporaryFile(_IN_MEMORY_BYTES) as file:
            spool = UploadFile(cast(BinaryIO, file))  # writes in a thread once it is on disk
            async for chunk in _limited(request):
                await spool.write(chunk)
            yield Upload(spool.file)


async def _limited(request: Request) -> AsyncGenerator[bytes, None]:
    size = 0
    async for chunk in request.stream():
        size += len(chunk)
        check_bytes(size, MAX_BYTES, "The file")
        yield chunk
    if not size:
        raise InvalidInput("empty_file", f"The request has no file. {_HOW_TO_SEND}")


async def _parse_form(request: Request) -> FormData:
    try:
        return await MultiPartParser(request.headers, _limited(request), max_fields=10).parse()
    except (MultiPartException, FormParserError) as error:
        raise InvalidInput(
            "invalid_upload", f"The multipart body cannot be read. {_HOW_TO_SEND}"
        ) from error


def _file_in(form: FormData) -> Upload:
    # Any other field would be an option, such as dry_run, ignored without a word.
    names = [name for name, _ in form.multi_items()]
    if names != ["file"]:
        raise InvalidInput("invalid_upload", f"The form has the fields {names}. {_HOW_TO_SEND}")
    part = form["file"]
    if isinstance(part, str):
        return Upload(BytesIO(part.encode(errors="replace")))
    return Upload(part.file, clean_text((part.filename or "")[:255]))


# Declare it before DbSession, so that a slow upload does not hold a turn at the database.
UploadBody = Annotated[Upload, Depends(_upload)]
