"""Every warning's code, with its gravity, meaning and remedy.

Each TOML file here is one area: an optional `title`, then a table for each code, with the fields of
`CatalogueEntry`. After a change, `python -m app.warnings.manual` rewrites docs/warnings.md.
"""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal, get_args

Gravity = Literal["critical", "caution", "note"]
GRAVITIES: tuple[Gravity, ...] = get_args(Gravity)


@dataclass(frozen=True)
class CatalogueEntry:
    code: str
    area: str
    gravity: Gravity
    meaning: str
    remedy: str
    # A field without a route belongs to the request that drew the warning.
    method: str | None = None
    route: str | None = None
    field: str | None = None
    # Why the code is not written out in the source: it is composed, or only stored reports have it.
    source: Literal["composed", "stored"] | None = None


def read_catalogue(folder: Path) -> dict[str, CatalogueEntry]:
    entries: dict[str, CatalogueEntry] = {}
    for path in sorted(folder.glob("*.toml")):
        tables = tomllib.loads(path.read_text(encoding="utf-8"))
        area = tables.pop("title", path.stem.capitalize())
        for code, table in tables.items():
            if code in entries:
                raise ValueError(f"{path.name} defines the warning {code} a second time.")
            entries[code] = CatalogueEntry(code, area, **table)
            if entries[code].gravity not in GRAVITIES:
                raise ValueError(f"In {path.name}, the gravity of {code} is none of {GRAVITIES}.")
    return entries


@cache
def entries() -> Mapping[str, CatalogueEntry]:
    return read_catalogue(Path(__file__).parent)


def gravity_of(code: str) -> Gravity:
    """A code without an entry is neither played down nor allowed to fail an answer."""
    entry = entries().get(code)
    return entry.gravity if entry else "caution"
