"""Headers and codes in common use, best first. Case, accents and punctuation do not matter.

A word that often means something else is left out, since asking beats misreading: "Duration"
and "Hours" are usually labour, "Running time" the time since the last failure, "Location" a
place with many machines, and "Due date" a plan.
"""

from app.services.imports.options import KindOrSkip

MAX_NAME_LENGTH = 200


def names(text: str) -> tuple[str, ...]:
    """The entries of a comma-separated list."""
    return tuple(filter(None, map(str.strip, text.split(","))))


def _joined(firsts: str, seconds: str) -> tuple[str, ...]:
    return tuple(f"{first} {second}" for first in names(firsts) for second in names(seconds))


_ASSET = "equipment, asset, machine, equip, eqpt, eq, vehicle, device"
_NUMBER = "tag, id, number, no, num, nr, code, ref"

EQUIPMENT_NAME = (
    *_joined(_ASSET, "name, description"),
    *names("equipmentbezeichnung, anlagenbezeichnung, vermögenswertname, nombre del equipo"),
)
_TAGS = (
    *names("equipment tag, asset tag, tag"),
    *_joined(_ASSET, _NUMBER),
    *names(f"{_ASSET}, tag number, tag no, tag id, equipmentnummer, anlagennummer, maschine"),
    *names("anlage, betriebsmittel, equipo, activo, máquina, equipamento, ativo, équipement"),
    *names("macchina, apparaat, 设备编号, 设备"),
    *_joined("unit, fleet, engine", _NUMBER),
)
_WEAK_TAGS = (
    *_joined(_ASSET, "name"),
    *names("vermögenswertname, functional location, unit, serial number"),
)
EQUIPMENT = (*_TAGS, *_WEAK_TAGS)
EQUIPMENT_TYPE = (
    *_joined(_ASSET, "type, class, category"),
    *names("object type, objektart, equipmentart, anlagentyp, maschinentyp, tipo de equipo"),
)
SITE = names("site id, site")
# Like a site, except that SAP numbers its equipment across all of them.
PLANT = names("plant, plant id, plant code, facility, factory, werk, planta")
TIME_OF_DAY = names("time, time of day, uhrzeit, zeit, hora, heure")
COMPLETED_AT = (
    *_joined("completed, completion, finished, finish, closed, close", "date, at, on"),
    *names("actual finish, actual finish date, date completed, date closed, completed"),
    "abgeschlossen am",
)
AT = (
    "at",
    *_joined(
        "failure, failed, fail, breakdown, fault, event, incident, occurrence, occurred",
        "date time, date, at, on, start, time",
    ),
    *_joined("date, date of, time of", "failure, failed, breakdown, fault, event, incident"),
    *names("ausfalldatum, störungsbeginn, fecha de falla"),
    *names("date time, timestamp, date, datum, zeitpunkt, zeitstempel, fecha, data, 日期"),
    *_joined("downtime, outage", "start"),
    *_joined("reported, report, request, requested, raised", "date, at, on"),
    *names("date reported, date raised, reported, meldedatum, actual start, actual start date"),
    *names("start date, start date time, started at, started, start, start time, startdatum"),
    *names("basic start date, bsc start date, work date, work order date, wo date, order date"),
    *names("maintenance date, service date, repair date, replacement date"),
    *_joined("created, creation, opened, open", "date, at, on"),
    *names("date created, date opened, created, opened, erstellt am, angelegt am"),
    *COMPLETED_AT,
    "time",
)
USAGE = (
    *names("usage, meter, meter reading, meter value, meter hours, hour meter, odometer, smu"),
    *_joined("operating, running, run, engine, machine, usage, cumulative", "hours, hrs"),
    *names("cycles, cycle, mileage, betriebsstunden, zählerstand, horómetro"),
)

EVENT_FIELDS = {
    "equipment": EQUIPMENT,
    "site": SITE,
    "at": AT,
    "time": (),
    "usage": USAGE,
    "kind": (
        "kind",
        *_joined("event, work, work order, wo, order, maintenance, maint, pm, job", "type, kind"),
        *names("auftragsart, meldungsart, wartungsart, tipo de mantenimiento, tipo de orden"),
        *names("type, typ, art, tipo, category, kategorie, work category, event, preventive"),
    ),
    "component": names(
        "component, component name, comp, failed component, maintainable item, major system, "
        "subunit, subsystem, failed part, object part, part, part name, komponente, bauteil, "
        "baugruppe, componente, composant"
    ),
    "failure_mode": names(
        "failure mode, fm, mode, failure mode code, problem code, failure code, fault code, "
        "damage code, failure type, schadensbild, ausfallart, fehlerart, modo de falla, "
        "modo de fallo, modo de falha, mode de défaillance"
    ),
    "description": names(
        "description, wo description, work order description, work description, short text, "
        "original short text, short description, failure description, problem description, desc, "
        "title, summary, subject, text, kurztext, "
        "beschreibung, titel, descripción, descrição, notes, note, comments, comment, remarks"
    ),
    "downtime_hours": (
        *_joined(
            "downtime, outage, ausfallzeit, ausfalldauer, stillstand",
            "hours, hrs, hr, h, std, minutes, mins, min, seconds, sec, days, duration",
        ),
        *names("hours down, down hours, downtime, total downtime, ausfallzeit, ausfalldauer"),
    ),
    "downtime_unit": (),
    "ended_at": names(
        "ended at, downtime end, outage end, breakdown end, failure end, restored at"
    ),
    "cost": (
        *names("cost, costs, total cost, actual cost, total actual cost, actual total cost"),
        *names("total costs, repair cost, maintenance cost, kosten, istkosten, gesamtkosten"),
        *names("costo, coste, custo, coût"),
        *_joined("cost, total cost", "usd, eur, gbp, aud, cad"),
    ),
    "external_id": (
        "external id",
        *_joined("work order, wo, order, event, ticket, job", "id, number, no, num, nr"),
        *names("work order, wo, order, auftrag, auftragsnummer, orden, ticket, id"),
    ),
    "item": (),
    "status": names("status, work order status, wo status, order status, estado, state"),
    "equipment_name": EQUIPMENT_NAME,
    "type": EQUIPMENT_TYPE,
    "position": names(
        "position, component position, part position, wheel position, side, einbauposition, "
        "posición, posição, posizione, positie"
    ),
    "done": (),
    "equipment_suffix": (),
    "year": (),
    "month": (),
    "day": (),
    "fitted_at": (),
    "removed_at": (),
    "routine": names("routine, maintenance plan, pm number, pm no, pm id, pmnum, wartungsplan"),
    "labour_hours": _joined("labour, labor, actual labour, actual labor, man", "hours, hrs"),
    "renews": ("renews",),
    "activity": names("activity code, maintenance activity type"),
}

EQUIPMENT_FIELDS = {
    "tag": (*_TAGS, *names("equnr, code, id"), *_WEAK_TAGS),
    "site": SITE,
    "name": ("name", *EQUIPMENT_NAME, *names("description, bezeichnung, beschreibung, nombre")),
    "type": (*EQUIPMENT_TYPE, *names("type, class, category, typ, kategorie, tipo")),
    "parent": (
        "parent",
        *_joined("parent", f"asset, equipment, {_NUMBER}"),
        *names("superord equip, superord equipment, superordinate equipment, hequi"),
        "übergeordnetes equipment",
    ),
    "commissioned_at": (
        *_joined(
            "commissioned, commissioning, commission, in service, start-up, installed, "
            "installation, install",
            "at, date, on, year",
        ),
        *names("year installed, year commissioned"),
        *names("commissioned, installed, date installed, date commissioned, in service since"),
        *names("effective date, inbetriebnahme, inbetriebnahmedatum, in betrieb ab"),
    ),
    "observed_from": ("observed from",),
    "observed_until": ("observed until",),
    "retired_at": (
        *_joined("retired, retirement, decommissioned, scrap, disposal", "at, date, on"),
        *names("retired, decommissioned, außerbetriebnahme"),
    ),
    "usage_unit": names("usage unit, meter unit"),
    "original_parts": ("original parts",),
}

# Read as the equipment for want of better, these may name a place with several machines.
PLACES = names(
    "unit, location, location.location, functional location, functional loc, tplnr, techn platz, "
    "technischer platz"
)

# An unread header with one of these in it may hold the field, and earns a warning.
LOOKALIKES = {
    "component": ("component",),
    "failure_mode": ("failuremode", "problem"),
    "downtime_hours": ("downtime", "outage"),
    "cost": ("totalcost", "actualcost", "repaircost"),
    "usage": ("meterreading", "operatinghours"),
    "parent": ("parent",),
    "commissioned_at": ("commission", "install"),
}

# These mean cancelled only as the whole status.
CANCELLED_CODES = names("cancel, can, canc, cncl")
OUT_OF_SERVICE = names("decommissioned, retired, scrapped, disposed, sold, removed, inactive")

# Abbreviations that say what the work was only as the whole work type: PM01 is often a repair.
SUGGESTED_KINDS: dict[str, KindOrSkip] = {
    **dict.fromkeys(names("cm, em, bd, bm, mc"), "failure"),
    **dict.fromkeys(names("pm, pdm, ppm, mp"), "service"),
}
