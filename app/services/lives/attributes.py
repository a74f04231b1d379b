"""A scope's lives, each with the attributes of its machine."""

from collections.abc import Sequence

import numpy as np

from app.errors import InvalidInput
from app.methods.lifetime import LifeData
from app.methods.regression.design import Value
from app.services.lives.scoped import ScopedLives
from app.warnings import AnswerWarning
from app.wording import listed


def with_attributes(
    scoped: ScopedLives, names: Sequence[str]
) -> tuple[LifeData, dict[str, list[Value]], list[AnswerWarning]]:
    """Leaves out the lives of machines that lack one of them."""
    register, data = scoped.history.register, scoped.data
    machines = scoped.parts.machine[scoped.lives.spans.part].tolist()
    own = [register.attributes[row] if register.attributes else {} for row in machines]
    complete = np.array([all(name in known for name in names) for known in own])
    if not complete.any():
        stored = sorted({name for known in own for name in known})
        raise InvalidInput(
            "unknown_attribute",
            f"No machine in scope has all of {listed(names)}. Their attributes: "
            f"{listed(stored, 20) or 'none'}.",
        )
    warnings = []
    if lacking := [register.tags[row] for row in np.unique(np.array(machines)[~complete])]:
        message = f"Left out the lives of {listed(lacking)}, which lack one of the attributes."
        warnings.append(AnswerWarning("attributes_missing", message))
    kept = [known for known, has_all in zip(own, complete, strict=True) if has_all]
    return data.select(complete), {n: [known[n] for known in kept] for n in names}, warnings
