"""A stand-in for Odoo 19 and later: the JSON-2 API, and as much of Maintenance as is called.

It follows Odoo's documentation and source, and is as strict about names as Odoo is.
"""

import copy
import inspect
import itertools
import json
import re
import threading
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

KEY, DATABASE = "5f1d0c0ffee7a11b", "plant"
EQUIPMENT, REQUEST = "maintenance.equipment", "maintenance.request"
STAGE, CATEGORY = "maintenance.stage", "maintenance.equipment.category"
# The field that says whether a request is done, where its stage does not.
STATE_FIELDS = {"19.0": None, "19.2": "kanban_state", "20.0": "state"}
_TESTS = {"=": lambda a, b: a == b, ">": lambda a, b: a > b, "in": lambda a, b: a in b}


@contextmanager
def serving(answer):
    """Gives the address of a server on loopback. `answer` gives a status, a type and a body."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            if reply := answer(self.command, self.path, self.headers, body):
                status, content_type, content = reply
                self.send_response(status)
                self.send_header("Content-Type", content_type)
                self.send_header("Content-Length", str(len(content)))
                self.end_headers()
                self.wfile.write(content)

        do_POST = do_PUT = do_PATCH = do_DELETE = do_GET

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


class Fault(Exception):
    """A status and a message."""


class StandIn:
    def __init__(self, version):
        self.version, self.state = version, STATE_FIELDS[version]
        now = f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S}"
        request = "name equipment_id description schedule_date close_date priority archive"
        self.defaults = {
            CATEGORY: {"name": False},
            STAGE: {"name": False} | ({} if self.state else {"done": False}),
            EQUIPMENT: dict.fromkeys(["name", "display_name", "serial_no", "category_id"], False)
            | {"maintenance_team_id": False, "company_id": [1, "Plant"], "active": True}
            | {"effective_date": now[:10], "scrap_date": False, "write_date": now},
            REQUEST: dict.fromkeys([*request.split(), "recurring_maintenance"], False)
            | {"maintenance_type": "corrective", "stage_id": 1, "create_date": now}
            | {self.state or "kanban_state": "normal"}
            | ({} if self.state else {"request_date": now[:10]}),
        }
        self.tables = {model: {} for model in self.defaults}
        self._ids = {model: itertools.count(1) for model in self.defaults}
        self._names, self._lock = {}, threading.Lock()
        for name in ("New Request", "In Progress", "Repaired"):
            done = {} if self.state else {"done": name == "Repaired"}
            self.create(STAGE, [], [{"name": name} | done])

    def answer(self, method, path, headers, body):
        if (method, path) == ("GET", "/web/version"):
            return _json(200, {"version": self.version, "version_info": [int(self.version[:2])]})
        route = re.fullmatch(r"/json/2/([\w.]+)/([a-z]\w+)", path)
        if not route or headers["X-Odoo-Database"] != DATABASE:
            return 404, "text/html", b"<h1>Not Found</h1>"
        try:
            if not re.fullmatch(f"(?i:bearer) {KEY}", headers.get("Authorization", "")):
                raise Fault(401, "Invalid apikey")
            with self._lock:
                return _json(200, self._dispatch(*route.groups(), json.loads(body)))
        except Fault as fault:
            status, message = fault.args
            return _json(status, {"name": "Error", "message": message, "arguments": [message]})

    def _dispatch(self, model, method, named):
        if model not in self.tables:
            raise Fault(404, f"the model {model!r} does not exist")
        ids, self.context = named.pop("ids", []), named.pop("context", {})
        try:
            inspect.signature(getattr(self, method)).bind(model, ids, **named)
        except TypeError as error:
            raise Fault(422, str(error)) from None
        return getattr(self, method)(model, ids, **named)

    def fields_get(self, model, ids, attributes=None):
        return {n: {"type": "html" if n == "description" else "char"} for n in self.defaults[model]}

    def search(self, model, ids, domain):
        rows = self.tables[model].values()
        if self.context.get("active_test", True):
            rows = [row for row in rows if row.get("active", True)]
        self._check(model, [name for name, _, _ in domain])
        return [r["id"] for r in rows if all(_TESTS[op](r[n], v) for n, op, v in domain)]

    def search_read(self, model, ids, domain=(), fields=None, order=None, limit=None):
        self._check(model, fields)
        found = sorted(self.search(model, ids, domain), reverse=order != "id")[:limit]
        return [
            {n: self._shown(self.tables[model][id], n) for n in ["id", *fields]} for id in found
        ]

    def get_metadata(self, model, ids):
        names = {id: name for name, id in self._names.items()}
        return [{"id": id, "xmlid": names.get(id, False)} for id in ids]

    def create(self, model, ids, vals_list):
        new = [next(self._ids[model]) for _ in vals_list]
        for id, values in zip(new, vals_list, strict=True):
            self.tables[model][id] = self.defaults[model] | {"id": id}
            self._store(model, id, values)
        return new

    def load(self, model, ids, fields, data):
        values = dict(zip(fields, data[0], strict=True))
        name = values.pop("id")
        values = {n.removesuffix("/.id"): int(v) if "/" in n else v for n, v in values.items()}
        if self._names.get(name) not in self.tables[model]:
            (self._names[name],) = self.create(model, [], [values])
        self._store(model, self._names[name], values)
        return {"ids": [self._names[name]], "messages": [], "nextrow": 0}

    def write(self, model, ids, vals):
        for id in ids:
            row = self.tables[model][id]
            if vals.get(self.state) == "done" or vals.get("stage_id") == 3:
                vals = vals | {"close_date": str(datetime.now(UTC).date())}
                if row["recurring_maintenance"]:
                    following = datetime.fromisoformat(row["schedule_date"]) + timedelta(weeks=1)
                    self.copy(model, [id], {"schedule_date": str(following)})
            self._store(model, id, vals)
        return True

    def copy(self, model, ids, default=None):
        values = copy.copy(self.tables[model][ids[0]])
        del values["id"]
        return self.create(model, [], [values | (default or {})])

    def unlink(self, model, ids):
        for id in ids:
            del self.tables[model][id]
        return True

    def archive_equipment_request(self, model, ids):
        return self.write(model, ids, {"archive": True, "recurring_maintenance": False})

    def cancel_equipment_request(self, model, ids):
        return self.write(model, ids, {self.state: "cancelled", "recurring_maintenance": False})

    def _store(self, model, id, values):
        self._check(model, values)
        row = self.tables[model][id]
        row |= values
        if row.get("description"):  # Odoo's sanitiser writes quotes plainly
            row["description"] = row["description"].replace("&#x27;", "'").replace("&quot;", '"')
        if model == EQUIPMENT:
            row["display_name"] = "/".join(filter(None, (row["name"], row["serial_no"])))

    def _shown(self, row, name):
        related = {"equipment_id": EQUIPMENT, "category_id": CATEGORY, "stage_id": STAGE}
        if name not in related or not row[name]:
            return row[name]
        other = self.tables[related[name]][row[name]]
        return [other["id"], other.get("display_name", other["name"])]

    def _check(self, model, names):
        for name in set(names) - {"id", *self.defaults[model]}:
            raise Fault(500, f"Invalid field {name!r} on {model!r}")


def _json(status, body):
    return status, "application/json; charset=utf-8", json.dumps(body).encode()
