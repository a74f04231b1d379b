"""Which of the positions that texts name are worth cutting a component's lives by."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from app.methods.history.names import name_key
from app.methods.text.inference import Inference, Order
from app.methods.text.reader import Places, Reader

# With fewer, a side is mentioned in passing, and its own history would be mostly gaps.
LEAST_SHARE = 0.3


def positions_in_effect(
    reader: Reader,
    orders: Sequence[Order],
    inferences: Sequence[Inference | None],
    counts: Sequence[int],
) -> list[str | None]:
    """For the orders of one type, each standing for `counts` events. A stored position stays."""
    components = [
        name_key(inference.component if inference else order.component)
        for order, inference in zip(orders, inferences, strict=True)
    ]
    places = [_places(reader, *pair) for pair in zip(orders, inferences, strict=True)]
    renewals: Counter[str | None] = Counter()
    named: dict[tuple[str | None, str], Counter[str]] = defaultdict(Counter)
    for order, component, own, count in zip(orders, components, places, counts, strict=True):
        if component and order.kind != "service" and count:
            renewals[component] += count
            for axis, value in own:
                named[component, axis][value] += count
    worth_cutting = {
        (component, axis)
        for (component, axis), values in named.items()
        if len(values) > 1 and values.total() >= LEAST_SHARE * renewals[component]
    }
    # Where a column says 'LH', a text's 'left' must be the same side.
    stored = zip(components, places, (order.position for order in orders), strict=True)
    spellings = {(c, own): name for c, own, name in sorted(s for s in stored if all(s))}

    def position(component: str | None, own: Places) -> str | None:
        kept = tuple(place for place in own if (component, place[0]) in worth_cutting)
        return spellings.get((component, kept)) or " ".join(value for _, value in kept) or None

    return [
        order.position or position(component, own)
        for order, component, own in zip(orders, components, places, strict=True)
    ]


def _places(reader: Reader, order: Order, inference: Inference | None) -> Places:
    if order.position:
        return reader.read_position(order.position)
    return inference.reading.places if inference and "position" not in order.edited else ()
