"""What a plant's people do in Odoo, written apart from the connector so that it checks it."""

import html
import re
import xmlrpc.client

import httpx2

from tests.sync.stand_in import CATEGORY, EQUIPMENT, REQUEST, STAGE


class Site:
    def __init__(self, url, database, key, login=None):
        self.url, self.database, self.key, self.login = url, database, key, login
        self._http = httpx2.Client(base_url=url, trust_env=False, timeout=120)
        self.fields = {
            m: self.call(m, "fields_get", attributes=["type"]) for m in (EQUIPMENT, REQUEST)
        }
        self.has_stages = "done" in self.call(STAGE, "fields_get", attributes=["type"])
        self.state = "state" if "state" in self.fields[REQUEST] else "kanban_state"

    def call(self, model, method, ids=(), **named):
        named["context"] = {"active_test": False}
        if self.login:
            first = [named.pop(name) for name in ("domain", "vals") if name in named]
            with xmlrpc.client.ServerProxy(f"{self.url}/xmlrpc/2/object") as server:
                arguments = [list(ids), *first] if ids else first
                return server.execute_kw(
                    self.database, 1, self.key, model, method, arguments, named
                )
        headers = {"Authorization": f"bearer {self.key}", "X-Odoo-Database": self.database}
        body = named | {"ids": list(ids)}
        response = self._http.post(f"/json/2/{model}/{method}", json=body, headers=headers)
        assert response.is_success, response.text
        return response.json()

    def forward(self, method, path, headers, body):
        """For a server that stands in front of this one."""
        reply = self._http.request(method, path, headers=dict(headers), content=body)
        return reply.status_code, reply.headers.get("Content-Type", "text/plain"), reply.content

    def create(self, model, **values):
        if self.login:
            return self.call(model, "create", vals=values)
        return self.call(model, "create", vals_list=[values])[0]

    def write(self, model, id, **values):
        self.call(model, "write", [id], vals=values)

    def clear(self):
        for model in (REQUEST, EQUIPMENT, CATEGORY):
            if ids := self.call(model, "search", domain=[]):
                self.call(model, "unlink", ids)

    def machine(self, name, type="Pump", **values):
        found = self.call(CATEGORY, "search", domain=[["name", "=", type]])
        category = found[0] if found else self.create(CATEGORY, name=type)
        if "effective_date" in self.fields[EQUIPMENT]:
            values = {"effective_date": "2020-01-01"} | values
        return self.create(EQUIPMENT, name=name, category_id=category, **values)

    def request(self, machine, title, day, type="corrective", **values):
        if "request_date" in self.fields[REQUEST]:
            values["request_date"] = str(day)
        values |= {"schedule_date": f"{day} 08:00:00", "maintenance_type": type}
        return self.create(REQUEST, name=title, equipment_id=machine, **values)

    def recurring(self, machine, title, day):
        if "period" in self.fields[EQUIPMENT]:
            self.write(EQUIPMENT, machine, period=7)
            return self.request(machine, title, day, "preventive")
        return self.request(machine, title, day, "preventive", recurring_maintenance=True)

    def close(self, id, day):
        """Odoo stamps a closing with today, so a second write backdates it."""
        self.write(REQUEST, id, **({"stage_id": 3} if self.has_stages else {self.state: "done"}))
        self.write(REQUEST, id, close_date=str(day))

    def cancel(self, id):
        if self.login:  # the button's method returns None, which its XML-RPC cannot send
            self.write(REQUEST, id, archive=True)
        else:
            self.call(
                REQUEST, f"{'archive' if self.has_stages else 'cancel'}_equipment_request", [id]
            )

    def requests(self, **equal):
        """The oldest first, each with its `status` and the plain `text` of its description."""
        names = "name equipment_id maintenance_type schedule_date close_date description priority"
        fields = [*names.split(), "stage_id", "archive", self.state]
        domain = [[name, "=", value] for name, value in equal.items()]
        rows = self.call(REQUEST, "search_read", domain=domain, fields=fields, order="id")
        for row in rows:
            status = row[self.state]
            if self.has_stages:
                status = "cancelled" if row["archive"] else row["stage_id"][0] == 3 and "done"
            row["status"] = status if status in ("done", "cancelled") else "open"
            row["text"] = row["description"] or ""
            if self.fields[REQUEST]["description"]["type"] == "html":
                row["text"] = html.unescape(re.sub("<[^>]*>", "\n", row["text"]))
        return rows
