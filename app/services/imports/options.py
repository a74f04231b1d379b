"""What a caller can say about a file."""

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from datetime import UTC, datetime
from typing import Any, BinaryIO, Literal, Self, TypeVar

from app.db.tables.events import EventKind
from app.errors import InvalidInput
from app.methods.fmea.scales import Scale
from app.tabular import DateOrder, DecimalMark, ReadOptions

KindOrSkip = Literal["failure", "replacement", "service", "skip"]
Progress = Literal["done", "open", "cancelled"]
OnError = Literal["reject", "skip", "blank"]
TimeUnit = Literal["h", "min", "s", "d"]
T = TypeVar("T")

# These steer one request, so a saved mapping leaves them out.
_PER_REQUEST = ("dry_run", "mapping", "save_as")
# In a query, the plus of an offset arrives as a space unless it is escaped.
_LOST_PLUS = re.compile(r"(:\d\d(?:\.\d+)?) (?=\d\d:?\d\d$)")


def look_up(meanings: Mapping[str, T], code: str) -> T | None:
    """A code's meaning, as it is spelt or else in any letter case."""
    alike = (meaning for key, meaning in meanings.items() if key.casefold() == code.casefold())
    return meanings.get(code) or next(alike, None)


@dataclass(frozen=True)
class Upload:
    file: BinaryIO
    filename: str | None = None


@dataclass(frozen=True)
class ImportOptions:
    """None is "not said", which leaves room for a saved mapping and then for the default."""

    map: dict[str, str] = field(default_factory=dict)
    kinds: dict[str, KindOrSkip] = field(default_factory=dict)
    kind: EventKind | None = None
    type: str | None = None
    equipment: str | None = None
    preset: str | None = None
    observed_until: str | None = None
    observed_from: str | None = None
    on_error: OnError | None = None
    scale: str | None = None

    date_order: DateOrder | None = None
    timezone: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    decimal: DecimalMark | None = None
    delimiter: str | None = None
    header_row: int | None = None
    columns: str | None = None

    dry_run: bool = False
    mapping: str | None = None
    save_as: str | None = None

    statuses: dict[str, Progress] = field(default_factory=dict)
    attributes: list[str] = field(default_factory=list)
    downtime_unit: TimeUnit | None = None

    @property
    def reading(self) -> ReadOptions:
        values = {option.name: getattr(self, option.name) for option in fields(ReadOptions)}
        values["columns"] = tuple(map(str.strip, self.columns.split(","))) if self.columns else None
        return ReadOptions(**values)

    def stated(self) -> dict[str, Any]:
        """The options that were given, as they are saved and recorded."""
        return {
            name: value
            for name, value in asdict(self).items()
            if value not in (None, {}, []) and name not in _PER_REQUEST
        }

    def over(self, saved: dict[str, Any]) -> Self:
        """These options, with saved ones filling the gaps."""
        merged = saved | self.stated()
        merged["map"] = saved.get("map", {}) | self.map
        for option, given in (("kinds", self.kinds), ("statuses", self.statuses)):
            stored = saved.get(option, {})
            kept = {code: stored[code] for code in stored if look_up(given, code) is None}
            merged[option] = kept | given
        return replace(self, **merged)

    def start(self) -> datetime | None:
        return self._moment("observed_from", "a date") if self.observed_from else None

    def end(self) -> datetime | Literal["file_end", "last_record"]:
        match self.observed_until:
            case None | "file_end":
                return "file_end"
            case "last_record":
                return "last_record"
            case "now":
                return datetime.now(UTC)
        return self._moment("observed_until", "file_end, last_record, now or a date")

    def rating_scale(self) -> Scale | None:
        return Scale.parse(self.scale) if self.scale else None

    def check(self) -> None:
        self.reading.zone()
        self.rating_scale()
        start, end = self.start(), self.end()
        if start and isinstance(end, datetime) and end < start:
            raise InvalidInput(
                "dates_out_of_order", "observed_until is before observed_from. Correct one of them."
            )

    def _moment(self, option: str, allowed: str) -> datetime:
        text = getattr(self, option)
        try:
            moment = datetime.fromisoformat(_LOST_PLUS.sub(r"\1+", text))
        except ValueError:
            moment = None
        if moment is None or not 1900 <= moment.year < 2200:
            raise InvalidInput(
                "invalid_option", f"{option}={text} cannot be read. Give {allowed} like 2024-01-31."
            )
        return moment.replace(tzinfo=moment.tzinfo or self.reading.zone()).astimezone(UTC)
