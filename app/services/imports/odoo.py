"""Odoo's machines, whose names change and repeat while their ids do not."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence

from sqlalchemy import or_, select

from app.db.arrays import among
from app.db.tables.equipment import Equipment
from app.db.tables.events import Event
from app.db.tables.imports import EquipmentRevision
from app.services.imports.headers import candidates
from app.services.imports.run import ImportRun
from app.services.imports.vocabulary import names
from app.services.merges import Aliases
from app.wording import listed

# The name that Odoo shows, which is NAME/SERIAL, and the id if the file has it.
Asset = tuple[str, str | None]

PREFIX = "odoo:"
REGISTER_HEADERS = {
    "tag": names("display_name, name, Equipment Name"),
    "type": names("category_id"),
}
_REGISTER_SIGNATURES = ("category_id, effective_date", "Equipment Category, Effective Date")


def is_register(headers: Sequence[str]) -> bool:
    return any(len(candidates(headers, names(marks))) == 2 for marks in _REGISTER_SIGNATURES)


def tags_of(run: ImportRun, assets: Collection[Asset], aliases: Aliases) -> dict[Asset, str]:
    """A machine keeps the tag that it was first given. A second Lathe becomes 'Lathe #8'."""
    shown = {aliases.tag(name) for name, _ in assets}
    bare = Counter(name.rpartition("/")[0] for name, _ in assets)
    owners = _stored_keys(run, {*shown, *bare})
    by_key = defaultdict(list)
    for tag, key in owners.items():
        by_key[key].append(tag)
    tags, renamed, namesakes = {}, [], []
    for name, key in sorted(assets, key=lambda asset: (int(asset[1] or 0), asset[0])):
        own, without_serial = aliases.tag(name), name.rpartition("/")[0]
        numbered = aliases.tag(f"{name} #{key}")
        if key and (known := by_key.get(key)):
            tag = next((one for one in (own, numbered) if one in known), known[0])
        elif key and owners.get(own) and own == name:
            tag = numbered
        elif own not in owners and bare[without_serial] == 1 and without_serial not in shown:
            is_free = without_serial in owners and not (key and owners[without_serial])
            tag = without_serial if is_free else own
        else:
            tag = own
        tags[name, key] = tag
        owners[tag] = owners.get(tag) or key
        by_key[key].append(tag)
        namesakes += [tag] * (tag == numbered)
        renamed += [f"{name!r} as {tag!r}"] * (tag not in (own, numbered))
    if namesakes:
        run.warn(
            "tags_by_key",
            "Several machines have one name, so the later ones were tagged with their id in the "
            f"source: {listed(sorted(namesakes))}.",
        )
    if renamed:
        run.warn(
            "known_by_key",
            "Some machines are on record under another name, and keep their tags: "
            f"{listed(renamed)}.",
        )
    return tags


def orders_of_namesakes(run: ImportRun) -> dict[tuple[str, str], str]:
    """By name and order, the tag of a later namesake. A file without ids cannot tell it."""
    query = (
        select(Equipment.tag, Event.external_id)
        .join_from(Event, Equipment)
        .where(Equipment.tag.regexp_match(" #[0-9]+$"), Event.external_id.is_not(None))
    )
    rows = run.look_up(lambda session: session.execute(query).all())
    return {(row.tag.rpartition(" #")[0], row.external_id): row.tag for row in rows}


def _stored_keys(run: ImportRun, tags: Collection[str]) -> dict[str, str | None]:
    """By tag, for these and for all that have an id. Those with imported orders come first."""
    revisions = (
        select(Equipment.tag, EquipmentRevision.asset_key)
        .join_from(EquipmentRevision, Equipment)
        .where(EquipmentRevision.asset_key.is_not(None))
        .distinct()
        .order_by(Equipment.tag, EquipmentRevision.asset_key)
    )
    keys = {row.tag: row.asset_key for row in run.consult_register(revisions)}
    wanted = among(Equipment.tag, tags), Equipment.external_id.startswith(PREFIX)
    query = select(Equipment.tag, Equipment.external_id).order_by(Equipment.id)
    for row in run.consult_register(query.where(or_(*wanted, Equipment.tag.contains(" #")))):
        tag, key = row.tag, row.external_id
        name, _, number = tag.rpartition(" #")
        if key and key.startswith(PREFIX):
            keys[tag] = key.removeprefix(PREFIX)
        else:
            # An earlier version kept a namesake's id only in its tag.
            keys.setdefault(tag, number if keys.get(name) and number.isdecimal() else None)
    return keys
