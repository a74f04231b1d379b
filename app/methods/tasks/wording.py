"""Numbers as a planner would write them."""

import math


def figure(value: float) -> str:
    """Whole from 100 up, and three significant digits below."""
    if 100 <= abs(value) < 1e12:
        return f"{value:,.0f}"
    return f"{value:.3g}"


def per_cent(share: float) -> str:
    """Never rounded to nothing or to certainty."""
    if not 0 < share < 1:
        return f"{share:.0%}"
    decimals = max(0, math.ceil(-math.log10(100 * min(share, 1 - share)) - 1e-9))
    return f"{share:.{decimals}%}" if decimals < 7 else f"{100 * share:.3g}%"
