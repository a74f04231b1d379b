"""Odoo's Maintenance module: its two APIs, and its fields from version 11 on."""

import html
import re
import xmlrpc.client
from collections.abc import Collection, Iterator
from datetime import date
from typing import Any, Literal
from xml.parsers.expat import ExpatError

from app.errors import SetupError
from app.sync.advice import with_advice
from app.sync.cmms import Draft, Machine, Order, Refused
from app.sync.remote import Remote, json_of, status_of

_EQUIPMENT, _REQUEST = "maintenance.equipment", "maintenance.request"
# Of these, each version has only some.
_EQUIPMENT_FIELDS = (
    "name display_name category_id company_id maintenance_team_id effective_date scrap_date "
    "active write_date period"
)
_REQUEST_FIELDS = (
    "name equipment_id maintenance_type request_date schedule_date close_date create_date "
    "stage_id archive state kanban_state recurring_maintenance"
)
_REFERENCE = "__import__.wearout_"
_PAGE = 1000
_NOT_IN_XML = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]")
_LINE_BREAK, _TAG = re.compile(r"<br\b[^>]*>|</p>|</div>"), re.compile(r"<[^>]*>")

Row = dict[str, Any]


class Odoo:
    name = "odoo"

    def __init__(self, remote: Remote, database: str, login: str) -> None:
        self._remote, self._database = remote, database
        # Only the versions that have the JSON-2 API have this page.
        version = json_of(remote.send("GET", "/web/version"))
        has_json = isinstance(version, dict) and "version_info" in version
        self._user = None if has_json else self._log_in(login)
        self._fields = {model: self._read_fields(model) for model in (_EQUIPMENT, _REQUEST)}
        # After 19.0 a request has a state of its own, which at first kept an older field's name.
        stages = self._read_fields("maintenance.stage")
        self._state = "state" if "state" in self._fields[_REQUEST] else "kanban_state"
        self._stages_decide = "done" in stages
        self._is_html = self._fields[_REQUEST]["description"]["type"] == "html"
        self._equipment: dict[str, Row] = {}

    @staticmethod
    def is_order_id(text: str) -> bool:
        return re.fullmatch(r"[1-9][0-9]{0,8}", text) is not None

    def machines(self) -> list[Machine]:
        rows = (row for page in self._pages(_EQUIPMENT, _EQUIPMENT_FIELDS, []) for row in page)
        self._equipment = {str(row["id"]): row for row in rows}
        return [
            Machine(
                id,
                name=row["display_name"] or id,
                short_name=row["name"] or None,
                type=row["category_id"][1] if row["category_id"] else None,
                commissioned_on=_day(row.get("effective_date")),
                retired_on=_day(row["scrap_date"] or (not row["active"] and row["write_date"])),
            )
            for id, row in self._equipment.items()
        ]

    def orders(self, ids: Collection[str] | None = None) -> list[Order]:
        domain = [] if ids is None else [["id", "in", [int(id) for id in ids]]]
        done_stages = []
        if self._stages_decide:
            done_stages = self._call("maintenance.stage", "search", domain=[["done", "=", True]])
        orders = []
        for page in self._pages(_REQUEST, _REQUEST_FIELDS, domain):
            references = {
                one["id"]: one["xmlid"].removeprefix(_REFERENCE)
                for one in self._call(_REQUEST, "get_metadata", [row["id"] for row in page])
                if (one["xmlid"] or "").startswith(_REFERENCE)
            }
            texts = self._descriptions(list(references))
            for row in page:
                state = self._state_of(row, done_stages)
                text = self._as_text(texts.get(row["id"], ""))
                orders.append(self._order(row, state, references.get(row["id"]), text))
        return orders

    def raise_order(self, reference: str, machine: str, draft: Draft) -> str:
        """By `load`, Odoo's import: unlike `create`, it stores a unique name with the request."""
        equipment = self._equipment[machine]
        values = self._values(draft, "") | {
            "id": _REFERENCE + reference,
            "maintenance_type": "preventive",
            "equipment_id/.id": machine,
        }
        if team := equipment["maintenance_team_id"]:
            values["maintenance_team_id/.id"] = str(team[0])
        company = equipment.get("company_id")
        # In this mode a request that has the name already is left as it is.
        context = {"mode": "update", "noupdate": True, "tz": "UTC"}
        context |= {"allowed_company_ids": company[:1]} if company else {}
        table: Row = {"fields": list(values), "data": [list(values.values())]}
        for _ in range(2):  # Of two calls at once, one fails; called again, it finds the other's.
            answer = self._call(_REQUEST, "load", context=context, **table)
            if answer["ids"]:
                return str(answer["ids"][0])
        raise self._refusal(" ".join(one["message"] for one in answer["messages"]))

    def change_order(self, id: str, draft: Draft) -> None:
        values = self._values(draft, self._descriptions([int(id)]).get(int(id), ""))
        if draft.cancelled:
            values |= {"archive": True} if self._stages_decide else {self._state: "cancelled"}
        self._call(_REQUEST, "write", [int(id)], vals=values)

    def _state_of(self, row: Row, done_stages: list[int]) -> Literal["open", "done", "cancelled"]:
        if not self._stages_decide:
            if row[self._state] in ("done", "cancelled"):
                return row[self._state]
            return "cancelled" if row.get("archive") else "open"
        if row["archive"]:
            return "cancelled"
        return "done" if row["stage_id"] and row["stage_id"][0] in done_stages else "open"

    def _order(self, row: Row, state: Any, reference: str | None, text: str) -> Order:
        machine = str(row["equipment_id"][0]) if row["equipment_id"] else None
        planned = row["maintenance_type"] == "preventive"
        scheduled, closed = _day(row["schedule_date"]), _day(row["close_date"])
        # Without a request date, the earliest sign of the fault is the nearest to it.
        earliest = min(filter(None, (scheduled, closed, _day(row["create_date"]))))
        reported = _day(row.get("request_date")) or earliest
        # Until version 16 it is the equipment that recurs.
        has_period = self._equipment.get(machine or "", {}).get("period")
        return Order(
            str(row["id"]),
            machine,
            title=row["name"] or "",
            planned=planned,
            state=state,
            reported_on=reported,
            done_on=(closed or scheduled or reported) if state == "done" else None,
            scheduled_on=scheduled,
            recurring=planned and bool(row.get("recurring_maintenance") or has_period),
            reference=reference,
            text=text,
        )

    def _values(self, draft: Draft, description: str) -> Row:
        if self._is_html:
            advice = html.escape(draft.text).replace("\n", "<br>")
            values = {"description": with_advice(description, advice, "<p>{}</p>")}
        else:
            values = {"description": with_advice(description, draft.text, "{}\n")}
        if draft.title:
            values["name"] = draft.title
        if draft.scheduled_on:
            # Noon in UTC is the same day in nearly every user's time zone.
            values["schedule_date"] = f"{draft.scheduled_on} 12:00:00"
        if draft.urgent:
            values["priority"] = "3"
        return values

    def _as_text(self, description: str) -> str:
        if not self._is_html:
            return description
        return html.unescape(_TAG.sub("", _LINE_BREAK.sub("\n", description)))

    def _descriptions(self, ids: list[int]) -> dict[int, str]:
        pages = self._pages(_REQUEST, "description", [["id", "in", ids]]) if ids else ()
        return {row["id"]: row["description"] or "" for page in pages for row in page}

    def _pages(self, model: str, names: str, domain: list[Any]) -> Iterator[list[Row]]:
        """By id, so that a record deleted meanwhile hides no other."""
        fields = [name for name in names.split() if name in self._fields[model]]
        options: Row = {"fields": fields, "order": "id", "limit": _PAGE}
        last = 0
        while page := self._call(
            model, "search_read", domain=[*domain, ["id", ">", last]], **options
        ):
            yield page
            last = page[-1]["id"]

    def _read_fields(self, model: str) -> Row:
        try:
            return self._call(model, "fields_get", attributes=["type"])
        except Refused as error:
            if not re.search(r"does(n't| not) exist|KeyError", error.detail):
                raise
        raise SetupError(
            "no_module",
            f"The Maintenance module is not installed in the database {self._database!r}.",
        )

    def _call(self, model: str, method: str, ids: list[int] | None = None, **named: Any) -> Any:
        context = {"active_test": False} | named.pop("context", {})
        if self._user is None:
            return self._json(model, method, named | {"context": context, "ids": ids or []})
        # The first of these had other names in some versions.
        first = [named.pop(name) for name in ("domain", "vals") if name in named]
        login = (self._database, self._user, self._remote.key)
        arguments = ([ids] if ids else []) + first, named | {"context": context}
        return self._xml("object", "execute_kw", *login, model, method, *arguments)

    def _json(self, model: str, method: str, body: Row) -> Any:
        remote = self._remote
        headers = remote.bearer() | {"X-Odoo-Database": self._database}
        response = remote.send("POST", f"/json/2/{model}/{method}", json=body, headers=headers)
        answer = json_of(response)
        if response.status_code == 401:
            raise SetupError(
                "bad_key",
                f"{remote} refused WEAROUT_ODOO_KEY. It must be an API key of the database "
                f"{self._database!r}, not a password, and must not have expired.",
            )
        if answer is None and response.status_code == 404:
            raise self._no_database()
        if answer is None:
            raise SetupError("not_odoo", f"{remote} cannot be used: {status_of(response)}.")
        if not response.is_success:
            raise self._refusal(answer.get("message", status_of(response)))
        return answer

    def _xml(self, service: str, method: str, *arguments: Any) -> Any:
        body = xmlrpc.client.dumps(arguments, method).encode()
        headers = {"Content-Type": "text/xml"}
        response = self._remote.send("POST", f"/xmlrpc/2/{service}", content=body, headers=headers)
        try:
            # Odoo sends whatever was pasted into a text.
            return xmlrpc.client.loads(_NOT_IN_XML.sub(b" ", response.content))[0][0]
        except xmlrpc.client.Fault as fault:
            if re.search(r"database \S+ does not exist", fault.faultString):
                raise self._no_database() from None
            is_traceback = fault.faultString.startswith("Traceback")
            lines = fault.faultString.strip().splitlines()
            raise self._refusal(" ".join(lines[-1:] if is_traceback else lines)) from None
        except (ExpatError, xmlrpc.client.ResponseError, IndexError):
            raise SetupError(
                "not_odoo",
                f"{self._remote.url} is no Odoo: {status_of(response)}. Give its address without "
                "a path such as /web.",
            ) from None

    def _log_in(self, login: str) -> int:
        self._xml("common", "version")  # so that the key goes to nothing but an Odoo
        if not login:
            raise SetupError("bad_key", "Before Odoo 19, WEAROUT_ODOO_USER must give the login.")
        if user := self._xml("common", "authenticate", self._database, login, self._remote.key, {}):
            return user
        raise SetupError(
            "bad_key", f"{self._remote} refused WEAROUT_ODOO_USER with WEAROUT_ODOO_KEY."
        )

    def _no_database(self) -> SetupError:
        return SetupError("no_database", f"{self._remote} has no database {self._database!r}.")

    def _refusal(self, message: str) -> Refused:
        return Refused("odoo_refused", f"Odoo refused: {self._remote.without_key(message)}")


def _day(text: str | Literal[False] | None) -> date | None:
    return date.fromisoformat(text[:10]) if text else None
