"""Brings the CMMS's machines over. Each is known by its id there, and keeps its first tag."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date

from app.errors import SetupError
from app.sync.cmms import Machine
from app.sync.snapshot import Report, Snapshot, day_of, midnight, possible
from app.sync.wearout import Record, Wearout

_LONGEST_NAME, _LONGEST_TAG = 200, 180  # a tag leaves room for an id


def choose_tags(seen: Snapshot) -> dict[str, str]:
    """By the CMMS's id. A machine that came in a file, or by hand, is joined, not doubled."""
    by_id = {one["external_id"]: tag for tag, one in seen.equipment.items()}
    tags = {id: by_id[key] for id in seen.machines if (key := seen.external_id(id)) in by_id}
    free = {tag for tag, one in seen.equipment.items() if not one["external_id"]}
    for id, tag in _likely_tags(seen):
        if id not in tags and tag in free:
            tags[id] = tag
            free.remove(tag)
    taken = set(seen.equipment)
    for id, machine in seen.machines.items():
        if id not in tags:
            tag = _tag(machine.name)
            names = (f"{tag} #{id}", tag)
            merged = next((seen.aliases["tag", n] for n in names if ("tag", n) in seen.aliases), "")
            tags[id] = merged or (names[0] if tag in taken or not tag else tag)
            taken.add(tags[id])
    return tags


def _likely_tags(seen: Snapshot) -> Iterator[tuple[str, str]]:
    """The surest first. Orders that are stored already tell a machine even after a renaming."""
    machines = seen.machines.values()
    names = [(one.id, _tag(one.name)) for one in machines]
    names += [(one.id, _tag(one.short_name)) for one in machines if one.short_name]
    yield from ((id, f"{name} #{id}") for id, name in names)
    votes = Counter(
        (order.machine, event["equipment"])
        for event in seen.events
        if (order := seen.orders.get(event["external_id"]))
        and order.machine in seen.machines
        and order.title.strip() == event["description"]
    )
    yield from ((id, tag) for (id, tag), _ in votes.most_common() if id)
    yield from ((id, seen.aliases.get(("tag", name), name)) for id, name in names)
    by_name = defaultdict(list)
    for tag, one in seen.equipment.items():
        by_name[one["name"]].append(tag)
    yield from ((id, tag) for id, name in names for tag in by_name[name])


def store_machines(wearout: Wearout, seen: Snapshot, tags: dict[str, str], report: Report) -> None:
    first_orders: dict[str | None, date] = {}
    for order in seen.orders.values():
        if day := possible(order.happened_on):
            first_orders[order.machine] = min(day, first_orders.get(order.machine, day))
    items = []
    for id, machine in seen.machines.items():
        stored = seen.equipment.get(tags[id], {})
        if stored.get("external_id") not in (None, seen.external_id(id)):
            continue  # merged into another, whose details stand
        item = _as_item(seen, machine, stored, first_orders.get(id))
        if any(stored.get(name) != value for name, value in item.items()):
            items.append({"tag": tags[id]} | item)
            report.count("machine", "changed" if stored else "added", machine.name)
    wearout.store("PUT", "/equipment", items)
    names = {name for one in seen.machines.values() for name in (one.name, one.short_name) if name}
    joined = set(tags.values())
    for tag, one in seen.equipment.items():
        if tag not in joined and not one["external_id"] and names & {tag, one["name"]}:
            report.note(f"{tag!r} is named like another machine. If they are one, merge the tags.")


def _as_item(seen: Snapshot, machine: Machine, stored: Record, first_order: date | None) -> Record:
    item: Record = {
        "external_id": seen.external_id(machine.id),
        "name": machine.name.strip()[:_LONGEST_NAME].strip() or None,
        "observed_until": None,  # a file closed its records, and now they are live
    }
    if type := seen.type_of(machine):
        item["type"] = type
    retired, stated = possible(machine.retired_on), possible(machine.commissioned_on)
    commissioned = stated or day_of(stored.get("commissioned_at"))
    # Such a date is often just the day when the machine was typed in.
    if commissioned and any(day and day < commissioned for day in (first_order, retired)):
        item["commissioned_at"] = None
    elif stated:
        item["commissioned_at"] = midnight(stated)
    return item | {"retired_at": retired and midnight(retired)}


def deleted_machines(seen: Snapshot) -> list[Record]:
    present = set(map(seen.external_id, seen.machines))
    return [
        one
        for one in seen.equipment.values()
        if seen.is_from_cmms(one) and one["external_id"] not in present and not one["retired_at"]
    ]


def remove_machine(wearout: Wearout, machine: Record, today: date, report: Report) -> None:
    path = f"/equipment/{machine['id']}"
    try:
        wearout.write("DELETE", path)
        report.count("machine", "removed", machine["tag"])
    except SetupError as error:
        if error.code not in ("has_history", "has_children"):
            raise
        # What came from elsewhere, such as readings, is not the CMMS's to delete.
        last_day = max(today, day_of(machine["commissioned_at"]) or today)
        retired = max(midnight(last_day), machine["commissioned_at"] or "")
        wearout.write("PATCH", path, {"retired_at": retired})
        report.count("machine", "retired", machine["tag"])


def _tag(name: str) -> str:
    return name.strip()[:_LONGEST_TAG].strip()
