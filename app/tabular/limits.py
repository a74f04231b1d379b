"""How large a file may be. docs/file-formats.md states the same figures."""

from app.errors import TooLarge

MEBIBYTE = 2**20

MAX_BYTES = 1024 * MEBIBYTE  # as sent, and again once unpacked
MAX_LINE_BYTES = MEBIBYTE
MAX_ROWS = 20_000_000
MAX_COLUMNS = 2_000
MAX_CELLS_IN_LINE = 16_384  # empty ones included, which Excel can write out to its last column

# These cannot be streamed, so they are held in memory.
MAX_DOCUMENT_BYTES = 128 * MEBIBYTE  # JSON, or a web page
MAX_PAGE_TABLES = 200
MAX_WORKBOOK_BYTES = 512 * MEBIBYTE  # unpacked
MAX_WORKBOOK_MEMORY = 2048 * MEBIBYTE
MAX_WORKBOOK_SECONDS = 120
MAX_LOADED_ROWS = 1_000_000
MAX_LOADED_CELLS = 20_000_000
MAX_LOADED_TEXT = 256 * MEBIBYTE


def check_bytes(size: int, limit: int, subject: str) -> None:
    if size > limit:
        raise TooLarge(
            "file_too_large",
            f"{subject} is larger than {limit // MEBIBYTE:,} MiB. Send it in several parts.",
        )


def check_count(count: int, limit: int, things: str) -> None:
    if count > limit:
        raise TooLarge(
            f"too_many_{things}",
            f"The file has more than {limit:,} {things}. Send it in several parts.",
        )
