"""Both sides as a pass found them, and its report of what it did."""

from collections import Counter
from collections.abc import Callable
from datetime import date

from app.sync.cmms import Cmms, Machine
from app.sync.titles import Titles
from app.sync.wearout import Record, Wearout


class Snapshot:
    def __init__(self, wearout: Wearout, cmms: Cmms) -> None:
        self.cmms = cmms
        # Wearout first: what another pass brings over meanwhile is then not taken for deleted.
        self.equipment = {one["tag"]: one for one in wearout.read("/equipment")}
        self.events = wearout.read("/events")
        self.machines = {one.id: one for one in cmms.machines()}
        self.orders = {one.id: one for one in cmms.orders()}
        self.decisions = wearout.read("/decisions", with_ended=True)  # the newest first
        self.aliases = {(one["kind"], one["alias"]): one["name"] for one in wearout.read("/merges")}
        self.exports = {one["id"] for one in wearout.read("/imports") if one["preset"] == cmms.name}
        types = {tag: one["type"] for tag, one in self.equipment.items()}
        parts = [
            *wearout.read("/strategies"),
            *wearout.read("/text/answers"),
            *(one | {"type": types.get(one["equipment"])} for one in self.events),
        ]
        planned = {one.title for one in self.orders.values() if one.planned}
        self.titles = Titles(wearout, planned, parts)

    def external_id(self, machine_id: str) -> str:
        return f"{self.cmms.name}:{machine_id}"

    def is_from_cmms(self, equipment: Record) -> bool:
        return (equipment["external_id"] or "").startswith(self.external_id(""))

    def type_of(self, machine: Machine) -> str | None:
        type = (machine.type or "").strip()[:200].strip()
        return self.aliases.get(("type", type), type) or None


class Report:
    def __init__(self, say: Callable[[str], None], dry_run: bool) -> None:
        self.counts: Counter[tuple[str, str]] = Counter()
        self.refusals = 0
        self.note = say
        self._dry_run = dry_run

    def count(self, noun: str, change: str, subject: str, tell: bool = False) -> None:
        """A first pass brings thousands of records, so only a dry run names the first few."""
        self.counts[noun, change] += 1
        if tell or (self._dry_run and self.counts[noun, change] <= 10):
            self.note(f"{noun.capitalize()} {'to be ' * self._dry_run}{change}: {subject}")


def day_of(timestamp: str | None) -> date | None:
    return date.fromisoformat(timestamp[:10]) if timestamp else None


def possible(day: date | None) -> date | None:
    """None for a slip such as the year 202, over which the service would refuse a whole batch."""
    return day if day and 1800 <= day.year <= 2200 else None


def midnight(day: date) -> str:
    """As the service writes it."""
    return f"{day}T00:00:00Z"
