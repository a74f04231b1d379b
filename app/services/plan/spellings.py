"""Keys go on spelling a name as they first did, however its orders come to be spelt."""

from dataclasses import replace

from sqlalchemy import insert, select
from sqlalchemy.orm import Session

from app.db.tables.plan import KeySpelling
from app.methods.history.names import name_key
from app.methods.plan.planner import Assessment


def with_key_spellings(session: Session, assessment: Assessment) -> Assessment:
    query = select(KeySpelling.type, KeySpelling.is_position, KeySpelling.name)
    first = {
        (type, is_position, name_key(name)): name
        for type, is_position, name in session.execute(query.order_by(KeySpelling.id.desc()))
    }
    new = []

    def spelt(type: str | None, is_position: bool, name: str | None) -> str | None:
        key = type, is_position, name_key(name)
        if name is not None and key not in first:
            first[key] = name
            new.append({"type": type, "is_position": is_position, "name": name})
        return first.get(key)

    advice = {}
    for number, one in assessment.advice.items():
        policy = one.policy
        positions = (spelt(policy.type, True, name) for name in policy.positions)
        names = spelt(policy.type, False, policy.component), *positions
        is_as_shown = names == (policy.component, *policy.positions)
        advice[number] = (
            one if is_as_shown else replace(one, policy=replace(policy, key_names=names))
        )
    if new:
        session.execute(insert(KeySpelling), new)
    return replace(assessment, advice=advice)
