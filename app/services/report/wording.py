"""Names, dates and numbers as a manager would write them."""

from datetime import datetime

from app.methods.plan.wording import UNTYPED
from app.methods.tasks.wording import figure


def kind_in_words(type: str | None, component: str | None) -> str:
    return " ".join(filter(None, (type, component))) or UNTYPED


def date_in_words(moment: datetime) -> str:
    return f"{moment.day} {moment:%b} {moment.year}".replace(" ", "\N{NO-BREAK SPACE}")


def rounded(money: float) -> str:
    """An estimate deserves no more than three digits."""
    return f"{money:.0f}" if 10 <= abs(money) < 100 else figure(float(f"{money:.3g}"))


def rate(value: float) -> str:
    return f"{value:,.{0 if value >= 10 else 1 if value >= 0.5 else 2}f}"
