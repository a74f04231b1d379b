"""Names and numbers as a manager would write them."""

from app.methods.plan.wording import UNTYPED


def kind_in_words(type: str | None, component: str | None) -> str:
    return " ".join(filter(None, (type, component))) or UNTYPED


def rate(value: float) -> str:
    return f"{value:,.{0 if value >= 10 else 1 if value >= 0.5 else 2}f}"
