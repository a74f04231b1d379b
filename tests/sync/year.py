"""A simulated year between Odoo and Wearout, with passes that are killed and that run at once.

It takes minutes, so only `make test-odoo` runs it.
"""

import re
import subprocess
import threading
from collections import Counter
from contextlib import closing
from datetime import date, timedelta

import httpx2
import numpy as np

from tests.plants import every_item, ok, store
from tests.processes import COMMAND, environment
from tests.sync.stand_in import EQUIPMENT, REQUEST, serving

NEW_ON, START, STEP = date(2021, 1, 1), date(2024, 1, 1), timedelta(weeks=2)
LEAK = "Seal leaking, replaced"
WORK = {
    "Replace seal": ("replacement", "seal"),
    "Overhaul the machine": ("replacement", None),
    "Check the machine": ("service", None),
}
ODOO_WRITE = re.compile(rb"[/>](load|write)\b")


class Passes:
    """Runs the command in processes of its own, through servers that can kill it."""

    def __init__(self, odoo, service):
        self.odoo, self.service = odoo, service
        self.kills = Counter()

    def start(self, day, url=None, server=None):
        places = ["--url", url or self.odoo.url, "--server", server or self.service.url]
        options = ["--database", self.odoo.database, "--as-of", str(day), "--raise-due"]
        keys = {"WEAROUT_ODOO_KEY": self.odoo.key, "WEAROUT_ODOO_USER": self.odoo.login}
        return subprocess.Popen(
            [*COMMAND, "sync", "odoo", *places, *options],
            env=environment(NO_PROXY="127.0.0.1", **keys),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

    def run(self, day, at_once=1):
        processes = [self.start(day) for _ in range(at_once)]
        said = [process.communicate(timeout=300)[0] for process in processes]
        assert [process.returncode for process in processes] == [0] * at_once, said
        return "".join(said)

    def kill(self, day, side, moment):
        """Kills a pass at its first write to `side`: `before` or `after` that write is made, or
        `during` it, in which case it reaches the server while the next pass is already running."""
        late = []

        def in_front_of(name, forward, is_write):
            def answer(*call):
                if name != side or not is_write(*call):
                    return forward(*call)
                process.kill()
                self.kills[side, moment] += 1
                if moment == "after":
                    forward(*call)
                elif moment == "during":
                    late.append(threading.Timer(1.0, forward, call))
                return None

            return serving(answer)

        def to_wearout(method, path, headers, body):
            reply = http.request(method, path, headers=dict(headers), content=body)
            return reply.status_code, "application/json", reply.content

        with (
            closing(httpx2.Client(base_url=self.service.url, trust_env=False, timeout=120)) as http,
            in_front_of(
                "odoo", self.odoo.forward, lambda _, p, __, b: ODOO_WRITE.search(p.encode() + b)
            ) as url,
            in_front_of(
                "wearout", to_wearout, lambda m, p, *_: m != "GET" and "/text/" not in p
            ) as server,
        ):
            process = self.start(day, url, server)
            process.communicate(timeout=300)
            for write in late:
                write.start()
            self.run(day)
            for write in late:
                write.join()


class Plant:
    """Pumps whose seals wear out, and the people who keep them. `work` is the truth."""

    def __init__(self, odoo, random):
        self.odoo, self.random = odoo, random
        self.pumps = [odoo.machine(f"Pump {number % 15}") for number in range(16)]
        self.fails_on = {pump: NEW_ON + self._life() for pump in self.pumps}
        self.work = {}

    def _life(self):
        return timedelta(days=max(round(240 * self.random.weibull(4)), 15))

    def wear(self, until):
        for pump in self.pumps:
            while (day := self.fails_on[pump]) < until:
                id = self.odoo.request(pump, LEAK, day)
                self.odoo.close(id, day + timedelta(days=1))
                self.work[id] = (f"odoo:{pump}", str(day), "failure", "seal")
                self.fails_on[pump] = day + self._life()

    def do_work(self, requests, today):
        day = today - timedelta(days=1)
        for request in requests:
            if request["status"] != "open" or request["schedule_date"][:10] > str(today):
                continue
            if self.random.random() < 0.15:
                self.odoo.cancel(request["id"])
            elif self.random.random() < 0.7:
                pump = request["equipment_id"][0]
                self.odoo.close(request["id"], day)
                kind, part = WORK[request["name"]]
                self.work[request["id"]] = (f"odoo:{pump}", str(day), kind, part)
                if kind == "replacement":
                    self.fails_on[pump] = day + self._life()

    def keep_books(self, step, today):
        if step % 7 == 3:
            self.odoo.write(EQUIPMENT, self.pumps[step // 7], name=f"Feed pump {step}")
            self.slip = self.odoo.request(self.pumps[0], "Entered by mistake", today - STEP)
        elif step % 7 == 4:
            self.odoo.call(REQUEST, "unlink", [self.slip])


def test_after_a_year_each_job_was_raised_once_and_both_sides_agree(odoo, service):
    client, random = service.client, np.random.default_rng(28)
    plant, passes = Plant(odoo, random), Passes(odoo, service)
    plant.wear(START)
    passes.kill(START, "wearout", "after")
    answer = {"type": "Pump", "text": LEAK, "component": "seal"}
    ok(client.put("/v1/text/answers", json={"items": [answer]}))
    costs = {"planned": 100, "failure": 700}
    store(client, strategies=[{"type": "Pump", "component": "seal", "costs": costs}])

    # Teaching the texts splits the first jobs, so some requests serve two keys in turn.
    job_of, served, asked_again = {}, set(), Counter()

    def planned():
        requests = odoo.requests(maintenance_type="preventive")
        for one in requests:
            if found := re.search(r"Job (\w+)\.", one["text"]):
                job_of[one["id"]] = found[1]
            served.add((one["id"], job_of[one["id"]]))
        return requests

    def seals(day, **filters):
        return every_item(client, "/v1/plan", component="seal", as_of=str(day), **filters)

    for step in range(27):
        day = START + step * STEP
        plant.wear(day)
        plant.do_work(planned(), day)
        plant.keep_books(step, day)
        if step == 13:
            dearer = costs | {"failure": 1500}
            store(client, strategies=[{"type": "Pump", "component": "seal", "costs": dearer}])

        if step % 4 == 3:
            passes.run(day, at_once=2)
        else:
            side = "wearout" if step % 4 == 1 else "odoo"
            passes.kill(day, side, ("before", "during", "after")[step % 3])
        planned()
        # The engineer insists on a job whose request the workshop cancelled.
        for job in seals(day, decision="undecided", due_only=True):
            if job["key"] in job_of.values() and not job["decision"]:
                item = {"key": job["key"], "status": "accepted"}
                ok(client.put("/v1/decisions", params={"as_of": str(day)}, json={"items": [item]}))
                asked_again[job["key"]] += 1
                passes.run(day)

    assert passes.run(day).endswith("Both sides agree.\n")
    requests, raised = planned(), Counter(key for _, key in served)
    ends = Counter(one["status"] for one in requests)
    print(f"{len(raised)} jobs, {asked_again.total()} accepted again; {ends}; {passes.kills}")
    assert raised == Counter(list(raised)) + asked_again
    accepted = every_item(client, "/v1/decisions", with_ended=True)
    assert {one["key"] for one in accepted} == set(raised)
    assert min(ends["done"], ends["cancelled"], asked_again.total()) > 0
    assert len(passes.kills) == 6

    register = every_item(client, "/v1/equipment")
    names = odoo.call(EQUIPMENT, "search_read", domain=[], fields=["display_name"])
    assert {one["external_id"]: one["name"] for one in register} == {
        f"odoo:{one['id']}": one["display_name"] for one in names
    }
    ids = {one["tag"]: one["external_id"] for one in register}
    events = every_item(client, "/v1/events")
    assert len(events) == len(plant.work)
    for one in events:
        part = one["inferred"]["component"] if one["kind"] == "failure" else one["component"]
        stored = (ids[one["equipment"]], one["at"][:10], one["kind"], part)
        assert stored == plant.work[int(one["external_id"])], one
    assert {
        job["decision"]["work_order"]: (job["key"], ids[job["equipment"]])
        for job in seals(day, decision="accepted")
    } == {
        str(one["id"]): (job_of[one["id"]], f"odoo:{one['equipment_id'][0]}")
        for one in requests
        if one["status"] == "open"
    }
