"""What is known of each CMMS's export. To add a source, add an entry."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from app.errors import InvalidInput
from app.services.imports.headers import Aliases, candidates, header_key
from app.services.imports.options import KindOrSkip, Progress
from app.services.imports.vocabulary import EVENT_FIELDS, names

_DOCUMENTED = "Built from the vendor's documentation; not tried on a real export."


@dataclass(frozen=True)
class Mark:
    """Rows that are no events: this column has the value or, without one, says yes or anything."""

    headers: str
    reason: str
    value: str | None = None


@dataclass(frozen=True)
class Preset:
    """Lists of headers and codes are written as one text, split by commas."""

    name: str
    title: str
    evidence: str
    # It is this source if the file has all the headers of any one signature.
    signatures: Sequence[str] = ()
    # Tried before the common headers. Several dates are a fallback, row by row.
    headers: Mapping[str, str] = field(default_factory=dict)
    # Headers that do not mean here what they seem to.
    traps: str = ""
    # When planned work was done, which dates it better than when it was raised.
    done_at: str = ""
    # Whether any date of the work itself serves so, where no header is named for it.
    dates_planned_work: bool = False
    # The time column that belongs to a date column, where the names do not show it.
    times: Mapping[str, str] = field(default_factory=dict)
    zone: str = ""
    # Added up when there is no total.
    cost_parts: str = ""
    # Downtimes that are in seconds, whatever unit is shown beside them.
    in_seconds: str = ""
    # Dates that are only a plan while the order is open.
    planned_at: str = ""
    # Whether a failure that has only such a plan is dated by the earliest of its dates.
    fails_by_first_date: bool = False
    # A list of the order's items, nested in its record.
    items: str = ""
    # The yes/no column that says whether the equipment stopped.
    stopped: str = ""
    # The yes/no column of work that recurs, whose title then names its routine.
    recurring: str = ""
    marks: Sequence[Mark] = ()
    # The yes/no column that is set on closed orders.
    closed: str = ""
    # The source's codes. Where a status has several, the first meaning here wins.
    statuses: Mapping[Progress, str] = field(default_factory=dict)
    # A status cell holds several codes.
    status_lists: bool = False
    equipment_optional: bool = True
    # The source's own id of the asset, where assets go by a name that two may share.
    equipment_key: str = ""
    # How to get the needed columns from the source, if its usual export lacks them.
    advice: str = ""
    # The source's word for "no equipment".
    no_equipment: str = ""
    # Numbers of this many digits are padded with zeros that users never see.
    padded: Mapping[str, int] = field(default_factory=dict)
    # Work types that the vendor fixes. Those that each site sets can only be suggested.
    kinds: Mapping[str, KindOrSkip] = field(default_factory=dict)
    suggestions: Mapping[str, KindOrSkip] = field(default_factory=dict)

    @cached_property
    def aliases(self) -> Aliases:
        return {
            name: (*names(self.headers.get(name, "")), *common)
            for name, common in EVENT_FIELDS.items()
        }


COMMON = Preset(
    "none",
    "Common headers",
    "",
    dates_planned_work=True,
    cost_parts="labor cost, labour cost, parts cost, material cost, materials cost",
    marks=(
        Mark("cancelled, canceled, is cancelled, is canceled, deleted, is deleted", "cancelled"),
    ),
    equipment_optional=False,
)

MAXIMO = Preset(
    "maximo",
    "IBM Maximo work orders: list download and REST JSON",
    _DOCUMENTED,
    signatures=(
        "wonum",
        "assetnum, worktype",
        "assetnum, siteid",
        "assetnum, failurecode",
        "assetnum, reportdate",
        "assetnum, faildate",
        "Work Order, Failure Class",
        "Work Order, Is Task",
        "Work Order, Work Type, Reported Date, Site",
        "Work Order, Work Type, Reported Date, Failed Date",
    ),
    headers={
        "equipment": "assetnum, asset.assetnum, Asset, location, location.location",
        "at": "faildate, Failed Date, reportdate, Reported Date, actstart, Actual Start, "
        "actfinish, Actual Finish",
        "failure_mode": "problemcode, failurereport",
        "cost": "acttotalcost, Actual Total Cost",
        "external_id": "wonum, Work Order",
        "routine": "pmnum, PM",
        "labour_hours": "actlabhrs, Actual Labor Hours",
        # Sites rename statuses; the internal value stays.
        "status": "status_maxvalue",
    },
    # The failure class is the top of the code tree; Downtime says only that a stop is needed.
    traps="failurecode, Failure Class, Downtime",
    done_at="actfinish, Actual Finish, actstart, Actual Start",
    cost_parts="actlabcost, actmatcost, actservcost, acttoolcost, Actual Labor Cost, "
    "Actual Material Cost, Actual Service Cost, Actual Tool Cost",
    marks=(Mark("istask", "task"), Mark("woclass, Class", "task", "ACTIVITY")),
    closed="historyflag, History",
    statuses={"done": "COMP, CLOSE", "open": "WAPPR, APPR, WSCH, WMATL, WPCOND, INPRG"},
    suggestions={"CM": "failure", "EM": "failure", "PM": "service"},
)

_SAP_EQUIPMENT_DIGITS = 18
# A list of equipment or readings with one of these comes from SAP.
_SAP_LIST_HEADERS = names(
    "EQUNR, Functional Loc., Techn. Platz, Technischer Platz, Superord.Equip., Object type, "
    "Objektart, EquipCategory, MeasDocument, Meas/TotCtrRdg, Messbeleg"
)
SAP_ZONES = {
    "GMTUK": "Europe/London",
    "WET": "Europe/Lisbon",
    "CET": "Europe/Berlin",
    "EET": "Europe/Helsinki",
    "EST": "America/New_York",
    "CST": "America/Chicago",
    "MST": "America/Denver",
    "PST": "America/Los_Angeles",
    "BRAZIL": "America/Sao_Paulo",
    "INDIA": "Asia/Kolkata",
    "JAPAN": "Asia/Tokyo",
    "AUSNSW": "Australia/Sydney",
}
_SAP_HEADERS = {
    "equipment": "Equipment, Equipo, Equipamento, Equipement, EQUNR, "
    "TechnicalObjectLabel, TechnicalObject, Functional Loc., "
    "Functional Location, TPLNR, Techn. Platz, Technischer Platz, Ubicación técnica, "
    "Ubicac.técnica, Local de instalação, Loc.instalação, Poste technique",
    "status": "System status, Systemstatus, ConcatenatedActiveSystStsName, Status del sistema, "
    "Status sistema, Status do sistema, Statut système",
    "routine": "Maintenance Plan, MaintenancePlan, MntPlan, WARPL, Wartungsplan, "
    "Plan mant.preventivo, Plan de mantenimiento, Plano de manutenção, Plano manut.",
    "activity": "MaintActivityType, MaintenanceActivityType, MAT, ILART, IH-Leistungsart, "
    "Cl.actividad PM, Clase de actividad PM, Tipo de atividade PM, TipoAtvMnt",
}
SAP = Preset(
    "",
    "",
    "",
    statuses={
        "cancelled": "DLFL, DLT, NCMP, LÖVM, LOVM, PTBO, NEJE, MREL",
        "done": "CNF, TECO, CLSD, NOCO, RÜCK, TABG, ABGS, MMAB, NOTI, CTEC, CERR, MECE, CONF, "
        "ENTE, ENCE, MSEN, TCLO",
        "open": "CRTD, REL, EROF, FREI, OSNO, NOPR, MOFN, MIAR, ABIE, LIB, MEAB, METR, ABER, "
        "MSPN, MSPR, LANC",
    },
    status_lists=True,
    padded={"equipment": _SAP_EQUIPMENT_DIGITS, "external_id": 12, "routine": 12},
)
_SAP_NOTIFICATIONS = replace(
    SAP,
    name="sap_notifications",
    title="SAP PM notifications: IW28, IW29 and IW69 lists in four languages, and OData",
    evidence="English headers as in a public sample; the rest not tried on a real export.",
    signatures=(
        "Notifictn type",
        "Notification, Notification type",
        "Notification, Malfunction start",
        "Malfunct. start",
        "Meldungsart",
        "Meldung, Equipment",
        "Störungsbeginn (Datum)",
        "QMNUM, QMART",
        "AUSVN",
        "MaintenanceNotification, NotificationType",
        "MalfunctionStartDate",
        "Aviso, Clase de aviso",
        "Nota, Tipo de nota",
    ),
    headers=_SAP_HEADERS
    | {
        "at": "Malfunct. start, AUSVN, Störungsbeginn (Datum), Störungsbeginn, "
        "MalfunctionStartDate, Malfunction start, Inicio avería, Inicio de avería, Início avaria, "
        "Início da avaria, Notif.date, Notification date, QMDAT, Meldungsdatum, Fecha de aviso, "
        "Data da nota, NotificationCreationDate, Created On, Angelegt am, Creado el, Criado em",
        "kind": "Notifictn type, NotificationType, QMART, Meldungsart, Clase de aviso, "
        "Tipo de nota",
        "component": "ObjPartCodeText, ObjectPartCode, Objektteil, MaintNotifObjPrtCodeName, "
        "MaintNotifObjPrtCode",
        "failure_mode": "Prob. code text, Damage Code, MaintNotificationDamageCode",
        "description": "NotificationText, QMTXT, Kurztext",
        "downtime_hours": "Breakdown dur., Breakdown duration, AUSZT, MaintObjectDowntimeDuration, "
        "Duración parada, Duración de parada, Duração parada, Duração da parada",
        "downtime_unit": "MAUEH, MaintObjDowntimeDurationUnit, Unit, Einheit",
        "ended_at": "Malfunct.end, AUSBS, Störungsende (Datum), Störungsende, MalfunctionEndDate, "
        "Malfunction end, Fin de avería, Fim avaria, Fim da avaria",
        "external_id": "Notification, QMNUM, Meldung, Meldungsnummer, MaintenanceNotification, "
        "Aviso, Nota",
        "item": "Item, FENUM, Position",
    },
    times={
        "Malfunct. start": "Start Malfn (T)",
        "Malfunction start": "Start Malfn (T)",
        "Malfunct.end": "Malfunction end",
        "Störungsbeginn": "Störungsbeginn (Uhrzeit)",
        "Störungsende": "Störungsende (Uhrzeit)",
        "Inicio avería": "Hora in.avería",
        "Fin de avería": "Hora fin avería",
        "Início avaria": "HoraInícioAvar.",
        "Fim avaria": "Hora fim avaria",
        "AUSVN": "AUZTV",
        "AUSBS": "AUZTB",
        "QMDAT": "MZEIT",
    },
    zone="NotificationTimeZone",
    stopped="Breakdown, MSAUS, MaintenanceObjectIsDown, Ausfall, Parada",
    # An item has this flag, so a list with a row for each item does.
    marks=(Mark("IsDeleted", "cancelled"),),
    in_seconds="MaintObjectDowntimeDuration, AUSZT",
    items="to_Item.results, to_Item",
    suggestions={"M2": "failure", "M3": "service"},
)
_SAP_BASIC_START = (
    "Basic start date, Bas. start date, Eckstarttermin, GSTRP, Fecha de inicio extrema, "
    "Fe.inic.extrema, Inicio extremo, Data-base do início, Data-base iníc., Data base de início"
)
_SAP_ORDERS = replace(
    SAP,
    name="sap_orders",
    title="SAP PM orders: IW38 and IW39 lists in English, German, Spanish or Portuguese",
    evidence="English headers as in a real IW39 export; the rest not tried on a real one.",
    signatures=(
        "Order, Basic start date",
        "Order, Bas. start date",
        "Order, System status",
        "Order, Functional Loc.",
        "Auftrag, Eckstarttermin",
        "Auftrag, Systemstatus",
        "Auftrag, Techn. Platz",
        "AUFNR",
        "Orden, Clase de orden",
        "Orden, Status del sistema",
        "Orden, Status sistema",
        "Ordem, Status do sistema",
        "Ordem, Status sistema",
        "Ordem, Tipo de ordem, Texto breve",
    ),
    headers=_SAP_HEADERS
    | {
        "at": "Actual start, Iststart, Fecha inicio real, Fe.inicio real, Inicio real, "
        f"Data início real, Data de início real, {_SAP_BASIC_START}, Created On, Angelegt am, "
        "Fecha de creación, Fecha de entrada, Fecha entrada, Data de entrada, Data de criação",
        "kind": "Order Type, Auftragsart, AUART, Clase de orden, Tipo de ordem",
        "description": "Description, Kurztext, KTEXT, Texto breve",
        "cost": "Total actual costs, Total act.costs, Summe Istkosten, Costes tot.reales, "
        "Total costes reales, Total general (real), Custos totais reais, Custos tot.reais, "
        "Total real",
        "external_id": "Order, Auftrag, AUFNR, Orden, Ordem",
    },
    planned_at=_SAP_BASIC_START,
)

_MAINTAINX = Preset(
    "maintainx",
    "MaintainX work orders: REST JSON",
    _DOCUMENTED,
    signatures=("sequentialId", "title, type, createdAt, completedAt, assetId"),
    headers={
        "equipment": "asset.name, assetId, asset.id",
        "at": "createdAt",
        "description": "title",
        "external_id": "id",
    },
    traps="startDate",
    equipment_key="asset.id, assetId",
    done_at="completedAt",
    marks=(Mark("deletedAt", "cancelled"),),
    kinds={"REACTIVE": "failure", "PREVENTIVE": "service", "CYCLE_COUNT": "skip"},
    suggestions={"OTHER": "service"},
)

_LIMBLE = Preset(
    "limble",
    "Limble tasks: REST JSON",
    _DOCUMENTED,
    signatures=("taskID, assetID, createdDate", "taskID, assetID, dateCompleted"),
    headers={"at": "createdDate", "description": "name", "external_id": "taskID"},
    traps="startDate",
    done_at="dateCompleted",
    in_seconds="downtime",
    marks=(Mark("template", "template"),),
    statuses={"done": "1", "open": "0"},
    no_equipment="0",
    kinds={"1": "service", "2": "failure", "4": "service", "5": "skip", "7": "skip", "8": "skip"},
    suggestions={"6": "failure"},
)

ODOO = Preset(
    "odoo",
    "Odoo maintenance requests: JSON and list export",
    "Tried on exports of Odoo 19.0; later versions from its source code alone.",
    signatures=(
        "maintenance_type, request_date, stage_id",
        "maintenance_type, request_date, equipment_id, name",
        "maintenance_type, schedule_date, stage_id, equipment_id",
        "Maintenance Type, Request Date, Subjects",
        "Subjects, Stage",
    ),
    headers={
        "equipment": "equipment_id, equipment_id.display_name",
        "at": "request_date, schedule_date, Scheduled Date, create_date, Created on, close_date",
        "kind": "maintenance_type",
        "description": "name, Subjects",
        "status": "state, stage_id, Stage",
        # Each site names and translates its stages.
        "done": "done, stage_id.done",
        "type": "category_id, Category",
        "external_id": "id",
    },
    # The duration is that of the calendar's entry, an hour by default.
    traps="duration, schedule_end, activity_state, kanban_state",
    done_at="close_date",
    planned_at="schedule_date, Scheduled Date",
    fails_by_first_date=True,
    recurring="recurring_maintenance, Recurrent",
    marks=(Mark("archive", "cancelled"),),
    statuses={"open": "normal"},
    no_equipment="false",
    advice="In Odoo's export, tick ID, Subjects, Equipment, Category, Maintenance Type, Request "
    "Date, Close Date, Stage and Archive.",
    kinds={"corrective": "failure", "preventive": "service"},
)

_AZURE = Preset(
    "azure_sample",
    "Failures in Microsoft's predictive maintenance sample",
    "Tried on the published files.",
    signatures=("datetime, machineID, failure",),
    headers={"component": "failure"},
    equipment_optional=False,
)

PRESETS = (MAXIMO, _SAP_NOTIFICATIONS, _SAP_ORDERS, _MAINTAINX, _LIMBLE, ODOO, _AZURE)


def choose_preset(headers: Sequence[str], name: str | None) -> Preset:
    if name is not None:
        named = {preset.name: preset for preset in (*PRESETS, COMMON)}
        if name not in named:
            raise InvalidInput("unknown_preset", f"preset must be one of: {', '.join(named)}.")
        return named[name]
    keys = set(map(header_key, headers))
    for preset in PRESETS:
        if any(keys.issuperset(map(header_key, names(marks))) for marks in preset.signatures):
            return preset
    return COMMON


def tag_padding(headers: Sequence[str]) -> int:
    """The width to which a list of equipment or readings pads its numbers; 0 if it does not."""
    return _SAP_EQUIPMENT_DIGITS if candidates(headers, _SAP_LIST_HEADERS) else 0
