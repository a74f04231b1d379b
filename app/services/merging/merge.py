"""One merge, all or nothing: move the records, and remember the old names."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import select, true
from sqlalchemy.orm import Session

from app.db.tables.aliases import Alias, NameKind
from app.db.tables.degradation import WearFit
from app.db.tables.rul import RulModel
from app.errors import Conflict, InvalidInput
from app.services.equipment.locks import lock_equipment, lock_register
from app.services.merges import Aliases, aliases_of, match_key
from app.services.merging.components import rename_components
from app.services.merging.equipment_types import move_type
from app.services.merging.moving import Moves
from app.services.merging.suggestions import names_in_use
from app.services.merging.tags import move_tag
from app.warnings import AnswerWarning
from app.wording import listed


@dataclass(frozen=True)
class Merge:
    """Components are merged within `type`, or without one in all equipment."""

    kind: NameKind
    names: Sequence[str]
    into: str
    type: str | None = None


@dataclass(frozen=True)
class MergeOutcome:
    """Counts are by kind of record. A repeat was stored under both names, and is now one."""

    moved: dict[str, int]
    repeats: dict[str, int]
    warnings: list[AnswerWarning]


def merge_names(session: Session, merge: Merge, dry_run: bool = False) -> MergeOutcome:
    names = [name for name in dict.fromkeys(merge.names) if name != merge.into]
    if not names:
        raise InvalidInput("nothing_to_merge", f"Name at least one other than {merge.into!r}.")
    if merge.type and merge.kind != "component":
        raise InvalidInput("invalid_option", "Only components are merged within a type.")
    # Merges are rare, and may touch any machine's records.
    lock_register(session)
    lock_equipment(session, true())
    merge = Merge(merge.kind, names, merge.into, aliases_of(session).type(merge.type))
    moves = Moves(session)
    with session.begin_nested() as savepoint:
        _warn_of_unused_names(moves, merge)
        _remember(session, merge)
        if merge.kind != "component":
            for name in names:
                (move_tag if merge.kind == "tag" else move_type)(moves, name, merge.into)
        session.expire_all()
        rename_components(moves, _checked_aliases(session))
        session.flush()
        if dry_run:
            savepoint.rollback()
    if moves.moved[WearFit.__tablename__] or moves.moved[RulModel.__tablename__]:
        message = (
            "Wear fits or remaining-life models were moved, but each has learnt only from the "
            "records that it had then. The newest now stands for all, so fit them again."
        )
        moves.warnings.append(AnswerWarning("merged_models", message))
    if moves.moved["decisions"]:
        message = (
            "Jobs under the merged name have new keys, and keep their decisions. Where two jobs "
            "have become one, the later decision holds."
        )
        moves.warnings.append(AnswerWarning("merged_decisions", message))
    return MergeOutcome(dict(+moves.moved), dict(+moves.repeats), moves.warnings)


def _warn_of_unused_names(moves: Moves, merge: Merge) -> None:
    used = {
        match_key(merge.kind, name)
        for type, counts in names_in_use(moves.session, merge.kind).items()
        if merge.type in (None, type)
        for name in counts
    }
    if unused := [repr(name) for name in merge.names if match_key(merge.kind, name) not in used]:
        message = (
            f"Nothing is stored under {listed(unused)}, so only what arrives later under such a "
            f"name will go to {merge.into!r}."
        )
        moves.warnings.append(AnswerWarning("merged_name_unused", message))


def _remember(session: Session, merge: Merge) -> None:
    def key(name: str) -> str | None:
        return match_key(merge.kind, name)

    merged = {key(name): name for name in merge.names}
    involved = {*merged, key(merge.into)}
    earlier = session.scalars(select(Alias).filter_by(kind=merge.kind)).all()
    for alias in earlier:
        in_scope = alias.within_type == merge.type
        applies = in_scope or alias.within_type is None
        if applies and key(alias.alias) in involved and key(alias.name) not in involved:
            raise Conflict(
                "already_merged",
                f"{alias.alias!r} was merged into {alias.name!r}. Use that name, or forget the "
                "earlier merge first. Nothing was changed.",
            )
        if in_scope and key(alias.alias) in involved:
            session.delete(alias)
        elif in_scope and key(alias.name) in merged:
            alias.name = merge.into
    session.flush()
    session.add_all(
        Alias(kind=merge.kind, within_type=merge.type, alias=name, name=merge.into)
        for name in merged.values()
    )
    session.flush()


def _checked_aliases(session: Session) -> Aliases:
    """Merges that were made for different types can contradict each other once they meet."""
    rows = session.scalars(select(Alias)).all()
    aliases = Aliases(rows)
    for row in rows:
        name = aliases.component(row.within_type, row.alias)
        if row.kind == "component" and aliases.component(row.within_type, name) != name:
            raise Conflict(
                "already_merged",
                f"{row.alias!r} and {row.name!r} would each be merged into the other. Forget the "
                "earlier merge first. Nothing was changed.",
            )
    return aliases
