"""Loads the simulated plant through the same services as users' own data."""

from datetime import UTC, datetime, timedelta
from importlib import resources
from io import BytesIO
from typing import Any

from sqlalchemy import select, text, update
from sqlalchemy.orm import Session

from app.db.tables.equipment import Equipment
from app.demo import plant
from app.demo.simulation import WORK_TYPES, simulate_plant
from app.errors import SetupError
from app.methods.fmea.rule_base import build_rule_base
from app.methods.mamdani import Operators
from app.methods.trees.structure import Node
from app.services.condition.limits import upsert_limits
from app.services.degradation.fits import FitRequest, fit_wear
from app.services.fmea.importing import Destination, import_fmea
from app.services.fmea.rule_bases import create_rule_base
from app.services.imports.equipment import import_equipment
from app.services.imports.events import import_events
from app.services.imports.options import ImportOptions, Upload
from app.services.imports.readings.importing import import_readings
from app.services.inspections.defining import define
from app.services.inspections.loop import Findings, record_inspection
from app.services.inspections.subject import load_subject
from app.services.inspections.surrogate import Recipe, queue_surrogate
from app.services.inspections.systems import SystemDetails, get_system, save_system
from app.services.merging.merge import Merge, merge_names
from app.services.packages.stops import Stop, upsert_stops
from app.services.rul.requests import TrainingRequest, request_training
from app.services.strategies import upsert_strategies
from app.services.text.abbreviations import upsert_abbreviations
from app.services.text.answers import Answer, store_answers
from app.services.trees.hierarchy import define_from_hierarchy
from app.services.trees.store import TreeDefinition, create_tree


def load_demo(session: Session) -> None:
    """Load the plant unless it is there. Its two networks are left queued for a worker."""
    session.execute(text("LOCK TABLE equipment IN SHARE ROW EXCLUSIVE MODE"))
    if session.scalar(select(Equipment.id).where(Equipment.tag == plant.ROOT_TAG)):
        return
    if session.scalar(select(Equipment.id).limit(1)):
        raise SetupError(
            "database_not_empty",
            "This database holds a plant, and simulated data must not mix with it. Leave out "
            "--demo, or give the demo a database of its own.",
        )
    now = datetime.now(UTC).replace(minute=0, second=0, microsecond=0)
    _load_records(session, now)
    _load_fmeas(session)
    merge_names(session, Merge("component", ["mech seal"], "seal", "pump"))
    stop = now.replace(hour=6) + timedelta(days=21)
    upsert_stops(
        session, [Stop("COOLING", "Cooling stop (simulated)", stop, stop + timedelta(days=2))]
    )
    nodes = [Node(name, inputs) for name, inputs in plant.COOLING_TREE.items()]
    create_tree(session, TreeDefinition("Cooling loop (simulated)", "cooling", nodes))
    name = "Cooling, from its records (simulated)"
    create_tree(session, define_from_hierarchy(session, "COOLING", name, "branch"))
    upsert_limits(session, plant.CHANNEL_UNITS)
    fit_wear(session, FitRequest("conveyor", "liner_wear", plant.LINER_LIMIT, "liner"), store=True)
    request_training(session, TrainingRequest("compressor", plant.ROTOR.name, "anfis"))
    _load_crusher(session, now)


def _load_records(session: Session, now: datetime) -> None:
    files = simulate_plant(now)
    import_equipment(session, _upload(files.equipment, "equipment"), ImportOptions())
    kinds: dict[str, Any] = WORK_TYPES
    options = ImportOptions(kinds=kinds, save_as="demo")
    import_events(session, _upload(files.work_orders, "work-orders"), options)
    import_readings(session, _upload(files.readings, "readings"), ImportOptions())
    # As with a live feed, so that the plan has not gone stale when the demo is opened again.
    session.execute(update(Equipment).values(observed_until=None))
    for tag, attributes in plant.ATTRIBUTES.items():
        session.execute(update(Equipment).where(Equipment.tag == tag).values(attributes=attributes))
    upsert_strategies(session, plant.STRATEGIES)
    upsert_abbreviations(session, plant.ABBREVIATIONS)
    # The presses' orders name no part. The loaders' are left for the newcomer to answer.
    store_answers(session, [Answer(plant.PRESSES.type, plant.PRESS_TEXT, None)])


def _load_fmeas(session: Session) -> None:
    centroid = build_rule_base(None, {}, Operators(defuzzifier="centroid"))
    create_rule_base(session, "Centroid scores", centroid)
    for type_ in ("pump", "transformer"):
        sheet = resources.files(__package__).joinpath(f"fmea_{type_}.csv").read_bytes()
        name = f"{type_.capitalize()} FMEA (simulated)"
        upload = _upload(sheet, f"fmea-{type_}")
        import_fmea(session, upload, ImportOptions(type=type_), Destination(name))


def _load_crusher(session: Session, now: datetime) -> None:
    details = SystemDetails(
        name="Jaw crusher (simulated)",
        equipment=plant.CRUSHERS.tags[0],
        replace_at=plant.CRUSHER_THRESHOLDS,
        fixed_interval=None,
        min_reliability=None,
    )
    system = save_system(session, None, define(session, plant.CRUSHER_SYSTEM), details)
    findings = Findings(now - timedelta(days=5), plant.CRUSHER_WEAR, (), (), "Simulated")
    record_inspection(session, get_system(session, system.id), findings)
    recipe = Recipe(parameter_range=0.1, max_wear=0.8, samples=1000, seed=0)
    queue_surrogate(session, load_subject(session, system.id), recipe)


def _upload(content: bytes, name: str) -> Upload:
    return Upload(BytesIO(content), f"simulated-{name}.csv")
