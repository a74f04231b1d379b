"""Brings the CMMS's orders over as events."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

from app.sync.advice import RENEWS, part_on
from app.sync.cmms import Order
from app.sync.snapshot import Report, Snapshot, day_of, midnight, possible
from app.sync.wearout import Record, Wearout

# An order has none of these, and an event that is sent without them would lose them.
_KEPT = "usage component position failure_mode downtime_hours cost excluded".split()  # noqa: SIM905


@dataclass
class EventChanges:
    numbered: list[Record] = field(default_factory=list)  # came in a file without their numbers
    added: list[Record] = field(default_factory=list)
    changed: list[Record] = field(default_factory=list)
    removed: list[Record] = field(default_factory=list)
    deleted: int = 0  # those of the removed whose orders the CMMS no longer has at all

    def store(self, wearout: Wearout, report: Report) -> None:
        for event in self.numbered:
            wearout.write("PATCH", f"/events/{event['id']}", {"external_id": event["external_id"]})
        wearout.store("POST", "/events", self.added + self.changed, keep_corrections=True)
        for event in self.removed:
            wearout.write("DELETE", f"/events/{event['id']}")
        for change in ("numbered", "added", "changed", "removed"):
            for one in getattr(self, change):
                subject = f"{one['equipment']}, {day_of(one['at'])}, {one['kind']}"
                report.count("event", change, f"{subject}: {one['description']}")


def compare_events(seen: Snapshot, tags: dict[str, str]) -> EventChanges:
    changes = EventChanges(numbered=list(_numbered(seen, tags)))
    numbered = {event["id"]: event for event in changes.numbered}
    stored = defaultdict(list)
    for event in seen.events:
        event = numbered.get(event["id"], event)
        stored[event["external_id"]].append(event)
    its_tags = {*tags.values(), *(t for t, one in seen.equipment.items() if seen.is_from_cmms(one))}

    def came_from_cmms(event: Record) -> bool:
        """A former system's history may have the same numbers, but it came in its own files."""
        number = (event["external_id"] or "").partition("/")[0]
        return seen.cmms.is_order_id(number) and (
            event["import_id"] in seen.exports
            or (event["import_id"] is None and event["equipment"] in its_tags)
        )

    kept = set()
    for event in _wanted(seen, tags):
        alike = stored[event["external_id"]]
        here = [one for one in alike if one["equipment"] == event["equipment"]]
        kept |= {one["id"] for one in here}
        if not (earlier := here or list(filter(came_from_cmms, alike))):
            changes.added.append(event)
            continue
        before = earlier[0]
        event |= {name: before[name] for name in _KEPT if before[name] is not None}
        if day_of(event["at"]) == day_of(before["at"]):
            event["at"] = before["at"]
        if any(before[name] != event[name] for name in event.keys() - set(before["corrected"])):
            changes.changed.append(event)
    for events in stored.values():
        for event in events:
            if event["id"] not in kept and came_from_cmms(event):
                changes.removed.append(event)
                changes.deleted += event["external_id"].partition("/")[0] not in seen.orders
    return changes


def _numbered(seen: Snapshot, tags: dict[str, str]) -> Iterator[Record]:
    """Each imported event without a number takes that of the order with its text and day."""
    unnumbered = defaultdict(list)
    for event in seen.events:
        number = event["external_id"]
        is_foreign = event["import_id"] in seen.exports and not seen.cmms.is_order_id(number or "")
        if event["at"] and (number is None or is_foreign):
            unnumbered[event["equipment"], event["description"]].append(event)
    stored = {(event["equipment"], event["external_id"]) for event in seen.events}
    # A time zone may have moved the day, but an exact match comes first.
    for slack in (0, 1):
        for order in seen.orders.values():
            tag = tags.get(order.machine or "")
            days = [day for day in (order.reported_on, order.done_on, order.scheduled_on) if day]
            alike = [] if (tag, order.id) in stored else unnumbered[tag, order.title.strip()]
            near = (one for one in alike if _days_from(one, days, order) <= slack)
            if twin := next(near, None):
                alike.remove(twin)
                stored.add((tag, order.id))
                yield twin | {"external_id": order.id}


def _days_from(event: Record, days: list[date], order: Order) -> float:
    if order.planned and order.state == "open":  # a copy keeps the dates of the one before
        return float("inf")
    return min(abs((date.fromisoformat(event["at"][:10]) - day).days) for day in days)


def _wanted(seen: Snapshot, tags: dict[str, str]) -> Iterator[Record]:
    by_order, by_key = defaultdict(list), defaultdict(list)
    for decision in seen.decisions:
        by_key[decision["key"]].append(decision)
        if decision["status"] == "accepted":
            by_order[decision["work_order"]].append(decision)
    for order in seen.orders.values():
        if not (day := possible(order.happened_on)) or order.machine not in tags:
            continue
        tag = tags[order.machine]
        if order.reference:
            # The order follows its job through a split or a renaming, and the decision does not.
            decisions = by_order[order.id] or by_key[order.job_key]
            jobs = [decision | part_on(order) for decision in decisions[:1]]
        else:
            jobs = [
                one
                for one in reversed(by_order[order.id])
                if not one["ended_at"] and one["equipment"] == tag
            ]
        type = seen.type_of(seen.machines[order.machine]) or seen.equipment.get(tag, {}).get("type")
        for index, work in enumerate(_work_done(seen, order, type, jobs)):
            if order.recurring:
                work["routine"] = order.title.strip()[:200].strip() or None
            yield work | {
                "equipment": tag,
                "external_id": f"{order.id}/{index + 1}" if index else order.id,
                "at": midnight(day),
                "description": order.title.strip()[:20_000] or None,
            }


def _work_done(seen: Snapshot, order: Order, type: str | None, jobs: list[Record]) -> list[Record]:
    """One for each job that the order was for, or else what its title says."""
    said = seen.titles.work(order.title, type)
    parts = {(job["component"], job["position"]): job["advice"]["renews"] for job in jobs}
    # The title is what the technician was told, or has since changed to what was done.
    told = RENEWS.get(order.title.partition(" ")[0], said.renews) if order.reference else None
    if not parts:
        # A renewal of no known part would pass for one of the whole machine.
        parts = {(said.component, None): bool(said.renews and said.component)}
    work = []
    for (component, position), renews in parts.items():
        planned = "replacement" if (renews if told is None else told) else "service"
        part = {"component": component, "position": position} if order.planned or jobs else {}
        named = {name: value for name, value in part.items() if value}
        work.append(named | {"kind": planned if order.planned else "failure"})
    return work
