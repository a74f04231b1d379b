"""Writes the manual's page of warnings: run `python -m app.warnings.manual` in a checkout."""

from itertools import groupby
from pathlib import Path

from app.warnings.catalogue import GRAVITIES, CatalogueEntry, entries

PAGE = Path("docs/warnings.md")
_INTRODUCTION = """\
# Warnings

<!-- Made from app/warnings/catalogue by `python -m app.warnings.manual`. Edit it there. -->

An answer lists the reasons to doubt it in `warnings`, the gravest first. Each has a stable `code`
for programs, a `message` about the case at hand, and a `gravity`:

- `critical`: do not act on the answer before reading this. It may be wrong, or a part needs work.
- `caution`: the answer is less sure or less complete than it looks.
- `note`: this says how the answer was reached, and seldom needs action.

`remedy` says what to do. Where a request can do it, `method`, `route` and `field` name that
request, and `values` holds what is known of its fields in this case. A `field` without a `route`
belongs to the request that drew the warning: send it again with that field.

A list gives each code once, with its messages joined if it arose in several ways. A code repeats
only where its remedies need different `values`. `GET /v1/warnings` serves the tables below.
"""
_HEADER = "| Code | Gravity | Meaning | Remedy |\n|---|---|---|---|\n"


def page() -> str:
    sections = [_INTRODUCTION]
    ordered = sorted(entries().values(), key=lambda e: (e.area, GRAVITIES.index(e.gravity), e.code))
    for area, of_area in groupby(ordered, key=lambda entry: entry.area):
        sections.append(f"## {area}\n\n{_HEADER}{''.join(map(_row, of_area))}")
    return "\n".join(sections)


def _row(entry: CatalogueEntry) -> str:
    request = entry.route and f"{entry.method} {entry.route}"
    place = " in ".join(f"`{name}`" for name in (entry.field, request) if name)
    remedy = f"{entry.remedy} ({place})" if place else entry.remedy
    return f"| `{entry.code}` | {entry.gravity} | {entry.meaning} | {remedy} |\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
