"""What a user can say about a file that the file leaves open."""

from dataclasses import dataclass
from datetime import UTC, tzinfo
from typing import Literal
from zoneinfo import ZoneInfo

from app.errors import InvalidInput

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal["point", "comma"]


@dataclass(frozen=True)
class ReadOptions:
    """None leaves the matter to the file. `header_row=0` says that there is no header."""

    encoding: str | None = None
    sheet: str | None = None
    date_order: DateOrder | None = None
    timezone: str | None = None
    decimal: DecimalMark | None = None
    delimiter: str | None = None
    header_row: int | None = None
    columns: tuple[str, ...] | None = None

    def zone(self) -> tzinfo:
        if self.timezone is None or self.timezone.upper() == "UTC":
            return UTC
        try:
            return ZoneInfo(self.timezone)
        except (KeyError, ValueError, OSError, RecursionError) as error:
            raise InvalidInput(
                "unknown_timezone",
                f"'{self.timezone}' is not a time zone. Give an IANA name, such as "
                "timezone=Europe/Berlin or timezone=America/Chicago.",
            ) from error
