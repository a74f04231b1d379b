"""The names that merges left behind, so that what is sent under them finds the merged name.

The merging itself is in `app.services.merging`.
"""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar, cast

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from app.db.tables.aliases import Alias, NameKind
from app.db.tables.decisions import Decision
from app.errors import Conflict, NotFound
from app.methods.history.names import name_key
from app.services.paging import Listing, PageRequest, page_by_id

Name = TypeVar("Name", str, str | None)


class Aliases:
    """Gives the merged name, or the name itself. It is false if nothing was ever merged.

    Tags and types match exactly, and components whatever their letter case, as they do elsewhere.
    """

    def __init__(self, aliases: Iterable[Alias] = ()) -> None:
        self._names = {
            (row.kind, row.within_type, match_key(row.kind, row.alias)): row.name for row in aliases
        }

    def __bool__(self) -> bool:
        return bool(self._names)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Aliases) and self._names == other._names

    def applied(self, record: Mapping[str, Any]) -> dict[str, Any]:
        """The record with its `equipment`, `type` and `component` under their merged names."""
        merged = {
            "equipment": self.tag(record.get("equipment")),
            "type": self.type(record.get("type")),
            "component": self.component(record.get("type"), record.get("component")),
        }
        return {name: merged.get(name, value) for name, value in record.items()}

    def tag(self, name: Name) -> Name:
        return cast(Name, self._names.get(("tag", None, name), name))

    def type(self, name: Name) -> Name:
        return cast(Name, self._names.get(("type", None, name), name))

    def component(self, type: str | None, name: Name) -> Name:
        """A merge within the type comes before one in all equipment, and may lead on to it."""
        seen = [name]
        while True:
            key = name_key(seen[-1])
            merged = self._names.get(("component", self.type(type), key))
            merged = merged or self._names.get(("component", None, key))
            if merged is None or merged in seen:
                return seen[-1]
            seen.append(merged)


def match_key(kind: NameKind, name: str | None) -> str | None:
    return name_key(name) if kind == "component" else name


def aliases_of(session: Session) -> Aliases:
    return Aliases(session.scalars(select(Alias).execution_options(populate_existing=True)))


def check_not_merged_since(session: Session, aliases: Aliases) -> None:
    """Call it once the equipment is claimed. A later merge then waits, and moves what is stored."""
    if aliases_of(session) != aliases:
        raise Conflict("concurrent_change", "Names have just been merged. Send this again.")


def follow_new_tag(session: Session, old: str, new: str) -> None:
    """A machine that is renamed keeps its decisions and the tags that were merged into it."""
    if (owner := aliases_of(session).tag(new)) not in (new, old):
        raise Conflict(
            "tag_taken", f"The tag {new!r} was merged into {owner!r}. Forget that first."
        )
    session.execute(update(Decision).filter_by(equipment=old).values(equipment=new))
    session.execute(delete(Alias).filter_by(kind="tag", alias=new))
    session.execute(update(Alias).filter_by(kind="tag", name=old).values(name=new))


def list_aliases(session: Session, kind: NameKind | None, page: PageRequest) -> Listing[Alias]:
    query = select(Alias) if kind is None else select(Alias).where(Alias.kind == kind)
    return page_by_id(session, query, Alias.id, page)


def forget_alias(session: Session, alias_id: int) -> None:
    alias = session.get(Alias, alias_id)
    if alias is None:
        raise NotFound("not_found", f"No merged name has the id {alias_id}.")
    session.delete(alias)
