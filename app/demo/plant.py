"""What the simulated plant has, and how its parts truly fail."""

from dataclasses import dataclass

ROOT_TAG = "DEMO"
ROOT_NAME = "Simulated demo plant"
UNITS = {"COOLING": "Cooling water (simulated)", "PROCESS": "Process line (simulated)"}


@dataclass(frozen=True)
class Part:
    """Lives are Weibull, in days. Of the parts that reach `renewed_at`, a share is replaced."""

    name: str
    mode: str
    shape: float
    scale: float
    planned_cost: float
    failure_cost: float
    renewed_at: float | None = None
    checked_every: float | None = None
    renewed_share: float = 0.5


@dataclass(frozen=True)
class Fleet:
    type: str
    name: str
    unit: str
    tags: tuple[str, ...]
    parts: tuple[Part, ...] = ()
    metered: bool = False
    years: tuple[float, float] = (7, 9)  # the range of its machines' ages


def _tags(prefix: str, first: int, count: int) -> tuple[str, ...]:
    return tuple(f"{prefix}-{number}" for number in range(first, first + count))


PUMPS = Fleet(
    "pump",
    "Water pump",
    "COOLING",
    _tags("P", 101, 12),
    (
        Part("bearing", "Fatigue", 2.6, 640, 900, 7500, renewed_at=540),
        Part("seal", "Leak", 1.0, 420, 450, 1800, checked_every=28),
        Part("impeller", "Erosion", 4.0, 1300, 2600, 9000),
    ),
    metered=True,
)
FANS = Fleet(
    "fan",
    "Tower fan",
    "COOLING",
    _tags("F", 201, 8),
    (
        Part("belt", "Snapped", 3.6, 330, 120, 1400),
        Part("motor", "Winding short", 0.7, 900, 2200, 3000),
    ),
)
RELIEF_VALVES = Fleet(
    "relief_valve",
    "Relief valve",
    "PROCESS",
    _tags("RV", 501, 10),
    (Part("seat", "Stuck closed", 1.0, 2200, 300, 600, checked_every=85),),
)
ROTOR = Part("rotor", "Imbalance", 3.2, 620, 9000, 60000)
COMPRESSORS = Fleet("compressor", "Air compressor", "PROCESS", _tags("C", 301, 6))
CONVEYORS = Fleet("conveyor", "Ore conveyor", "PROCESS", _tags("CV", 401, 6), years=(1.4, 2.8))
CRUSHERS = Fleet("crusher", "Jaw crusher", "PROCESS", ("CR-601",))
TRANSFORMERS = Fleet("transformer", "Main transformer", "PROCESS", ("T-701",))
FLEETS = (PUMPS, FANS, COMPRESSORS, CONVEYORS, RELIEF_VALVES, CRUSHERS, TRANSFORMERS)
# The fleets below draw from streams of their own, so a change to one leaves the rest as they are.
SLURRY_PUMPS = Fleet(
    "slurry_pump",
    "Slurry pump",
    "PROCESS",
    _tags("SP", 801, 8),
    (Part("gland", "Leak", 1.0, 300, 350, 1500),),
    years=(4, 5),
)
BAD_ACTOR, BAD_ACTOR_RATE = "SP-805", 5.0  # its parts fail this many times as often
# A repair leaves a press as old as it was: its failures follow a power law in its own age.
PRESSES = Fleet("filter_press", "Filter press", "PROCESS", _tags("FP", 901, 5), years=(3, 8))
PRESS_SHAPE, PRESS_SCALE = 2.4, 700.0
PRESS_TEXT = "Broke down: repaired and restarted (simulated)"
LOADERS = Fleet("loader", "Wheel loader", "PROCESS", _tags("WL", 1001, 6), years=(4, 5))
BLOWERS = Fleet("blower", "Aeration blower", "PROCESS", _tags("B", 1101, 9), years=(5, 6))
# The oil pump is replaced far sooner than it need be, and the coupling too late.
GEARBOXES = Fleet(
    "gearbox",
    "Mill gearbox",
    "PROCESS",
    _tags("GB", 1201, 8),
    (
        Part("oil pump", "Worn", 3.0, 900, 650, 2200, renewed_at=182, renewed_share=1.0),
        Part("coupling", "Cracked", 3.4, 400, 400, 4800, renewed_at=365, renewed_share=1.0),
    ),
    years=(5, 7),
)
BLOWER_TEXT = "Tripped: repaired and restarted (simulated)"
BLOWER_RATE = 0.8 / 365  # failures a day, whatever is done


@dataclass(frozen=True)
class Routine:
    """The failures that a visit's gap lets through, and those that a visit causes."""

    text: str
    interval: float
    cost: float
    let_through: float = 0.0
    caused: float = 0.0


BLOWER_ROUTINES = (
    Routine("Grease the bearings (simulated)", 91, 80, let_through=0.4),
    Routine("Strip and clean the inlet (simulated)", 122, 420, caused=0.3),
    Routine("Inspect the guards (simulated)", 30, 150),
)


@dataclass(frozen=True)
class TextPart:
    """A part that only the orders' texts name. Lives are Weibull, in days."""

    name: str
    shape: float
    scale: float
    cost: float
    written_as: tuple[str, ...]
    symptoms: tuple[str, ...]
    has_sides: bool = False


LOADER_PARTS = (
    TextPart("hose", 1.3, 230, 700, ("hyd hose", "boom hose", "steer hose"), ("blown", "leaking")),
    TextPart(
        "lift cylinder", 3.2, 760, 6500, ("lift cyl", "lift cylinder"), ("leaking", "scored"), True
    ),
    TextPart(
        "cutting edge", 4.0, 260, 1900, ("cutting edge", "bkt cutting edge"), ("worn", "worn out")
    ),
    TextPart("alternator", 2.2, 620, 1300, ("alternator", "alt"), ("u/s", "not charging")),
    TextPart("work light", 1.0, 330, 150, ("work light", "w/l"), ("u/s", "not working")),
)
ABBREVIATIONS = (("w/l", "work light"),)

ATTRIBUTES = {
    **{tag: {"maker": "Arden", "power_kw": 75.0} for tag in SLURRY_PUMPS.tags[:4]},
    **{tag: {"maker": "Brandt", "power_kw": 90.0} for tag in SLURRY_PUMPS.tags[4:]},
    **{tag: {"duty": ("continuous", "standby")[n % 2]} for n, tag in enumerate(FANS.tags)},
}

LINER_LIMIT = 10.0


def _costed(type_: str, part: Part, **others: object) -> dict[str, object]:
    costs = {"planned_cost": part.planned_cost, "failure_cost": part.failure_cost}
    return {"type": type_, "component": part.name, **costs, **others}


_BEARING, _SEAL, _IMPELLER = PUMPS.parts
_BELT, _MOTOR = FANS.parts
STRATEGIES = (
    _costed("pump", _BEARING, setup_cost=500.0, spares={"lead_time_days": 45.0}),
    _costed("pump", _SEAL, clock="calendar", pf_interval=60.0),
    _costed("pump", _IMPELLER, setup_cost=500.0),
    _costed("fan", _BELT),
    _costed("fan", _MOTOR, consequence="non_operational"),
    _costed("compressor", ROTOR),
    {"type": "conveyor", "component": "liner", "planned_cost": 4000.0, "failure_cost": 25000.0},
    {"type": "relief_valve", "component": "seat", "hidden": True, "max_unavailability": 0.02},
    _costed("slurry_pump", SLURRY_PUMPS.parts[0]),
    {
        "type": "filter_press",
        "planned_cost": 1500.0,
        "failure_cost": 3000.0,
        "overhaul_cost": 70000.0,
    },
    *(_costed("gearbox", part) for part in GEARBOXES.parts),
    {"type": "blower", "planned_cost": 900.0, "failure_cost": 1200.0},
)

CHANNEL_UNITS = [
    {"type": "compressor", "channel": "vibration", "unit": "mm/s"},
    {"type": "compressor", "channel": "temperature", "unit": "°C"},
    {"type": "conveyor", "channel": "liner_wear", "unit": "mm"},
]

CRUSHER_SYSTEM = {
    "shock_rate": 0.02,
    "costs": {"inspection": 300.0, "downtime": 4000.0},
    "components": [
        {
            "name": "jaw",
            "wear_limit": 40.0,
            "wear_unit": "mm",
            "gamma_shape": 0.5,
            "gamma_rate": 1.2,
            "shock_damage": {"mean": 2.0, "sd": 0.5},
            "replacement_cost": 2500.0,
        },
        {
            "name": "toggle",
            "wear_limit": 6.0,
            "wear_unit": "mm",
            "gamma_shape": 0.2,
            "gamma_rate": 5.0,
            "shock_limit": 9.0,
            "shock_size": {"mean": 5.0, "sd": 1.5},
            "replacement_cost": 600.0,
        },
        {
            "name": "bearing",
            "wear_limit": 0.5,
            "wear_unit": "mm",
            "gamma_shape": 0.1,
            "gamma_rate": 60.0,
            "replacement_cost": 1800.0,
        },
    ],
}
CRUSHER_THRESHOLDS = {"jaw": 30.0, "toggle": 4.6, "bearing": 0.42}
CRUSHER_WEAR = {"jaw": 22.0, "toggle": 1.5, "bearing": 0.2}

COOLING_TREE = {
    "cooling": {"pumping": 0.6, "air_side": 0.4},
    "pumping": {"pump_a": 0.6, "pump_b": 0.6, "valve": 0.3},
    "air_side": {"fan": 0.8, "valve": 0.2},
}
