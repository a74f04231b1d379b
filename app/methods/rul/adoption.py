"""The plan takes the newest model, unless a change of rules made it clearly worse."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from app.methods.rul.diagnostics import figure
from app.warnings import AnswerWarning

_CLEARLY_WORSE = 1.02


@dataclass(frozen=True)
class Version:
    """A version and its parent are scored on the same held-out runs."""

    id: int
    parent_id: int | None
    rmse: float
    trained_at: datetime
    adopted_at: datetime | None = None
    parent_rmse: float | None = None

    @property
    def is_worse_than_parent(self) -> bool:
        return self.parent_rmse is not None and is_clearly_worse(self.rmse, self.parent_rmse)


@dataclass(frozen=True)
class Standing:
    """`worse` has each version that is clearly worse, with the ancestor that it was held to."""

    in_plan: int
    worse: Mapping[int, tuple[Version, Version]]
    waiting: Sequence[int]

    def warnings_on(self, model_id: int) -> Iterator[AnswerWarning]:
        if model_id in self.waiting:
            fate = "The plan leaves it aside until it is adopted."
            yield _warning(*self.worse[model_id], fate, model_id)
        elif model_id in self.worse:
            version, ancestor = self.worse[model_id]
            yield _warning(version, ancestor, "It was adopted all the same.", ancestor.id)

    def warnings_of_plan(self) -> Iterator[AnswerWarning]:
        """Of the newest version that waits behind the plan's model."""
        if (newest := max(self.waiting, default=0)) > self.in_plan:
            fate = f"The plan keeps model {self.in_plan} until the newer one is adopted."
            yield _warning(*self.worse[newest], fate, newest)


def is_clearly_worse(rmse: float, parent_rmse: float) -> bool:
    return rmse > _CLEARLY_WORSE * parent_rmse


def choose_version(versions: Sequence[Version]) -> Standing:
    """Among the models of one type and component. An adoption holds until a newer model comes."""
    by_id = {version.id: version for version in versions}
    worse: dict[int, tuple[Version, Version]] = {}
    waiting: list[int] = []
    for version in sorted(versions, key=lambda version: version.id):
        parent = by_id.get(version.parent_id or 0)
        # Beating a parent that was itself left aside is not enough.
        if parent and parent.id in waiting:
            parent = worse[parent.id][1]
        if parent and is_clearly_worse(version.rmse, parent.rmse):
            worse[version.id] = version, parent
            if version.adopted_at is None:
                waiting.append(version.id)
    ready = [version for version in versions if version.id not in waiting]
    if adoptions := [(one.adopted_at, one.id) for one in versions if one.adopted_at]:
        adopted_at, adopted = max(adoptions)
        ready = [one for one in ready if one.trained_at > adopted_at] or [by_id[adopted]]
    return Standing(max(version.id for version in ready), worse, waiting)


def _warning(version: Version, ancestor: Version, fate: str, model_to_adopt: int) -> AnswerWarning:
    message = (
        f"Model {version.id} errs by {figure(version.rmse)} on held-out machines, against "
        f"{figure(ancestor.rmse)} for model {ancestor.id}, from which it descends. {fate}"
    )
    if version.is_worse_than_parent:
        return AnswerWarning("worse_than_parent", message, {"id": model_to_adopt})
    return AnswerWarning("worse_than_ancestor", message, {"id": model_to_adopt})
