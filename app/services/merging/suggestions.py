"""The names in use, and those among them that may be spellings of one."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import get_args

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.db.tables.aliases import NameKind
from app.db.tables.equipment import Equipment
from app.db.tables.events import Event
from app.services.merges import match_key
from app.services.merging.components import component_columns
from app.services.merging.moving import columns_named

# A sign such as + or # tells names apart; spaces and punctuation do not.
_WORDS = re.compile(r"\d+|[^\W\d_]+|[^\w\s.,;:/\\()'’\-–—]")
_ACCENTS = re.compile("(?<=[a-zα-ω])[\u0300-\u036f]+")


@dataclass(frozen=True)
class Spelling:
    name: str
    count: int


@dataclass(frozen=True)
class Suggestion:
    """`into` is the commonest spelling. Components are compared within a `type`."""

    kind: NameKind
    type: str | None
    into: str
    spellings: list[Spelling]


def suggest_merges(session: Session, kind: NameKind | None) -> list[Suggestion]:
    return [
        Suggestion(each, type, group[0], [Spelling(name, counts[name]) for name in group])
        for each in get_args(NameKind)
        if kind in (None, each)
        for type, counts in sorted(names_in_use(session, each).items(), key=lambda p: p[0] or "")
        for group in _alike(sorted(counts, key=lambda name: (-counts[name], name)), each)
    ]


def names_in_use(session: Session, kind: NameKind) -> dict[str | None, Counter[str]]:
    """A type's machines, a tag's events, and a component's records of any kind, by its type."""
    counts: dict[str | None, Counter[str]] = defaultdict(Counter)
    if kind == "tag":
        events = select(Equipment.tag, func.count(Event.id)).outerjoin(Event).group_by(Equipment.id)
        counts[None].update(dict(session.execute(events).all()))
    elif kind == "type":
        for column in columns_named("type"):
            query = select(column, func.count()).where(column.is_not(None)).group_by(column)
            for name, count in session.execute(query):
                counts[None][name] += count if column.table is Equipment.__table__ else 0
    else:
        for column, type_of_row in component_columns():
            rows = select(column, type_of_row.label("type")).where(column.is_not(None)).subquery()
            for name, type, count in session.execute(select(rows, func.count()).group_by(*rows.c)):
                counts[type][name] += count
    return counts


def _alike(names: Iterable[str], kind: NameKind) -> list[list[str]]:
    """Groups in the order given. Components that differ only in letter case match already."""
    groups: list[list[str]] = []
    homes: dict[str, list[str]] = {}
    for name in names:
        outlines = _outlines(name, kind)
        home = next((homes[outline] for outline in outlines if outline in homes), [])
        if not home:
            groups.append(home)
        home.append(name)
        homes |= {outline: home for outline in outlines if outline and outline not in homes}
    return [group for group in groups if len({match_key(kind, name) for name in group}) > 1]


def _outlines(name: str, kind: NameKind) -> list[str]:
    """Without case, accents, punctuation or leading zeros; and but for tags, plurals or order."""
    plain = unicodedata.normalize(
        "NFC", _ACCENTS.sub("", unicodedata.normalize("NFKD", name.casefold()))
    )
    # A number keeps its ends, as P-1-11 is not P-11-1.
    words = [f"<{int(w)}>" if w.isdecimal() else w for w in _WORDS.findall(plain[:400])]
    if kind == "tag":
        return ["".join(words)]
    stems = [re.sub(r"(?<=\w{3})(e?s|e)$", "", word) for word in words]
    numbers = [stem for stem in stems if stem.startswith("<")]
    reordered = [*sorted(stem for stem in stems if stem not in numbers), *numbers]
    return ["".join(words), "".join(stems), "".join(reordered)]
