"""Users' own rule bases."""

from dataclasses import asdict, dataclass
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.tables.fmea import FmeaRuleBase, FmeaWorksheet
from app.errors import Conflict, NotFound
from app.methods.fmea.rule_base import (
    DEFAULT_RULE_BASE,
    Memberships,
    Rule,
    RuleBase,
    build_rule_base,
)
from app.methods.mamdani import Operators
from app.methods.smooth_sets import SmoothSet
from app.services.paging import Listing, PageRequest, page_by_id
from app.warnings import AnswerWarning
from app.wording import listed


@dataclass(frozen=True)
class NamedRuleBase:
    id: int | None
    name: str
    rule_base: RuleBase


DEFAULT = NamedRuleBase(None, "Default (reconstructed from Puente et al.)", DEFAULT_RULE_BASE)


def create_rule_base(session: Session, name: str, rule_base: RuleBase) -> NamedRuleBase:
    stored = FmeaRuleBase(name=name, definition=_definition(rule_base))
    session.add(stored)
    session.flush()
    return NamedRuleBase(stored.id, name, rule_base)


def replace_rule_base(
    session: Session, rule_base_id: int, name: str, rule_base: RuleBase
) -> NamedRuleBase:
    stored = _find(session, rule_base_id, lock=True)
    stored.name, stored.definition = name, _definition(rule_base)
    return NamedRuleBase(stored.id, name, rule_base)


def read_rule_base(session: Session, rule_base_id: int | None) -> NamedRuleBase:
    """The default for None."""
    if rule_base_id is None:
        return DEFAULT
    stored = _find(session, rule_base_id)
    rule_base = build_rule_base(
        [Rule(**rule) for rule in stored.definition["rules"]],
        stored.definition["memberships"],
        Operators(**stored.definition["operators"]),
        {
            name: {label: SmoothSet(**curve) for label, curve in sets.items()}
            for name, sets in stored.definition.get("smooth_memberships", {}).items()
        },
    )
    return NamedRuleBase(stored.id, stored.name, rule_base)


def list_rule_bases(session: Session, page: PageRequest) -> Listing[FmeaRuleBase]:
    return page_by_id(session, select(FmeaRuleBase), FmeaRuleBase.id, page)


def delete_rule_base(session: Session, rule_base_id: int) -> None:
    stored = _find(session, rule_base_id, lock=True)
    users = select(FmeaWorksheet.id).where(FmeaWorksheet.rule_base_id == rule_base_id)
    if ids := session.scalars(users.order_by(FmeaWorksheet.id)).all():
        raise Conflict(
            "rule_base_in_use",
            f"These worksheets are scored by the rule base: {listed(ids)}. Change their "
            "rule_base_id first.",
        )
    session.delete(stored)


def unused_points_warnings(rule_base: RuleBase, sent: Memberships) -> list[AnswerWarning]:
    """For a client that edits a set's points, and does not know that a curve stands in for them."""
    points = rule_base.memberships()
    unused = [
        f"{label.replace('_', ' ')} {name}"
        for name, curves in rule_base.smooth_memberships().items()
        for label in curves
        if label in sent.get(name, {}) and list(sent[name][label]) != points[name][label]
    ]
    message = f"The points given for {listed(unused)} are not used, as their smooth sets were kept."
    return [AnswerWarning("smooth_sets_kept", message)] if unused else []


def _find(session: Session, rule_base_id: int, lock: bool = False) -> FmeaRuleBase:
    stored = session.get(FmeaRuleBase, rule_base_id, with_for_update=lock)
    if stored is None:
        raise NotFound("not_found", f"No rule base has the id {rule_base_id}.")
    return stored


def _definition(rule_base: RuleBase) -> dict[str, Any]:
    return {
        "rules": [asdict(rule) for rule in rule_base.rules()],
        "memberships": rule_base.memberships(),
        "smooth_memberships": {
            name: {label: asdict(curve) for label, curve in sets.items()}
            for name, sets in rule_base.smooth_memberships().items()
        },
        "operators": asdict(rule_base.operators),
    }
