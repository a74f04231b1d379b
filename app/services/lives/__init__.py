"""Lives from the stored events of a machine, a type or a branch."""

from app.methods.history.clocks import Clock
from app.methods.history.history import History
from app.services.lives.history import load_history
from app.services.lives.scope import Scope
from app.services.lives.scoped import Life, ScopedLives, list_lives, load_lives

__all__ = [
    "Clock",
    "History",
    "Life",
    "Scope",
    "ScopedLives",
    "list_lives",
    "load_history",
    "load_lives",
]
