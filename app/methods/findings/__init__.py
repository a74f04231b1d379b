"""What stands out in a log of work orders, allowing for the thousands of places searched."""

from app.methods.findings.bad_actors import find_bad_actors
from app.methods.findings.orders import Excess, Orders, Watch
from app.methods.findings.repeats import find_repeats
from app.methods.findings.rises import find_rises

__all__ = ["Excess", "Orders", "Watch", "find_bad_actors", "find_repeats", "find_rises"]
