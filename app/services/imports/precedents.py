"""How earlier imports read files like this one.

Columns are chosen by their values too, and versions differ, so tomorrow's export might be read in
another way than today's. It would then double the machines or the orders. So the columns by which
records are known stay as they were, until those imports are undone or an option says otherwise.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

from sqlalchemy import or_, select
from sqlalchemy.orm import Session

from app.db.tables.imports import Import, ImportKind
from app.services.imports.fields import FieldReader, in_words
from app.services.imports.headers import Aliases, candidates, distinct_names
from app.services.imports.presets import Preset
from app.tabular import Table
from app.wording import listed

_NAMING = ("tag", "equipment", "site", "external_id")
# An event without an order number is known by its content.
_CONTENT = ("at", "kind", "component", "failure_mode", "description", "usage", "cost")


@dataclass(frozen=True)
class Precedent:
    id: int
    columns: Mapping[str, str]
    stated: Collection[str]
    preset: str | None
    # None if it was made before headers were recorded, and so before values had a say.
    headers: Sequence[str] | None
    warnings: Sequence[Mapping[str, str]]
    # Whether it knew every row of today's file by its order number.
    is_numbered: bool = False

    def read(self, table: Table) -> bool:
        """Whether it chose this sheet from among several."""
        opening = f"Sheet '{table.sheet.name}' was read"
        is_named = any(warning["message"].startswith(opening) for warning in self.warnings)
        return is_named and {*self.columns.values()} <= {*distinct_names(table.headers)}

    def was_like(self, reader: FieldReader, aliases: Aliases) -> bool:
        headers = reader.run.headers
        if self.headers is not None:
            return self.headers == headers
        if not {*self.columns.values()} <= {*headers}:
            return False
        # It took the best of the usual headers, so its file had no better one.
        for field in {"tag", "equipment", "at"} & self.columns.keys() - {*self.stated}:
            usual = (reader.profiles[c] for c in candidates(reader.headers, aliases[field]))
            best = next((p.column for p in usual if p.counts and not p.holds_clocks), None)
            if best is not None and headers[best] != self.columns[field]:
                return False
        return True


def precedents_of(reader: FieldReader, kind: ImportKind, aliases: Aliases) -> list[Precedent]:
    earlier = reader.run.look_up(load_precedents, kind)

    @cache
    def is_filled(header: str | None) -> bool:
        if header is None:
            return False
        profile = reader.profiles[reader.run.headers.index(header)]
        return profile.filled == 1 and all(reader.rows.each_cell(profile.column))

    return [
        replace(one, is_numbered=is_filled(one.columns.get("external_id")))
        for one in earlier
        if one.was_like(reader, aliases)
    ]


def load_precedents(session: Session, kind: ImportKind) -> list[Precedent]:
    """Those that stored something, newest first."""
    report = Import.report
    parts = (report["columns"], Import.options["map"], report["preset"], report["headers"])
    stored = (report[count].as_integer() > 0 for count in ("created", "updated", "unchanged"))
    query = select(Import.id, *parts, report["warnings"]).where(or_(*stored))
    rows = session.execute(
        query.where(Import.kind == kind, Import.undone_at.is_(None)).order_by(Import.id.desc())
    )
    return [
        Precedent(key, columns, stated or (), preset, headers, warnings or ())
        for key, columns, stated, preset, headers, warnings in rows
        if columns
    ]


def kept_columns(
    reader: FieldReader,
    alike: Sequence[Precedent],
    chosen: Mapping[str, int],
    stated: Collection[str],
) -> dict[str, int]:
    """The fields that keep an earlier import's column, whatever would be `chosen` today."""
    headers, kept, overruled = reader.run.headers, {}, []
    mapped = {column for field, column in reader.columns.items() if field in stated}
    for field in (field for field in (*_NAMING, *_CONTENT) if field not in stated):
        earlier = [
            one
            for one in alike
            if field in one.columns and (field in _NAMING or not one.is_numbered)
        ]
        today = headers[chosen[field]] if field in chosen else None
        unasked = [one for one in earlier if field not in one.stated]
        if not unasked:
            continue
        if any(one.columns[field] == today for one in earlier):
            kept[field] = chosen[field]
        elif (column := headers.index(unasked[0].columns[field])) not in mapped:
            kept[field] = column
            instead = f"not from {today!r}" if today else "which it does not seem to hold"
            overruled.append(
                (f"the {in_words(field)} from {headers[column]!r}, {instead}", unasked)
            )
    if overruled:
        imports = sorted({one.id for _, earlier in overruled for one in earlier})
        reader.run.warn(
            "read_as_before",
            "So that nothing is stored twice, the file was read as earlier ones were: "
            f"{'; '.join(text for text, _ in overruled)}. If that is wrong, undo those imports "
            f"({listed(imports)}) and send it again.",
        )
    return kept


def dated_as_before(alike: Sequence[Precedent]) -> bool:
    """Whether an earlier version stored orders that only their dates tell apart."""
    return any(one.headers is None and not one.is_numbered for one in alike)


def as_before(preset: Preset, alike: Sequence[Precedent]) -> Preset:
    """Order numbers keep their padding, and unnumbered orders their dates."""
    if any(one.headers is None and one.preset is None for one in alike):
        preset = replace(preset, padded={})
        if dated_as_before(alike):
            preset = replace(preset, done_at="", dates_planned_work=False)
    return preset
