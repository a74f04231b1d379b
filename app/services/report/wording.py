"""Names and numbers as a manager would write them."""

from app.methods.plan.wording import UNTYPED


def kind_in_words(type: str | None, component: str | None) -> str:
    """In brackets, as no order of two names reads well for all of them."""
    return f"{component} ({type})" if component and type else component or type or UNTYPED


def rate(value: float) -> str:
    return f"{value:,.{0 if value >= 10 else 1 if value >= 0.5 else 2}f}"


def in_short(amount: float) -> str:
    """To fit above a narrow bar: 850, 12k, 1.4M."""
    rough = float(f"{amount:.2g}")
    for size, letter in ((1e9, "bn"), (1e6, "M"), (1e3, "k")):
        if amount >= size:
            return f"{rough / size:g}{letter}"
    return f"{amount:.0f}"
