"""What a pass needs of a CMMS. A connector implements `Cmms`, and nothing else is its own."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from typing import Literal, Protocol

from app.errors import WearoutError


class Refused(WearoutError):
    """The CMMS turned one write down. The pass goes on with the other jobs."""


@dataclass(frozen=True)
class Machine:
    id: str
    name: str
    type: str | None
    commissioned_on: date | None = None
    retired_on: date | None = None
    short_name: str | None = None  # another name that an export may have tagged it with


@dataclass(frozen=True)
class Order:
    id: str
    machine: str | None
    title: str
    planned: bool
    state: Literal["open", "done", "cancelled"]
    reported_on: date
    done_on: date | None = None
    scheduled_on: date | None = None
    recurring: bool = False
    # Only on an order that `raise_order` made, and never on a copy of one.
    reference: str | None = None
    text: str = ""  # plain; needed only where there is a reference

    @property
    def happened_on(self) -> date | None:
        """A failure has happened once it is reported, and work that was planned once it is done."""
        if self.state == "cancelled":
            return None
        return self.done_on if self.planned or self.reference else self.reported_on

    @property
    def job_key(self) -> str:
        """A reference is the key that the job first had, `_`, and a count of its orders."""
        return (self.reference or "").partition("_")[0]


@dataclass(frozen=True)
class Draft:
    """What to write on an order. None leaves a field as it is."""

    text: str
    title: str | None = None
    scheduled_on: date | None = None
    urgent: bool | None = None
    cancelled: bool = False


class Cmms(Protocol):
    name: str  # in lower case, as the preset for its exports is called

    def is_order_id(self, text: str) -> bool:
        """Whether it has the form of one, and so is not another system's number."""

    def machines(self) -> list[Machine]:
        """All of them, the retired ones too."""

    def orders(self, ids: Collection[str] | None = None) -> list[Order]:
        """All of them, the cancelled ones too, or those of `ids` that exist."""

    def raise_order(self, reference: str, machine: str, draft: Draft) -> str:
        """Gives the order's id. One reference must never make two orders, even in two calls at
        once: that alone is what makes a crash, a time-out or a second pass harmless."""

    def change_order(self, id: str, draft: Draft) -> None:
        """In one write. Keep people's notes: replace only what `advice.BLOCK` matches."""
