"""Adding and changing equipment, keeping the hierarchy a tree."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from sqlalchemy import Row, select, update
from sqlalchemy.orm import Session, aliased

from app.db.arrays import among
from app.db.tables.equipment import Equipment
from app.errors import Conflict, FieldError, InvalidInput
from app.services.batches import Counts, ItemFault, refuse_items
from app.services.equipment.locks import create_missing, lock_equipment, lock_register
from app.services.equipment.selection import WITH_PARENT, read_equipment
from app.services.merges import Aliases, aliases_of, follow_new_tag
from app.wording import listed

# A tag and the fields to set, the parent by its tag. Fields left out keep their stored values, so
# that a nightly copy of the asset register does not wipe what imports and people have added.
EquipmentItem = Mapping[str, Any]

_SPANS = (("commissioned_at", "retired_at"), ("observed_from", "observed_until"))


def upsert_equipment(
    session: Session, items: Sequence[EquipmentItem], create_parents: bool = False
) -> Counts:
    lock_register(session)
    items = with_merged_names(items, aliases_of(session))
    refuse_items(find_faults(session, items, create_parents))
    tags = tags_named(items)
    created = create_missing(session, tags)
    ids = lock_equipment(session, among(Equipment.tag, tags))
    return write_equipment(session, items, ids, created)


def update_equipment(session: Session, equipment_id: int, changes: Mapping[str, Any]) -> Row[Any]:
    lock_register(session)
    old_tag = read_equipment(session, equipment_id).tag
    new_tag = changes.get("tag", old_tag)
    item = {**_merged_fields(changes, aliases_of(session)), "tag": new_tag}
    ids = lock_equipment(session, among(Equipment.tag, [old_tag, *tags_named([item])]))
    if item["tag"] != old_tag:
        if item["tag"] in ids:
            raise Conflict("tag_taken", f"Other equipment has the tag {item['tag']!r} already.")
        follow_new_tag(session, old_tag, new_tag)
        session.execute(
            update(Equipment).where(Equipment.id == equipment_id).values(tag=item["tag"])
        )
    if faults := find_faults(session, [item], create_parents=False):
        errors = [FieldError(fault.message, field=fault.field) for fault in faults]
        raise InvalidInput(faults[0].code, faults[0].message, errors)
    write_equipment(session, [item], {**ids, item["tag"]: equipment_id}, created=())
    return read_equipment(session, equipment_id)


def with_merged_names(items: Sequence[EquipmentItem], aliases: Aliases) -> list[EquipmentItem]:
    """One item for each given. A register may go on listing a machine under all its tags.

    The item under the kept tag then stands for all of them, or without one the first.
    """
    speaking: dict[str, EquipmentItem] = {}
    for item in sorted(items, key=lambda item: aliases.tag(item["tag"]) != item["tag"]):
        speaking.setdefault(aliases.tag(item["tag"]), item)
    merged: list[EquipmentItem] = []
    for item in items:
        tag = aliases.tag(item["tag"])
        source = item if item["tag"] == speaking[tag]["tag"] else speaking[tag]
        fields = _merged_fields(source, aliases) | {"tag": tag}
        if fields.get("parent") == tag and source["parent"] != source["tag"]:
            del fields["parent"]
        merged.append(fields)
    return merged


def _merged_fields(item: EquipmentItem, aliases: Aliases) -> dict[str, Any]:
    fields = dict(item)
    if "type" in item:
        fields["type"] = aliases.type(item["type"])
    if "parent" in item:
        fields["parent"] = aliases.tag(item["parent"])
    return fields


def tags_named(items: Sequence[EquipmentItem]) -> list[str]:
    return [item["tag"] for item in items] + [i["parent"] for i in items if i.get("parent")]


def find_faults(
    session: Session, items: Sequence[EquipmentItem], create_parents: bool
) -> list[ItemFault]:
    """Check a batch against itself and the register, which the caller has locked."""
    stored = _with_ancestors(session, tags_named(items))
    first: dict[str, int] = {}
    faults = []
    for index, item in enumerate(items):
        tag = item["tag"]
        if items[first.setdefault(tag, index)] != item:
            message = f"{tag!r} is given twice with different values. Keep one."
            faults.append(ItemFault(index, "tag", "duplicate_tag", message))
        faults.extend(_reversed_spans(index, item, stored.get(tag, {})))

    parents = {tag: row["parent"] for tag, row in stored.items()}
    parents |= {tag: items[index].get("parent", parents.get(tag)) for tag, index in first.items()}
    loops = find_loops(parents)
    for index, item in enumerate(items):
        parent = item.get("parent")
        if parent and parent not in parents and not create_parents:
            message = (
                f"The parent {parent!r} is neither stored nor in this batch. Add it, or send "
                "the batch with create_missing=true."
            )
            faults.append(ItemFault(index, "parent", "unknown_parent", message))
        elif parent and item["tag"] in loops:
            message = (
                f"{item['tag']!r} would lie under itself, in the loop "
                f"{listed(loops[item['tag']])}. Give one of them another parent."
            )
            faults.append(ItemFault(index, "parent", "hierarchy_cycle", message))
    return sorted(faults, key=lambda fault: fault.index)


def write_equipment(
    session: Session,
    items: Sequence[EquipmentItem],
    ids: Mapping[str, int],
    created: Collection[str],
) -> Counts:
    """Set the fields of checked items, whose rows exist and are locked."""
    unique = {item["tag"]: item for item in items}
    stored = session.execute(WITH_PARENT.where(among(Equipment.tag, unique))).mappings()
    changes = []
    updated = 0
    for row in stored:
        item = unique[row["tag"]]
        if all(row[field] == value for field, value in item.items()):
            continue
        change = {field: value for field, value in item.items() if field not in ("tag", "parent")}
        if "parent" in item:
            change["parent_id"] = ids.get(item["parent"])
        changes.append({"id": row["id"], **change})
        updated += row["tag"] not in created
    if changes:
        # Rows that set the same fields go to the database together only if they are adjacent.
        session.execute(update(Equipment), sorted(changes, key=sorted))
    new = sum(tag in created for tag in unique)
    return Counts(new, updated, len(items) - new - updated)


def find_loops(parents: Mapping[Any, Any]) -> dict[Any, list[Any]]:
    """For each node that is its own ancestor, the loop it lies on."""
    loops: dict[Any, list[Any]] = {}
    seen = set()
    for node in parents:
        path = []
        while node is not None and node not in seen:
            seen.add(node)
            path.append(node)
            node = parents.get(node)
        if node in path:
            loop = path[path.index(node) :]
            loops |= dict.fromkeys(loop, loop)
    return loops


def _with_ancestors(session: Session, tags: Collection[str]) -> dict[str, Mapping[Any, Any]]:
    start, above = aliased(Equipment), aliased(Equipment)
    line = select(start.id, start.parent_id).where(among(start.tag, tags)).cte(recursive=True)
    line = line.union(select(above.id, above.parent_id).where(above.id == line.c.parent_id))
    rows = session.execute(WITH_PARENT.where(Equipment.id.in_(select(line.c.id)))).mappings()
    return {row["tag"]: row for row in rows}


def _reversed_spans(
    index: int, item: EquipmentItem, stored: Mapping[str, Any]
) -> Iterator[ItemFault]:
    for start, end in _SPANS:
        since, until = (item.get(field, stored.get(field)) for field in (start, end))
        changed = (since, until) != (stored.get(start), stored.get(end))
        if changed and since and until and until < since:
            message = (
                f"{item['tag']!r} would have {end} ({until:%Y-%m-%d %H:%M}) before {start} "
                f"({since:%Y-%m-%d %H:%M}). Correct one of them."
            )
            yield ItemFault(index, end if end in item else start, "dates_out_of_order", message)
