"""An integrator's month, at random, against a plain model of what should be stored.

WEAROUT_FUZZ_EXAMPLES is the number of months, and WEAROUT_FUZZ_SEED the seed of the first.
"""

import os
import random
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

import pytest

from tests.plants import day, day_number, every_item, ok, store

FIRST_SEED = int(os.environ.get("WEAROUT_FUZZ_SEED", 0))
MONTHS = int(os.environ.get("WEAROUT_FUZZ_EXAMPLES", 1))
STEPS = 30
TODAY = day(1500)
KINDS = {"CM": "failure", "PM": "replacement", "INSP": "service", "PROJ": "skip"}
SPELLINGS = {"seal": ["Seal"], "Seal": ["seal"]}


@dataclass
class Order:
    """As the CMMS has it."""

    number: str
    tag: str
    at: int
    component: str
    type: str = "CM"
    status: str = "Closed"
    cost: int = 100

    @property
    def positions(self):
        return ["left", "right"] if self.component == "tyre" else [None]

    @property
    def counts(self):
        is_done = self.status == "Closed" or (self.status, self.type) == ("In progress", "CM")
        return is_done and self.type != "PROJ"


class Content(NamedTuple):
    at: int
    kind: str
    component: str
    cost: float
    excluded: str | None = None


class Version(NamedTuple):
    step: int
    import_id: int | None  # None for a person's
    content: Content | None  # None once withdrawn


@dataclass
class Model:
    """Each row of an order is the last of its versions whose import has not been undone."""

    versions: dict = field(default_factory=dict)  # by tag, number and position
    edits: dict = field(default_factory=dict)
    aliases: dict = field(default_factory=dict)
    steps: count = field(default_factory=count)

    def stored(self):
        last = {row: own[-1].content for row, own in self.versions.items() if own}
        return {row: content for row, content in last.items() if content}

    def name(self, name):
        return self.aliases.get(name, name)

    def send(self, import_id, orders):
        stored, step = self.stored(), next(self.steps)
        for order in orders:
            for position in order.positions:
                row, content = (self.name(order.tag), order.number, position), None
                if order.counts:
                    sent = Content(
                        order.at, KINDS[order.type], self.name(order.component), order.cost
                    )
                    content = sent._replace(**self.edits.get(row, {}))
                if content != stored.get(row):
                    self.versions.setdefault(row, []).append(Version(step, import_id, content))

    def edit(self, row, changes):
        self.edits.setdefault(row, {}).update(changes)
        content = self.stored()[row]._replace(**changes)
        self.versions[row].append(Version(next(self.steps), None, content))

    def undo(self, import_id):
        for own in self.versions.values():
            own[:] = [one for one in own if one.import_id != import_id]

    def merge_tags(self, old, new):
        self.aliases[old] = new
        for row in [row for row in self.versions if row[0] == old]:
            joined = self.versions.pop(row) + self.versions.get((new, *row[1:]), [])
            self.versions[new, *row[1:]] = sorted(joined, key=lambda one: one.step)
            if row in self.edits:
                self.edits[new, *row[1:]] = self.edits.pop(row)

    def merge_components(self, old, new):
        self.aliases[old] = new
        for own in self.versions.values():
            for place, one in enumerate(own):
                if one.content and one.content.component == old:
                    own[place] = one._replace(content=one.content._replace(component=new))


class Month:
    def __init__(self, client, seed):
        self.client, self.random, self.model = client, random.Random(seed), Model()
        self.numbers, self.today = count(1), 100
        self.orders, self.imports = [], []
        self.since, self.jobs = {}, {}  # what following the feed has given
        self.stored_when_sent = {}  # by key, the orders when the job was new
        self.decisions = {}  # by key, the reasons given for the job

    def new_order(self, tag, component, type):
        self.today += self.random.randint(10, 20)
        self.orders.append(Order(f"WO-{next(self.numbers)}", tag, self.today, component, type))
        return self.orders[-1]

    def send(self, orders):
        rows = [
            f"{o.number},{o.tag},{day(o.at)[:10]},{o.type},{o.component},{position or ''},"
            f"{o.status},{o.cost}"
            for o in orders
            for position in o.positions
        ]
        self.random.shuffle(rows)
        file = "\n".join(["Order,Asset,Date,Kind,Component,Position,Status,Cost", *rows])
        query = {
            "kinds": [f"{code}:{kind}" for code, kind in KINDS.items()],
            "type": "pump",
            "observed_until": TODAY[:10],
        }
        report = ok(self.client.post("/v1/imports/events", params=query, content=file))
        self.imports.append(report["id"])
        self.model.send(report["id"], orders)

    def begin(self):
        """A first export, and a second that has some of its orders under a misspelt tag."""
        for tag in "AB":
            for component in ("seal", "packing", "tyre", "seal"):
                self.new_order(tag, component, self.random.choice(["CM", "PM"]))
        self.send(self.orders)
        self.new_order("a", "seal", "CM")
        twins = [Order(**vars(order) | {"tag": "a"}) for order in self.orders[:3]]
        self.twins = {order.number for order in twins}
        self.send([*twins, self.orders[-1]])

    def changeable(self, number):
        """Orders that differ under two tags would have the merge refused."""
        return "a" in self.model.aliases or number not in self.twins

    def export(self):
        choose = self.random.choice
        for _ in range(self.random.randint(0, 1)):
            self.new_order(choose("AB"), choose(["seal", "Seal", "tyre"]), choose([*KINDS]))
        orders = [order for order in self.orders if self.changeable(order.number)]
        changed = self.random.sample(orders[-8:], 3)
        for order in changed:
            name, values = choose(
                [
                    ("at", [order.at - 1, order.at + 1]),
                    ("cost", range(100, 110)),
                    ("type", [*KINDS]),
                    ("component", SPELLINGS.get(order.component, [order.component])),
                    *[("status", ["Closed", "Closed", "Cancelled", "In progress"])] * 2,
                ]
            )
            setattr(order, name, choose(values))
        self.send([order for order in orders if order in changed or self.random.random() < 0.5])

    def edit(self):
        events = [e for e in self.events().items() if self.changeable(e[0][1])]
        if events:
            row, event = self.random.choice(events[-8:])
            changes = self.random.choice(
                [{"excluded": "A trial"}, {"cost": 200 + next(self.numbers)}]
            )
            if event | changes != event:
                ok(self.client.patch(f"/v1/events/{event['id']}", json=changes))
                self.model.edit(row, changes)

    def undo(self):
        if self.imports:
            import_id = self.imports.pop(self.random.randrange(len(self.imports)))
            ok(self.client.post(f"/v1/imports/{import_id}/undo"))
            self.model.undo(import_id)

    def merge(self):
        kind, old, new = self.random.choice([("tag", "a", "A"), ("component", "packing", "seal")])
        if old not in self.model.aliases:
            ok(self.client.post("/v1/merges", json={"kind": kind, "names": [old], "into": new}))
            (self.model.merge_tags if kind == "tag" else self.model.merge_components)(old, new)

    def change_strategy(self):
        checks = self.random.choice([{}, {"pf_interval": 60}])
        store(self.client, strategies=[{"type": "pump", "component": "seal"} | checks])

    def decide(self):
        for key in self.random.sample([*self.jobs], min(3, len(self.jobs))):
            reason = f"Reason {next(self.numbers)}"
            status = self.random.choice(["accepted", "rejected"])
            items = [{"key": key, "status": status, "reason": reason}]
            ok(self.client.put("/v1/decisions", params={"as_of": TODAY}, json={"items": items}))
            self.decisions[key] = {reason}

    def do_work(self):
        """Gives the key of the job that it ends."""
        if not (jobs := [job for job in self.jobs.values() if job["component"]]):
            return None
        job = self.random.choice(jobs)
        self.send([self.new_order(job["equipment"], job["component"].lower(), "PM")])
        return job["key"]

    def events(self):
        found = every_item(self.client, "/v1/events")
        rows = {(e["equipment"], e["external_id"].split("/")[0], e["position"]): e for e in found}
        assert len(rows) == len(found), "an order is stored twice"
        return rows

    def check_orders(self):
        assert self.model.stored() == {
            row: Content(day_number(e["at"]), *(e[name] for name in Content._fields[1:]))
            for row, e in self.events().items()
        }

    def poll(self, done):
        answer = ok(self.client.get("/v1/plan/changes", params={"as_of": TODAY} | self.since))
        self.since = {"since": answer["next_since"]}
        gone = {item["key"]: item for item in answer["items"] if item["change"] == "gone"}
        assert done is None or gone[done]["gone_because"] == "work_recorded"
        reasons = {key: self.decisions.pop(key, set()) for key in gone}
        for key, item in gone.items():
            job, then = self.jobs.pop(key), self.stored_when_sent.pop(key)
            if item["gone_because"] == "work_recorded":
                assert self.work_on(job, self.model.stored()) - self.work_on(job, then), item
            elif item["gone_because"] == "split" and reasons[key]:
                self.decisions.setdefault(item["successor"], set()).update(reasons[key])
        for item in answer["items"]:
            if item["change"] != "gone":
                assert (item["change"] == "new") == (item["key"] not in self.jobs)
                self.jobs[item["key"]] = item["row"]
                self.stored_when_sent.setdefault(item["key"], self.model.stored())
        if done:
            assert self.jobs[gone[done]["successor"]]["decision"] is None

    def work_on(self, job, stored):
        """Each order on the job's part, with whether it is a renewal."""
        name = self.model.name
        return {
            (number, content.kind != "service")
            for (tag, number, _), content in stored.items()
            if name(tag) == name(job["equipment"])
            and name(content.component.lower()) == name((job["component"] or "").lower())
        }

    def check_plan(self):
        rows = {row["key"]: row for row in every_item(self.client, "/v1/plan", as_of=TODAY)}
        assert rows.keys() == self.jobs.keys()
        for key, reasons in self.decisions.items():
            made = rows[key]["decision"] or rows[key]["recalled_decision"]
            assert made and made["reason"] in reasons, rows[key]


@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + MONTHS))
def test_orders_jobs_and_decisions_stay_right(client, seed):
    month = Month(client, seed)
    weights = {
        month.export: 6,
        month.undo: 3,
        month.decide: 3,
        month.edit: 2,
        month.merge: 2,
        month.do_work: 2,
        month.change_strategy: 1,
    }
    for step in [month.begin, *month.random.choices([*weights], [*weights.values()], k=STEPS)]:
        print(step.__name__)  # shown if the test fails
        done = step()
        month.check_orders()
        month.poll(done)
        month.check_plan()
