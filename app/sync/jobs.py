"""Keeps one order in the CMMS for each accepted job.

Nothing is remembered between passes. A raised order carries a reference made from its job's key,
and the job's decision names the order, so whichever was written before a crash leads to the other.
"""

from collections import defaultdict
from datetime import date

from app.sync import advice
from app.sync.cmms import Draft, Order, Refused
from app.sync.snapshot import Report, Snapshot, day_of
from app.sync.wearout import Record, Wearout


class Jobs:
    def __init__(
        self,
        wearout: Wearout,
        seen: Snapshot,
        tags: dict[str, str],
        as_of: str,
        report: Report,
    ) -> None:
        self.wearout, self.seen, self.cmms, self.report = wearout, seen, seen.cmms, report
        self.as_of, self.today = as_of, date.fromisoformat(as_of[:10])
        # Of machines that were merged, the one whose id the tag has.
        self.machines = {tag: id for id, tag in tags.items()} | {
            tag: id
            for id, tag in tags.items()
            if seen.equipment.get(tag, {}).get("external_id") == seen.external_id(id)
        }
        self.orders = dict(seen.orders)
        self.raised, self.recurring = defaultdict(list), defaultdict(list)
        for order in self.orders.values():
            if order.reference:
                self.raised[order.job_key].append(order)
            elif order.recurring and order.state == "open":
                self.recurring[tags.get(order.machine or "")].append(order)
        self.decisions = defaultdict(list)
        for decision in seen.decisions:
            self.decisions[decision["key"]].append(decision)
        self.key_naming = {one["work_order"]: one["key"] for one in reversed(seen.decisions)}
        self._current = [one for one in seen.decisions if not one["ended_at"]]
        self.in_use: set[str] = set()

    def run(self, raise_due: bool) -> None:
        newly = self._accept_due() if raise_due else []
        jobs = self.wearout.read("/plan", decision="accepted", as_of=self.as_of)
        jobs += newly if self.wearout.dry_run else []
        # Another pass may have raised some since the orders were read.
        unseen = {id for job in jobs if (id := _order_named(job)) and id not in self.orders}
        if unseen := set(filter(self.cmms.is_order_id, unseen)):
            self.orders |= {order.id: order for order in self.cmms.orders(unseen)}
        to_name, to_reopen = [], []
        # After a split, the row that names an order has the first claim to it.
        for job in sorted(jobs, key=lambda job: not _order_named(job)):
            order_id, cause = self._settle(job)
            if order_id and order_id != _order_named(job):
                to_name.append((job, order_id))
            if cause:
                to_reopen.append((job, cause))
        self._decide(to_name, to_reopen)
        self._cancel_unused({key for job in jobs for key in _keys(job)})

    def _accept_due(self) -> list[Record]:
        due = self.wearout.read("/plan", decision="undecided", due_only=True, as_of=self.as_of)
        jobs = []
        for job in due:
            # Checks may stand beside a kept schedule, and are new work.
            if job["decision"] or (job["change"], job["task"]) == ("keep", "time_based"):
                continue
            if job["equipment"] not in self.machines or self._recurring_for(job):
                continue
            earlier = [one for key in _keys(job) for one in self.decisions[key]]
            if earlier and earlier[0]["ended_as"] == "withdrawn":
                self.report.note(f"{_name(job)}: due, but was reopened. Accept it to raise it.")
            else:
                jobs.append(job)
        if jobs:
            changed = self._decided_meanwhile()
            by = {"status": "accepted", "decided_by": f"wearout sync {self.cmms.name}"}
            self._store(
                [by | {"key": job["key"]} for job in jobs if changed.isdisjoint(_keys(job))]
            )
            self._decided_meanwhile()  # so that these do not pass for a person's
        return jobs

    def _settle(self, job: Record) -> tuple[str | None, str | None]:
        """The id of the job's order, and why its decision must be reopened, if it must."""
        named = _order_named(job)
        if job["equipment"] not in self.machines:
            return None, None
        if named and not self.cmms.is_order_id(named):
            self.report.note(f"{_name(job)}: not raised, as it has the order {named!r} already.")
            return None, None
        if named and named not in self.orders:
            return None, f"order {named} was deleted"
        order = self._order_for(job)
        if order and order.state == "cancelled":
            by_a_person = not advice.cancelled_on(order)
            return order.id, f"order {order.id} was cancelled" if by_a_person else None
        if order is None:
            return self._raise(job), None
        if order.done_on:
            is_stored = self.seen.orders.get(order.id) == order and not self.wearout.dry_run
            outlived = is_stored and order.done_on < self.today
            return order.id, f"order {order.id} did not end the job" if outlived else None
        if advice.is_work(job):
            self.in_use.add(order.id)
            if order.reference and (draft := advice.revision(job, order, self.today)):
                self._change(order, draft, "updated", _name(job))
        return order.id, None

    def _order_for(self, job: Record) -> Order | None:
        if named := self.orders.get(_order_named(job) or ""):
            day = advice.cancelled_on(named) if named.state == "cancelled" else None
            # A job that went and has come back needs another, unless this plan is from before.
            if not (day and day <= self.today):
                return named
        earlier = {one["work_order"] for key in _keys(job) for one in self.decisions[key]}
        own = [order for key in _keys(job) for order in self.raised[key]]
        own += [self.orders[id] for id in earlier if id in self.orders]
        # One that has ended belongs to an earlier decision, unless none has named it yet.
        return next(
            (
                order
                for order in sorted(own, key=lambda order: order.state != "open")
                if order.reference
                and order.id not in self.in_use
                and not advice.cancelled_on(order)
                and (order.state == "open" or order.id not in self.key_naming)
            ),
            None,
        )

    def _raise(self, job: Record) -> str | None:
        if not advice.is_work(job):
            task = job["task"].replace("_", " ")
            self.report.note(f"{job['equipment']}: nothing to raise, as the advice is to {task}.")
            return None
        if recurring := self._recurring_for(job):
            self.report.note(f"{_name(job)}: not raised beside recurring order {recurring.id}.")
            said = self.seen.titles.work(recurring.title, job["type"])
            # Its closing then counts as this job, so it must say that it is.
            is_sure = (said.component, said.renews) == (job["component"], job["renews"])
            return recurring.id if is_sure else None
        serials = [int(str(one.reference).partition("_")[2]) for one in self.raised[job["key"]]]
        reference = f"{job['key']}_{max(serials, default=0) + 1}"
        draft, id = advice.first_draft(job), None
        try:
            if not self.wearout.dry_run:
                id = self.cmms.raise_order(reference, self.machines[job["equipment"]], draft)
        except Refused as error:
            self._refused(_name(job), error)
            return None
        due = f", due {draft.scheduled_on}" if draft.scheduled_on else ""
        self.report.count("order", "raised", f"{_name(job)}{due}{f' ({id})' * bool(id)}", tell=True)
        return id

    def _recurring_for(self, job: Record) -> Order | None:
        for order in self.recurring[job["equipment"]]:
            said = self.seen.titles.work(order.title, job["type"])
            if job["position"] and said.position not in (None, job["position"].casefold()):
                continue
            # As in "Preventive Maintenance - Pump 1", or in a language that is not read.
            is_vague = said.renews is None or self._only_names_machine(order)
            if said.component:
                same_part = said.component.casefold() == (job["component"] or "").casefold()
                if (same_part or not job["component"]) and said.renews in (None, job["renews"]):
                    return order
            elif (not job["component"] and said.renews == job["renews"]) or (
                is_vague and job["renews"] and job["present_interval"]
            ):
                return order
        return None

    def _only_names_machine(self, order: Order) -> bool:
        machine = self.seen.machines[order.machine or ""]
        return order.title.endswith(f"- {machine.short_name or machine.name}")

    def _cancel_unused(self, accepted: set[str]) -> None:
        """Only orders that were there before the plan was read: a later one has a later plan."""
        for order in self.seen.orders.values():
            if not order.reference or order.state != "open" or order.id in self.in_use:
                continue
            # One that a person took up again after a pass cancelled it is now theirs.
            if not advice.cancelled_on(order) and (cause := self._why_unused(order, accepted)):
                draft = advice.cancellation(cause, self.today)
                self._change(order, draft, "cancelled", f"{order.title}, as {cause}")

    def _why_unused(self, order: Order, accepted: set[str]) -> str | None:
        key = self.key_naming.get(order.id, order.job_key)
        if not self.decisions[key]:
            self.report.note(f"Order {order.id} is for a job that this Wearout never had.")
            return None
        last = self.decisions[key][0]
        if last["ended_at"] or last["status"] != "accepted":
            return f"the job was {'reopened' if last['ended_at'] else last['status']}"
        if key in accepted:
            return "the job no longer needs this order"
        if (day_of(last["advice"]["as_of"]) or self.today) > self.today:
            return None  # it was accepted in a later plan than this one
        return "the work was recorded, or the part has left the plan"

    def _change(self, order: Order, draft: Draft, change: str, subject: str) -> None:
        try:
            # Someone may have closed it since, and to cancel it then would lose the work.
            if [one.state for one in self.cmms.orders([order.id])] != ["open"]:
                return
            if not self.wearout.dry_run:
                self.cmms.change_order(order.id, draft)
        except Refused as error:
            self._refused(subject, error)
        else:
            self.report.count("order", change, f"{subject} ({order.id})", tell=True)

    def _refused(self, subject: str, error: Refused) -> None:
        self.report.refusals += 1
        self.report.note(f"{subject}: {error.detail}")

    def _decide(
        self, to_name: list[tuple[Record, str]], to_reopen: list[tuple[Record, str]]
    ) -> None:
        """Naming comes first, so that a cancelled order is known to have had its effect."""
        if not (to_name or to_reopen):
            return
        changed = self._decided_meanwhile()
        items = [
            {name: (job["decision"] or {}).get(name) for name in ("reason", "decided_by")}
            | {"key": job["key"], "status": "accepted", "work_order": order_id}
            for job, order_id in to_name
            if changed.isdisjoint(_keys(job))
        ]
        self._store(items)
        for job, cause in to_reopen:
            if changed.isdisjoint(_keys(job)):
                self.wearout.write("DELETE", f"/decisions/{job['key']}", as_of=self.as_of)
                self.report.count("decision", "reopened", f"{_name(job)}, as {cause}", tell=True)

    def _store(self, decisions: list[Record]) -> None:
        self.wearout.store("PUT", "/decisions", decisions, as_of=self.as_of)

    def _decided_meanwhile(self) -> set[str]:
        """Keys whose decision has changed since it was last read. A pass must not overrule it."""
        before = {(one["key"], one["id"]) for one in self._current}
        self._current = self.wearout.read("/decisions")
        return {key for key, _ in before ^ {(one["key"], one["id"]) for one in self._current}}


def _order_named(job: Record) -> str | None:
    return (job["decision"] or {}).get("work_order")


def _keys(job: Record) -> list[str]:
    return [job["key"], *job["replaces"]]


def _name(job: Record) -> str:
    return f"{advice.title_of(job)} on {job['name'] or job['equipment']}"
