"""The warnings that travel with an answer."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class AnswerWarning:
    """A code of the catalogue, and one or two plain sentences that name no field or route.

    `values` are what the remedy needs in this case, by field: the date to plan as of, say.
    """

    code: str
    message: str
    values: Mapping[str, str | float | list[str] | None] = field(default_factory=dict, hash=False)
