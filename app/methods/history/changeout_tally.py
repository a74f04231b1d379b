"""What was made of a component's orders that differs from how they were booked, in words."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from app.methods.arrays import NONE, Flags, Ints, total
from app.methods.history.records import REPLACEMENT, SERVICE, Log
from app.warnings import AnswerWarning
from app.wording import counted

_SURE = 0.9


@dataclass(frozen=True)
class ChangeoutTally:
    small_jobs: int = 0
    weighed_small_jobs: int = 0  # those that nobody stated
    changeouts: int = 0  # of a component whose orders were weighed
    doubtful: int = 0
    planned: int = 0  # replacements that were booked as something else
    positions_assumed: int = 0
    positions_ignored: int = 0

    def differences(self) -> list[str]:
        """From the orders as booked, each completing 'The plan ...'."""
        found = {
            f"sets aside {counted(self.weighed_small_jobs, 'small job')}": self.weighed_small_jobs,
            f"takes {counted(self.planned, 'more order')} as planned changeouts": self.planned,
            f"assumes the position of {counted(self.positions_assumed, 'order')}": (
                self.positions_assumed
            ),
            "uses no positions": self.positions_ignored,
        }
        return [words for words, count in found.items() if count]

    def warnings(self, type: str | None, component: str | None) -> Iterator[AnswerWarning]:
        subject = {"type": type, "component": component}
        sentences = []
        if self.weighed_small_jobs:
            sentences.append(
                f"By their cost and wording, {counted(self.weighed_small_jobs, 'small job')} ended "
                f"no life, and {counted(self.changeouts, 'changeout')} did."
            )
        if self.planned:
            sentences.append(
                f"Took {counted(self.planned, 'order')} of another work type as planned changeouts."
            )
        if sentences:
            sentences += [f"In doubt: {counted(self.doubtful, 'order')}."] * bool(self.doubtful)
            yield AnswerWarning("changeouts_inferred", " ".join(sentences), subject)
        if self.positions_assumed:
            yield AnswerWarning(
                "positions_incomplete",
                "The position, such as a side, was assumed for "
                f"{counted(self.positions_assumed, 'order')} that named none: that of another "
                "order of those days, else the one whose age fits best, else any.",
                subject,
            )
        if self.positions_ignored:
            yield AnswerWarning(
                "positions_incomplete",
                "Too few of this component's orders name a position, such as a side, to cut lives "
                "by it. If a machine has several, their lives look shorter than they are.",
                subject,
            )


def is_doubtful(log: Log) -> Flags:
    return (log.chance > 1 - _SURE) & (log.chance < _SURE)


def tally_changeouts(log: Log, group: Ints, size: int) -> list[ChangeoutTally]:
    """One for each group of events. Those of the group NONE do not count."""
    changed = log.demoted | log.position_assumed | (log.booked != NONE) | (log.chance >= 0)
    rows = np.flatnonzero(changed & (group != NONE))
    if not len(rows):
        return [ChangeoutTally()] * size
    log, owner = log.take(rows), group[rows]
    counts = (
        log.demoted,
        log.demoted & (log.booked != NONE),
        (log.chance >= 0) & (log.kind != SERVICE),
        is_doubtful(log),
        (log.kind == REPLACEMENT) & (log.booked != NONE),
        log.position_assumed & (log.position != NONE),
        log.position_assumed & (log.position == NONE),
    )
    table = np.column_stack([total(owner, flags, size) for flags in counts])
    return [ChangeoutTally(*row) for row in table.astype(int).tolist()]
