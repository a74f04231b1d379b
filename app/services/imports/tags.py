"""From a file's asset numbers to tags, so that one machine has one tag and no two share one."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

from sqlalchemy import select

from app.db.arrays import among
from app.db.tables.equipment import Equipment
from app.services.equipment import ids_by_tag
from app.services.imports.run import ImportRun
from app.wording import counted, listed, spelled_alike

# An asset number, and its site if the file gives one.
Asset = tuple[str, str | None]

_WITH_POINT = re.compile(r"\d+\.0")
_ROUNDED = re.compile(r"\d(?:[.,]\d+)?E\+\d\d")


def all_end_in_point(texts: Iterable[str | None]) -> bool:
    """Whether a tool has taken the whole column for numbers, and added `.0` to each."""
    return all(_WITH_POINT.fullmatch(text) for text in texts if text)


def rounded_identifiers(texts: Iterable[str | None]) -> dict[str, str]:
    """Long numbers that a spreadsheet has saved as 2.10E+11, each with a message."""
    return {
        text: f"{text!r} is a long number that a spreadsheet has rounded, so different ones now "
        "look alike. Import the export without opening it first, or send it as xlsx."
        for text in texts
        if text and "E+" in text and _ROUNDED.fullmatch(text)
    }


def unpadded(number: str, width: int) -> str:
    is_padded = len(number) == width and number.isdecimal()
    return number.lstrip("0") or "0" if is_padded else number


def resolve_tags(run: ImportRun, assets: Collection[Asset], padding: int = 0) -> dict[Asset, str]:
    numbers = {number for number, _ in assets}
    short = {number: unpadded(number, padding) for number in numbers}
    # Equipment that was registered with its padding keeps it.
    padded = [number for number in numbers if short[number] != number]
    short |= {tag: tag for tag in run.look_up(ids_by_tag, padded)}
    at_sites = _tags_at_sites(run, {(short[number], site) for number, site in assets if site})
    return {
        (number, site): at_sites[short[number], site] if site else short[number]
        for number, site in assets
    }


def _tags_at_sites(run: ImportRun, assets: set[tuple[str, str]]) -> Mapping[Asset, str]:
    """A number is the tag unless another site has it too; then the tag is SITE/NUMBER."""
    if not assets:
        return {}
    qualified = {(number, site): f"{site}/{number}" for number, site in assets}
    sites = defaultdict(set)
    for number, site in assets:
        sites[number].add(site)
    query = select(Equipment.tag, Equipment.site).where(
        among(Equipment.tag, [*sites, *qualified.values()])
    )
    stored = {row.tag: row.site for row in run.consult_register(query.order_by(Equipment.id))}
    tags: dict[Asset, str] = {}
    for (number, site), long_tag in qualified.items():
        owners = {stored[number]} if stored.get(number) else sites[number]
        tags[number, site] = number if owners == {site} and long_tag not in stored else long_tag
    if shared := sorted(tag for tag in set(qualified.values()) & set(tags.values())):
        run.warn(
            "tags_by_site",
            "An asset number that several sites use was taken as several machines, tagged with "
            f"the site: {listed(shared)}. If it is one machine that moved, import the file without "
            "reading the site.",
            map="site:",
        )
    return tags


def warn_of_new_tags(run: ImportRun) -> None:
    """Call it once types are filled in. A tag spelled two ways splits a machine's history."""
    if not run.journal.created:
        return
    new = set(run.journal.created)
    register = run.session.execute(
        select(Equipment.tag, Equipment.type).order_by(Equipment.id)
    ).all()
    twins = [group for group in spelled_alike(row.tag for row in register) if new & set(group)]
    if twins:
        run.warn(
            "similar_tags",
            f"These tags differ only in case, punctuation or leading zeros, and are separate "
            f"equipment: {listed([' and '.join(group) for group in twins])}. If they are one "
            "machine, merge them.",
        )
    untyped = [row.tag for row in register if row.type is None and row.tag in new]
    if len(untyped) == len(new):
        run.warn(
            "no_type",
            f"Added {counted(len(untyped), 'machine')} without a type: {listed(untyped)}. Machines "
            "are analysed together by type, so give them one.",
        )


def warn_of_similar_types(run: ImportRun, named: Collection[str | None]) -> None:
    """Call it once types are stored. A type spelled two ways splits its machines' lives."""
    if not any(named):
        return
    types = filter(None, run.session.scalars(select(Equipment.type).distinct()))
    if twins := [group for group in spelled_alike(types) if set(group) & set(named)]:
        run.warn(
            "similar_types",
            "These types are spelled differently, and so are analysed apart: "
            f"{listed([' and '.join(group) for group in twins])}. If they are one type, merge "
            "them.",
        )
